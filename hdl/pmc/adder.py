"""The modular adder."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out


class ModularAdder(wiring.Component):
    """`total` is `left + right` modulo `order`, for inputs below `order`. No delay."""

    def __init__(self, order: int) -> None:
        self._order = order
        super().__init__(
            {"left": In(range(order)), "right": In(range(order)), "total": Out(range(order))}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        if self._order.bit_count() == 1:
            m.d.comb += self.total.eq(self.left + self.right)
            return m
        width = len(self.total)
        plain, reduced = Signal(width + 1), Signal(width + 2)
        m.d.comb += [
            plain.eq(self.left + self.right),
            reduced.eq(plain - self._order),
            self.total.eq(Mux(reduced[-1], plain[:width], reduced[:width])),
        ]
        return m
