"""Select signals, made from a beat counter."""

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import Any

from amaranth.hdl import Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.bits import delay
from ..blocks.bus import Bus
from ..blocks.rom import registered_lookup
from .schedule.accumulation import Schedule
from .steps import step_signature

_MOST_PRODUCTS = 6


class BeatSelects(wiring.Component):
    """Bit i of `select_n` is low `latency` clocks after a `step` whose count is in `schedules[i]`.

    Low, because it then drives a flip-flop's reset, and masking a bit takes no LUT. After a clock
    with no step, all are high.

    A simple schedule is a few products of a function of the count's low half and one of its high
    half. The others come from a ROM.
    """

    latency = 3

    def __init__(self, steps: int, schedules: Sequence[Schedule]) -> None:
        self._schedules = schedules
        super().__init__(
            {
                "step": In(step_signature(steps)),
                "select_n": Out(Bus.of(*[1] * len(schedules), init=1)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        count = delay(m, "count_copy", self.step.count, 1)  # so the counter has a light load
        matches = self._from_products(m, count)
        if irregular := [schedule for schedule in self._schedules if schedule not in matches]:
            contents = [
                sum((schedule >> beat & 1) << bit for bit, schedule in enumerate(irregular))
                for beat in range(1 << len(count))
            ]
            word = registered_lookup(m, "schedule_rom", contents, len(irregular), count)
            matches.update(zip(irregular, word, strict=True))
        idle = delay(m, "idle", ~self.step.valid, self.latency - 1)
        for (select_n, _), schedule in zip(self.select_n.words, self._schedules, strict=True):
            m.d.sync += select_n.eq(Mux(idle, 1, ~matches[schedule]))
        return m

    def _from_products(self, m: Module, count: Value) -> dict[Schedule, Value]:
        """For each simple schedule, whether the count was in it a clock ago."""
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
        for schedule in self._schedules:
            products: dict[int, int] = {}
            for high in range(-(-schedule.bit_length() // span)):
                if lows := schedule >> high * span & (1 << span) - 1:
                    products[lows] = products.get(lows, 0) | 1 << high
            if len(products) <= _MOST_PRODUCTS:
                terms = (factor("low", lo) & factor("high", hi) for lo, hi in products.items())
                matches[schedule] = reduce(or_, terms)
        return matches
