"""Counting down the bits that a frame may still send."""

from amaranth.hdl import Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out


class Budget(wiring.Component):
    """`load` sets the bits left to `last_bit` + 1. Each other clock spends `wanted` of them.

    A clock later, `granted` is how many there were for it, and `last` marks the final ones. `left`
    is the count that the next `wanted` finds, and `spent` says that it is 0. It never stalls: a
    `wanted` of 0 changes nothing.
    """

    latency = 1

    def __init__(self, most: int, most_wanted: int) -> None:
        self._shape = signed(max(most, most_wanted).bit_length() + 1)
        super().__init__(
            {
                "load": In(1),
                "last_bit": In(self._shape),
                "wanted": In(range(most_wanted + 1)),
                "granted": Out(range(most_wanted + 1)),
                "last": Out(1),
                "left": Out(range(most + 1)),
                "spent": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # One less than what is left, so that sign bits are the flags.
        count = Signal(self._shape, init=-1)
        after = Signal(self._shape)
        m.d.comb += [
            after.eq(count - self.wanted),
            self.spent.eq(count[-1]),
            self.left.eq(Mux(self.spent, 0, count + 1)),
        ]
        with m.If(self.load | ~self.spent):
            m.d.sync += count.eq(Mux(self.load, self.last_bit, after))
        rest = (count[: len(self.wanted)] + 1)[: len(self.wanted)]
        m.d.sync += [
            self.granted.eq(Mux(self.spent, 0, Mux(after[-1], rest, self.wanted))),
            self.last.eq(~self.spent & after[-1]),
        ]
        return m
