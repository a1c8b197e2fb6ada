"""Blocks of which a core has thousands."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from amaranth.hdl import ClockSignal, Instance, Module, ResetSignal, Value
from amaranth.lib import wiring


class SharedModules(ABC):
    """An optional platform. Without it, Amaranth writes a module for each instance of a block."""

    @abstractmethod
    def module(
        self, kind: str, make: Callable[[], wiring.Component]
    ) -> tuple[str, wiring.Signature]:
        """The name and the ports of the one module that serves every block of this kind."""


def add_repeated(
    m: Module,
    platform: Any,
    kind: str,
    name: str,
    make: Callable[[], wiring.Component],
    clocked: bool = True,
    **ports: Value,
) -> None:
    """Add one more of the blocks `kind`, all of which are alike, and connect its ports."""
    if isinstance(platform, SharedModules):
        module, signature = platform.module(kind, make)
        pins = [
            ("i" if member.flow == wiring.In else "o", port, ports[port])
            for port, member in signature.members.items()
        ]
        clocking = [("i", "clk", ClockSignal()), ("i", "rst", ResetSignal(allow_reset_less=True))]
        m.submodules[name] = Instance(module, *clocking * clocked, *pins)
        return
    m.submodules[name] = block = make()
    for port, member in block.signature.members.items():
        inside, outside = getattr(block, port), ports[port]
        m.d.comb += inside.eq(outside) if member.flow == wiring.In else outside.eq(inside)
