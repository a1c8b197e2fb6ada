"""A long delay for wide data, in a pipeline that can stall."""

from collections.abc import Sequence

from amaranth.hdl import Module, Mux, Signal, Value
from amaranth.lib.memory import Memory

from ..blocks.bits import WORD, Bit, bits_of, gather, hold
from ..blocks.naming import name_ports

# The depth of an FPGA's smallest RAM, which is made of LUTs.
RING_CLOCKS = 16


def split_delay(clocks: int) -> tuple[int, int]:
    """How many rings and registers make up a delay. A register follows each ring."""
    rings = clocks // (RING_CLOCKS + 1)
    return rings, clocks - rings * RING_CLOCKS


def delay_line(m: Module, bits: Sequence[Bit], clocks: int, enable: Value) -> list[Bit]:
    """The same bits, after `clocks` clocks with `enable`."""
    rings, registers = split_delay(clocks)
    address = Signal(range(RING_CLOCKS))  # any start would do, but not a simulator's X
    if rings:
        m.d.sync += address.eq(Mux(enable, address + 1, address))
    for index in range(registers):
        if index < rings:
            bits = _ring(m, f"ring{index}", bits, address, enable)
        bits = hold(m, f"late{index}", bits, enable)
    return list(bits)


def _ring(m: Module, name: str, bits: Sequence[Bit], address: Value, enable: Value) -> list[Bit]:
    """A RAM that gives the old word at `address`, and takes the new one there."""
    old: list[Bit] = []
    for start in range(0, len(bits), WORD):
        new = gather(bits[start : start + WORD])
        ram = Memory(shape=len(new), depth=RING_CLOCKS, init=[])
        m.submodules[f"{name}_{start // WORD}"] = ram
        writer, reader = ram.write_port(), ram.read_port(domain="comb")
        name_ports(writer, f"{name}_{start // WORD}_write")
        name_ports(reader, f"{name}_{start // WORD}_read")
        m.d.comb += [
            writer.en.eq(enable),
            writer.addr.eq(address),
            writer.data.eq(new),
            reader.addr.eq(address),
        ]
        old += bits_of(reader.data)
    return old
