"""The recent LLRs of a stream, from which a frame can be read at any place."""

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2, exact_log2

from ....model.frame_model import LLR
from ...blocks.bits import negated
from ...blocks.counters import up_or_down
from ...blocks.delay import delay
from ...blocks.ram import FAST_RAM_LATENCY, add_fast_ram
from ...blocks.shifters import select
from ...contract.beat import beat_stream
from ...stages.streams import add_queue, add_skid_buffer, bit_stream, push_later
from .arithmetic import llrs_of

_MARGIN = 64  # LLRs that may be on their way when it finds that it is full
_FLIGHT = FAST_RAM_LATENCY + 3
# A code with a ring this small has a decoder with no block RAM, which is faster than any.
_MOST_LLRS_IN_LUTS = 2048


class StreamBuffer(wiring.Component):
    """Keeps `reach` LLRs of `input` from `floor` on, and stalls it beyond. `stored` has each beat.

    A `job` sends the `n` LLRs from `position` on, as they come, and if it is `inverted` negates
    them. Past the stream's `last` they are 0, and the job `is_cut`. It is taken once it is done.
    After `last` it takes no more until `restart`. Positions count LLRs, and wrap at `place_bits`.

    Each side moves `lanes` LLRs a clock. A stall of `output` fills a queue, and stops the reading.
    """

    def __init__(self, width: int, lanes: int, n: int, reach: int) -> None:
        self._lanes, self._n, self.size = lanes, n, 1 << ceil_log2(reach + _MARGIN)
        self.place_bits, self.in_luts = exact_log2(self.size) + 2, self.size <= _MOST_LLRS_IN_LUTS
        job = data.StructLayout({"position": self.place_bits, "inverted": 1})
        super().__init__(
            {
                "input": In(beat_stream(width)),
                "stored": Out(beat_stream(lanes, item_bits=LLR, always_ready=True)),
                "floor": In(self.place_bits),
                "restart": In(1),
                "job": In(stream.Signature(job)),
                "is_cut": Out(1),
                "output": Out(bit_stream(lanes, LLR)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, job, lanes, bits = Module(), self.job, self._lanes, exact_log2(self._lanes)
        written = Signal(self.place_bits - bits)  # words
        has_ended = Signal()
        self._store(m, written, has_ended)
        had_ended = delay(m, "had_ended", has_ended, 1)
        queue = add_queue(m, self.output, _FLIGHT, lag=1)

        # It starts one LLR early, and so always reads one word more than it sends.
        address = Signal(len(written), reset_less=True)
        offset = Signal(bits + 1, reset_less=True)
        later = Signal(signed(self._n.bit_length() + 1), reset_less=True)  # words, less one
        is_first = Signal(reset_less=True)
        is_reading = Signal()
        reads = Signal()
        unread = Signal(signed(len(written)), reset_less=True)  # words, less one
        is_dry, grew = unread[-1], delay(m, "grew", self.stored.valid, 1)
        m.d.sync += unread.eq(up_or_down(unread, grew ^ reads, ~grew))
        with m.FSM():
            with m.State("idle"):
                before = (job.p.position - 1)[: self.place_bits]
                m.d.sync += [address.eq(before[bits:]), offset.eq(before[:bits]), is_first.eq(1)]
                m.d.sync += [later.eq(self._n // lanes - 1), self.is_cut.eq(0)]
                with m.If(job.valid):
                    m.next = "measure"
            with m.State("measure"):
                m.d.sync += [unread.eq(written + ~address), is_reading.eq(1)]
                m.next = "read"
            with m.State("read"), m.If(reads & later[-1]):
                m.next = "done"
            with m.State("done"):
                m.d.comb += job.ready.eq(1)
                m.next = "idle"
        m.d.comb += reads.eq(is_reading & queue.room & (self.is_cut | ~is_dry))
        with m.If(is_reading & is_dry & had_ended):
            m.d.sync += self.is_cut.eq(1)
        with m.If(reads):
            m.d.sync += [address.eq(address + 1), later.eq(later - 1), is_first.eq(0)]
            m.d.sync += is_reading.eq(~later[-1])
        push_later(m, queue, reads & ~is_first, Cat(Const(lanes), later[-1]), _FLIGHT)

        write = self.stored.valid, written[:-2], self.stored.p.data
        word = add_fast_ram(m, "ring", self.size // lanes, write, address[:-2], self.in_luts)
        word = Mux(delay(m, "is_silent", self.is_cut, FAST_RAM_LATENCY), 0, word)
        arrives = delay(m, "word_arrives", reads, FAST_RAM_LATENCY)
        current = delay(m, "current", word, 1, arrives)
        pair = Cat(delay(m, "previous", current, 1, arrives), current)
        choices = [pair[LLR * (at + 1) :][: LLR * lanes] for at in range(lanes)]
        offset = delay(m, "late_offset", offset, FAST_RAM_LATENCY + 1)
        llrs = llrs_of(delay(m, "aligned", select(choices, offset[:bits]), 1))
        inverted = delay(m, "inverted", job.p.inverted, FAST_RAM_LATENCY + 2)
        upright = Cat(negated(one, inverted) for one in llrs)
        m.d.comb += queue.beat.p.data.eq(delay(m, "upright", upright, 1))
        return m

    def _store(self, m: Module, written: Signal, has_ended: Signal) -> None:
        wide = beat_stream(len(self.input.p.data)).create(path=("wide",))
        wiring.connect(m, wiring.flipped(self.input), wiring.flipped(add_skid_buffer(m, wide)))
        width, bits, stored = LLR * self._lanes, exact_log2(self._lanes), self.stored
        parts = [wide.p.data[at : at + width] for at in range(0, len(wide.p.data), width)]
        part = Signal(range(max(2, len(parts))))
        is_closed = Signal()
        used = delay(
            m, "used", (written.shift_left(bits) - self.floor)[: self.place_bits], 1, reset_to=0
        )
        has_room = delay(m, "has_room", used.as_signed() < self.size - _MARGIN, 1, reset_to=0)
        take, is_last = wide.valid & has_room & ~is_closed, part == len(parts) - 1
        # −128 has no negative.
        llrs = (Cat(one[0] | (one == 0x80), one[1:]) for one in llrs_of(select(parts, part)))
        m.d.comb += [
            wide.ready.eq(has_room & ~is_closed & is_last),
            stored.valid.eq(delay(m, "stores", take, 1, reset_to=0)),
            stored.payload.eq(delay(m, "beat_in", Cat(*llrs, wide.p.last & is_last), 1)),
        ]
        with m.If(take):
            m.d.sync += [part.eq(Mux(is_last, 0, part + 1)), is_closed.eq(wide.p.last & is_last)]
        with m.If(stored.valid):
            m.d.sync += [written.eq(written + 1), has_ended.eq(stored.p.last)]
        with m.If(self.restart):
            m.d.sync += [written.eq(0), has_ended.eq(0), is_closed.eq(0)]


def is_before(one: Value, other: Value, bits: int) -> Value:
    """Of two positions that wrap at so many `bits`."""
    return (one[:bits] - other[:bits])[bits - 1]
