"""A long queue."""

from amaranth.hdl import Module, ShapeLike, Signal, Value, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from .counters import up_or_down
from .delay import delay
from .naming import add_blocks
from .output_queue import OutputQueue
from .ram import FAST_RAM_LATENCY, add_fast_ram


class Fifo(wiring.Component):
    """Holds at least `depth` items of `shape`. One passes on each clock, after `latency`.

    Unlike `amaranth.lib.fifo`'s, it has registers round the RAM, and each flag is one flip-flop.
    `in_luts` is that of `add_fast_ram`.
    """

    latency = FAST_RAM_LATENCY + 3

    def __init__(self, shape: ShapeLike, depth: int, in_luts: bool = False) -> None:
        self._bits, self._in_luts = ceil_log2(max(2, depth)), in_luts
        items = stream.Signature(shape)
        super().__init__({"input": In(items), "output": Out(items)})

    def elaborate(self, platform: object) -> Module:
        m, bits, item = Module(), self._bits, Value.cast(self.input.payload)
        add_blocks(m, queue=(queue := OutputQueue(len(item), FAST_RAM_LATENCY)))
        write_address = Signal(bits)
        read_address = Signal(bits)
        stored = Signal(signed(bits + 1), init=-1)
        taken = Signal(signed(bits + 1), init=-(2**bits))
        push = Signal()
        pop = Signal()
        write = push, write_address, item
        oldest = add_fast_ram(m, "ram", 2**bits, write, read_address, self._in_luts)
        m.d.comb += [
            self.input.ready.eq(taken[-1]),
            push.eq(self.input.valid & self.input.ready),
            pop.eq(~stored[-1] & queue.room),
            queue.reserve.eq(pop),
            queue.beat.valid.eq(delay(m, "popped", pop, FAST_RAM_LATENCY, reset_to=0)),
            queue.beat.p.data.eq(oldest),
            Value.cast(self.output.payload).eq(queue.codeword.p.data),
            self.output.valid.eq(queue.codeword.valid),
            queue.codeword.ready.eq(self.output.ready),
        ]
        m.d.sync += [
            stored.eq(up_or_down(stored, push ^ pop, ~push)),
            taken.eq(up_or_down(taken, push ^ pop, ~push)),
        ]
        with m.If(push):
            m.d.sync += write_address.eq(write_address + 1)
        with m.If(pop):
            m.d.sync += read_address.eq(read_address + 1)
        return m
