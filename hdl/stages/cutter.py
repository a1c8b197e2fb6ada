"""Segmentation."""

from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...runtime.arguments import whole_number
from ..blocks.delay import delay
from ..blocks.naming import add_blocks
from ..blocks.shifters import shift_down
from ..logic.latencies import shift_latency
from .beat_counter import BeatCounter, length_job
from .streams import MAX_WIDTH, add_queue, bit_stream, push_later


class Cutter(wiring.Component):
    """Cuts each packed frame of `input` into packed frames of `out_width`, which is no wider.

    Each `job` takes the next `bits` bits, up to `most`. The job that `closes` must end in the last
    beat of the input frame, whose own `bits` and `last` are not read.

    A beat leaves on each clock, but for one between frames, and `latency` clocks after its last bit
    came. A stall fills a queue, and then stops `input`.
    """

    def __init__(self, width: int, out_width: int, most: int) -> None:
        self._width = width = whole_number("width", width, 2, MAX_WIDTH)
        self._most = whole_number("most", most, 1, 2**32)
        self._out_width = whole_number("out_width", out_width, 2, width)
        self.latency = shift_latency(width) + 3
        super().__init__(
            {
                "input": In(bit_stream(width)),
                "job": In(length_job(self._most)),
                "output": Out(bit_stream(out_width)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        width, flight = self._width, shift_latency(self._width) + 1
        add_blocks(m, counter=(counter := BeatCounter(self._out_width, self._most)))
        wiring.connect(m, wiring.flipped(self.job), counter.job)
        queue = add_queue(m, self.output, flight, lag=1)

        # An output beat is the `unused` bits of the `previous` input beat, and then of the next.
        previous = Signal(width, reset_less=True)
        unused = Signal(range(width))
        after = Signal(range(-width, width))
        is_due = Signal()
        loads = Signal()  # a beat is due, and needs bits of the next
        offset = Signal(range(width), reset_less=True)
        advance = Signal()
        sizes = counter.sizes
        m.d.comb += [
            after.eq(unused - sizes.p.bits),
            self.input.ready.eq(loads & queue.room),
            advance.eq(queue.room & (~loads | self.input.valid)),
            sizes.ready.eq(advance),
        ]
        with m.If(advance):
            m.d.sync += [is_due.eq(sizes.valid), loads.eq(sizes.valid & after[-1])]
            m.d.sync += offset.eq(width - 1 - unused)
        with m.If(advance & sizes.valid):
            m.d.sync += unused.eq(Mux(sizes.p.closes, 0, Mux(after[-1], after + width, after)))
        with m.If(self.input.ready & self.input.valid):
            m.d.sync += previous.eq(self.input.p.data)

        window = delay(m, "window", Cat(previous[1:], self.input.p.data), 1)
        cut = shift_down(m, "cut", window, delay(m, "late_offset", offset, 1), self._out_width)
        size = delay(m, "size", Cat(sizes.p.bits, sizes.p.last), 1, advance)
        push_later(m, queue, is_due & advance, size, flight)
        m.d.comb += queue.beat.p.data.eq(cut)
        return m
