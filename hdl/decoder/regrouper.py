"""What the loader and the sender share: a player of their steps, and the window that those move."""

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay
from ..blocks.rom import lookup
from ..blocks.tables import packed_table
from .schedule.regrouping import HOLD, ZERO, Regrouping, Step


class StepPlayer(wiring.Component):
    """`step` is the next of the steps, from registers. It moves on with `go`, and else holds.

    The first follows the last. The table has each run of equal steps once, with its length.
    """

    def __init__(self, regrouping: Regrouping) -> None:
        rows = [(*step, length - 1, length == 1) for step, length in regrouping.runs]
        self._layout, self._words = packed_table([*Step._fields, "repeats", "ends_run"], rows)
        self.layout = data.StructLayout({name: self._layout[name].width for name in Step._fields})
        super().__init__({"go": In(1), "step": Out(self.layout)})

    def elaborate(self, platform: object) -> Module:
        m, (first, *others) = Module(), self._words
        run = Signal(self._layout, init=self._layout.from_bits(first))
        address = Signal(range(max(2, len(self._words))))
        following = lookup(m, "runs", [*others, first], self._layout.size, address)
        with m.If(self.go & run.ends_run):
            m.d.sync += [run.eq(following), address.eq(Mux(run.last, 0, address + 1))]
        with m.Elif(self.go):
            m.d.sync += [run.repeats.eq(run.repeats - 1), run.ends_run.eq(run.repeats == 1)]
        m.d.comb += self.step.eq(run)
        return m


class Regrouper(wiring.Component):
    """Carries out a `step` on each clock, on items of `bits` bits. A step of zeros does nothing.

    `items` comes with a step that takes. `regrouped` is whole two clocks after a step that emits.
    """

    def __init__(self, regrouping: Regrouping, step: data.StructLayout, bits: int) -> None:
        self._regrouping, self._bits = regrouping, bits
        super().__init__(
            {
                "step": In(step),
                "items": In(regrouping.in_size * bits),
                "regrouped": Out(regrouping.out_size * bits),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, regrouping, bits, step = Module(), self._regrouping, self._bits, self.step
        window = Signal(2 * len(self.items), reset_less=True)
        with m.If(step.takes):
            m.d.sync += window.eq(Cat(window[len(self.items) :], self.items))
        span = max(0, *map(max, regrouping.patterns)) + 1
        aligned: Value = window[regrouping.base * bits :]
        for bit in reversed(range(max(one.offset for one in regrouping.steps).bit_length())):
            moved = Signal((span + 2**bit - 1) * bits, name=f"moved{bit}")
            m.d.comb += moved.eq(Mux(step.offset[bit], aligned[bits << bit :], aligned))
            aligned = moved
        aligned = delay(m, "aligned", aligned[: span * bits], 1)
        filled = Signal(len(self.regrouped), reset_less=True)

        def item(place: int, source: int) -> Value:
            if source == ZERO:
                return Const(0, bits)
            return (filled if source == HOLD else aligned).word_select(
                place if source == HOLD else source, bits
            )

        fills, chosen = delay(m, "fills", step.fills, 1), delay(m, "pattern", step.pattern, 1)
        with m.If(fills), m.Switch(chosen):
            for index, pattern in enumerate(regrouping.patterns):
                with m.Case(index) if index + 1 < len(regrouping.patterns) else m.Default():
                    m.d.sync += filled.eq(Cat(item(*pair) for pair in enumerate(pattern)))
        m.d.comb += self.regrouped.eq(filled)
        return m
