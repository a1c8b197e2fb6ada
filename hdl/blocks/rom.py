"""Constant tables."""

from collections.abc import Sequence

from amaranth.hdl import Module, Value
from amaranth.lib.memory import Memory

from .naming import name_ports

# Block RAM is slow to answer, so a register follows each read.
BLOCK_RAM_LATENCY = 2
# For a RAM whose word does not count if it is read as it is written. Tools then add no bypass.
NO_COLLISIONS = {"no_rw_check": 1}


def lookup(m: Module, name: str, words: Sequence[int], width: int, address: Value) -> Value:
    """`words[address]`, with no delay. Addresses past the end read 0."""
    m.submodules[name] = rom = Memory(shape=width, depth=2 ** max(1, len(address)), init=words)
    port = rom.read_port(domain="comb")
    name_ports(port, name)
    m.d.comb += port.addr.eq(address)
    return port.data


def registered_lookup(
    m: Module, name: str, words: Sequence[int], width: int, address: Value
) -> Value:
    """`words[address]`, a clock later, so that it can be block RAM. Keep the address in range."""
    m.submodules[name] = rom = Memory(shape=width, depth=max(2, len(words)), init=words)
    port = rom.read_port()
    name_ports(port, name)
    m.d.comb += port.addr.eq(address)
    return port.data
