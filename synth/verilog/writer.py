"""From an Amaranth component to plain Verilog-2005, with a repeated block written once."""

from collections.abc import Callable

from amaranth.lib import wiring

from ...hdl.blocks.repeated import SharedModules
from .modules import Design
from .names import SEPARATOR, Scope
from .netlist import Netlist


class _Library(SharedModules):
    """The modules of one design."""

    def __init__(self, top: str) -> None:
        self.texts: list[str] = []
        self._top, self._taken = top, Scope(top)
        self._shared: dict[str, tuple[str, wiring.Signature]] = {}

    def convert(self, component: wiring.Component, name: str) -> None:
        texts = Design(Netlist(component, self), name, self._taken).texts
        self.texts = texts + self.texts  # a module comes before those that it uses

    def module(
        self, kind: str, make: Callable[[], wiring.Component]
    ) -> tuple[str, wiring.Signature]:
        if kind not in self._shared:
            block, name = make(), self._taken.claim(f"{self._top}{SEPARATOR}{kind}")
            self._shared[kind] = name, block.signature
            self.convert(block, name)
        return self._shared[kind]


def to_verilog(component: wiring.Component, top: str) -> str:
    """Every other module's name starts with `top__`, so that two cores can live in one design."""
    library = _Library(top)
    library.convert(component, top)
    return "\n".join(["`timescale 1ns / 1ps\n", *library.texts])
