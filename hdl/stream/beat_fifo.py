"""The RAM in which beats wait for the rest of their codeword."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..blocks.bits import delay
from ..blocks.naming import name_ports
from ..blocks.rom import BLOCK_RAM_LATENCY, NO_COLLISIONS

_LUT_RAM_DEPTH = 16


class BeatFifo(wiring.Component):
    """`push` stores `data`. `latency` clocks after `pop`, `beat` is the oldest, and else it is 0.

    It has no flags: the core's schedule keeps it from running empty, or holding over `depth` beats.
    A beat can be popped from the clock after its push.
    """

    latency = BLOCK_RAM_LATENCY

    def __init__(self, width: int, depth: int) -> None:
        self._depth = max(1, -(-depth // _LUT_RAM_DEPTH)) * _LUT_RAM_DEPTH
        super().__init__({"push": In(1), "data": In(width), "pop": In(1), "beat": Out(width)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.ram = ram = Memory(
            shape=len(self.data), depth=self._depth, init=[], attrs=NO_COLLISIONS
        )
        writer, reader = ram.write_port(), ram.read_port()
        name_ports(writer, "ram_write")
        name_ports(reader, "ram_read")
        popped = Mux(delay(m, "idle", ~self.pop, 1), 0, reader.data)
        m.d.comb += [
            writer.en.eq(self.push),
            writer.addr.eq(self._pointer(m, "write_address", self.push)),
            writer.data.eq(self.data),
            reader.addr.eq(self._pointer(m, "read_address", self.pop)),
            self.beat.eq(delay(m, "fetched", popped, self.latency - 1)),
        ]
        return m

    def _pointer(self, m: Module, name: str, step: Value) -> Signal:
        address = Signal(range(self._depth), name=name)
        with m.If(step):
            m.d.sync += address.eq(Mux(address == self._depth - 1, 0, address + 1))
        return address
