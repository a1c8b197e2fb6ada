"""The sum of a block's terms."""

from typing import Any

from amaranth.hdl import Module, Mux
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..blocks.bits import delay
from ..blocks.naming import name_ports


class Accumulator(wiring.Component):
    """With `valid`, adds `data` to its word number `word`, which `clears` first makes 0.

    A clock later, `total` is the result.
    """

    latency = 1

    def __init__(self, width: int, words: int) -> None:
        self._words = words
        super().__init__(
            {
                **dict.fromkeys(["valid", "clears"], In(1)),
                "word": In(range(words)),
                "data": In(width),
                "total": Out(width),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.sums = sums = Memory(shape=len(self.data), depth=self._words, init=[])
        writer, reader = sums.write_port(), sums.read_port(domain="comb")
        name_ports(writer, "sums_write")
        name_ports(reader, "sums_read")
        m.d.comb += [
            reader.addr.eq(self.word),
            writer.addr.eq(self.word),
            writer.en.eq(self.valid),
            writer.data.eq(Mux(self.clears, 0, reader.data) ^ self.data),
            self.total.eq(delay(m, "sum", writer.data, self.latency)),
        ]
        return m
