"""The RAM in which beats wait for the rest of their codeword."""

from amaranth.hdl import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay
from ..blocks.ram import add_ram
from ..blocks.rom import BLOCK_RAM_LATENCY
from ..logic.size import LUT_RAM_DEPTH


class BeatFifo(wiring.Component):
    """`push` stores `data`. `latency` clocks after `pop`, `beat` is the oldest, and else it is 0.

    It has no flags: the core's schedule keeps it from running empty, or holding over `depth` beats.
    A beat can be popped from the clock after its push. It never stalls.
    """

    latency = BLOCK_RAM_LATENCY

    def __init__(self, width: int, depth: int) -> None:
        self._depth = max(1, -(-depth // LUT_RAM_DEPTH)) * LUT_RAM_DEPTH
        super().__init__({"push": In(1), "data": In(width), "pop": In(1), "beat": Out(width)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        read = self._pointer(m, "read_address", self.pop)
        write = self.push, self._pointer(m, "write_address", self.push), self.data
        oldest = add_ram(m, "ram", self._depth, write, read, latency=1)
        # Zeros between pops let the sender merge two FIFOs with an OR.
        popped = Mux(delay(m, "idle", ~self.pop, 1), 0, oldest)
        m.d.comb += self.beat.eq(delay(m, "fetched", popped, self.latency - 1))
        return m

    def _pointer(self, m: Module, name: str, step: Value) -> Signal:
        address = Signal(range(self._depth), name=name)
        with m.If(step):
            m.d.sync += address.eq(Mux(address == self._depth - 1, 0, address + 1))
        return address
