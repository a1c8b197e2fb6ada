"""Names for ports, so that a module with several blocks has no two wires of one name."""

from typing import Any

from amaranth.hdl import Module, Signal, Value


def name_ports(interface: Any, prefix: str) -> None:
    """Call each signal of a component or of a memory port `prefix`, and then its own name."""
    for path, _, port in interface.signature.flatten(interface):
        if isinstance(signal := Value.cast(port), Signal):
            signal.name = "_".join([prefix, *map(str, path)]).replace("_word_", "_")


def add_blocks(m: Module, **blocks: Any) -> None:
    """Add submodules, whose ports are then named after them."""
    for name, block in blocks.items():
        m.submodules[name] = block
        name_ports(block, name)
