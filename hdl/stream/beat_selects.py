"""Select signals, made from a beat counter."""

from collections.abc import Sequence
from functools import reduce
from operator import or_

from amaranth.hdl import Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay
from ..blocks.rom import registered_lookup
from .schedule.accumulation import BeatSet
from .steps import step_signature

_MOST_PRODUCTS = 6  # a run of steps takes up to three


class BeatSelects(wiring.Component):
    """`select_n[i]` is low `latency` clocks after a `step` whose count is in `beat_sets[i]`.

    Low, because it then drives a flip-flop's reset, and masking a bit takes no LUT. It never
    stalls: after a clock with no step, all are high.

    A simple set is a few products of a function of the count's low half and one of its high half.
    The others come from a ROM. Of 16 steps, 3 to 12 are three products:

        low     0 1 2 3
        high 0  . . . a    a: high in {0},    low in {3}
             1  b b b b    b: high in {1, 2}
             2  b b b b
             3  c . . .    c: high in {3},    low in {0}
    """

    latency = 3

    def __init__(self, steps: int, beat_sets: Sequence[BeatSet]) -> None:
        self._beat_sets = beat_sets
        super().__init__(
            {
                "step": In(step_signature(steps)),
                "select_n": Out(1).array(len(beat_sets)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        count = delay(m, "count_copy", self.step.count, 1)  # so the counter has a light load
        matches = self._from_products(m, count)
        if irregular := [when for when in self._beat_sets if when not in matches]:
            contents = [
                sum((when >> beat & 1) << bit for bit, when in enumerate(irregular))
                for beat in range(1 << len(count))
            ]
            word = registered_lookup(m, "select_rom", contents, len(irregular), count)
            matches.update(zip(irregular, word, strict=True))
        idle = delay(m, "idle", ~self.step.valid, self.latency - 1)
        for index, when in enumerate(self._beat_sets):
            low = Signal(name=f"low_{index}", init=1, reset_less=True)
            m.d.sync += low.eq(Mux(idle, 1, ~matches[when]))
            m.d.comb += self.select_n[index].eq(low)
        return m

    def _from_products(self, m: Module, count: Value) -> dict[BeatSet, Value]:
        """For each simple set, whether the count was in it a clock ago."""
        low_bits = (len(count) + 1) // 2
        span = 1 << low_bits
        halves = {"low": count[:low_bits], "high": count[low_bits:]}
        factors: dict[tuple[str, int], Signal] = {}

        def factor(half: str, truth: int) -> Value:
            entries = 1 << len(halves[half])
            if truth == (1 << entries) - 1:
                return Const(1)
            if (half, truth) not in factors:
                value = (Const(truth, entries) >> halves[half])[0]
                factors[half, truth] = delay(m, f"{half}_match{len(factors)}", value, 1)
            return factors[half, truth]

        matches = {}
        for when in self._beat_sets:
            products: dict[int, int] = {}
            for high in range(-(-when.bit_length() // span)):
                if lows := when >> high * span & (1 << span) - 1:
                    products[lows] = products.get(lows, 0) | 1 << high
            if len(products) <= _MOST_PRODUCTS:
                terms = (factor("low", lo) & factor("high", hi) for lo, hi in products.items())
                matches[when] = reduce(or_, terms)
        return matches
