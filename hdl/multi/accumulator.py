"""The sum of a block's terms."""

from amaranth.hdl import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay
from ..blocks.ram import add_ram


class Accumulator(wiring.Component):
    """With `valid`, adds `data` to its word number `word`, which `clears` first makes 0.

    A clock later, `total` is the result. It never stalls. The words are in LUT RAM, which is read
    and written on one clock, so the same word can be added to on the next. If the same one or two
    words always come `in_turn`, they go round a ring of registers, which is smaller.
    """

    latency = 1

    def __init__(self, width: int, words: int, in_turn: int | None) -> None:
        self._words, self._ring = words, in_turn if in_turn in (1, 2) else 0
        super().__init__(
            {
                **dict.fromkeys(["valid", "clears"], In(1)),
                "word": In(range(words)),
                "data": In(width),
                "total": Out(width),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        new = Signal.like(self.data)
        if self._ring:
            m.d.comb += self.total.eq(delay(m, "sum", new, self.latency, self.valid))
            old: Value = delay(m, "older", self.total, self._ring - 1, self.valid)
        else:
            write = self.valid, self.word, new
            old = add_ram(m, "sums", self._words, write, self.word, latency=0)
            m.d.comb += self.total.eq(delay(m, "sum", new, self.latency))
        m.d.comb += new.eq(Mux(self.clears, 0, old) ^ self.data)
        return m
