"""The table that holds u."""

from collections.abc import Sequence
from typing import Any

from amaranth.hdl import Const, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out


class CoefficientTable(wiring.Component):
    """`element` is the `width` coefficients of u for pass `section`. No delay.

    With one u for all passes the table is a constant. It is a block of its own so that the gate
    report can leave it out, and count u as programmable.
    """

    def __init__(self, elements: Sequence[int], width: int) -> None:
        self._elements = elements
        super().__init__({"section": In(range(len(elements) + 1)), "element": Out(width)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        level: list[Value] = [Const(element, len(self.element)) for element in self._elements]
        if len(set(self._elements)) > 1:
            for bit in self.section:
                pairs = [level[i : i + 2] for i in range(0, len(level), 2)]
                level = [Mux(bit, pair[1], pair[0]) if pair[1:] else pair[0] for pair in pairs]
        m.d.comb += self.element.eq(level[0])
        return m
