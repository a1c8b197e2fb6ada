"""The counter and the ping-pong."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out


class PingPongControl(wiring.Component):
    """While `run` is high, counts through `passes` + 1 sections of `size` clocks.

    Section j writes pass j into RAM `write_bank` and reads pass j − 1 from the other RAM.
    `write_bank` is the paper's square wave: `size` clocks low, `size` clocks high. `done` marks
    the last clock. The RAMs answer a clock after a read, and the `product_` ports and `read_bank`
    describe that answer.
    """

    def __init__(self, size: int, passes: int) -> None:
        self._size, self._passes = size, passes
        super().__init__(
            {
                "run": In(1),
                "count": Out(range(size)),
                "section": Out(range(passes + 1)),
                "write": Out(1),
                "write_bank": Out(1),
                "read": Out(2),
                "done": Out(1),
                "read_bank": Out(1),
                "product_valid": Out(1),
                "product_address": Out(range(size)),
                "product_pass": Out(range(passes + 1)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        wrap, reading = Signal(), Signal()
        m.d.comb += [
            wrap.eq(self.run & (self.count == self._size - 1)),
            reading.eq(self.run & (self.section != 0)),
            self.write.eq(self.run & (self.section != self._passes)),
            self.read.eq(Cat(reading & self.write_bank, reading & ~self.write_bank)),
            self.done.eq(wrap & (self.section == self._passes)),
        ]
        with m.If(wrap):
            m.d.sync += [
                self.count.eq(0),
                self.section.eq(Mux(self.done, 0, self.section + 1)),
                self.write_bank.eq(~self.write_bank),
            ]
        with m.Elif(self.run):
            m.d.sync += self.count.eq(self.count + 1)
        m.d.sync += [
            self.read_bank.eq(~self.write_bank),
            self.product_valid.eq(reading),
            self.product_address.eq(self.count),
            self.product_pass.eq(self.section - 1),
        ]
        return m
