"""A de-interleaver's memory that holds one frame, and yet takes the next while that one leaves."""

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from ....model.frame_model import LLR
from ...blocks.counters import Countdown, up_or_down
from ...blocks.delay import delay
from ...blocks.ram import add_ram
from ...blocks.shifters import select
from ...stages.streams import add_queue, bit_stream, push_later
from .arithmetic import llrs_of

_TRAVEL = 2  # registers on each side of the RAM, whose blocks may lie all over the chip
_READING = 2 * _TRAVEL + 1
_FLIGHT = _READING + 2


class RowBuffer(wiring.Component):
    """Takes a beat of each of the job's `rows` in turn, and sends the rows one after another.

    A row has so many `columns` of LLRs, so its last beat may be short. Together they must fill
    whole beats, which is how they leave. The beats of `input` count from 0 to `last`, which is at
    least 2 and below `words`.

    Each beat is written where the frame before has just been read. Beat i of the output came in as
    beat i·rows mod `last`. So the addresses always move in equal steps mod `last`, and each frame
    multiplies the step by its rows. A frame with another `last` waits until the RAM is empty.

    A beat passes on each clock, and the first leaves `latency` clocks after the last came. A stall
    fills a queue, and then stops `input`.
    """

    latency = _FLIGHT + 5

    def __init__(self, lanes: int, words: int, rows: int) -> None:
        self._lanes, self._words, self._rows = lanes, words, rows
        job = {"last": range(words), "rows": range(rows + 1), "columns": range(lanes * words + 1)}
        llrs, jobs = bit_stream(LLR * lanes), stream.Signature(data.StructLayout(job))
        super().__init__({"input": In(llrs), "job": In(jobs), "output": Out(llrs)})

    def elaborate(self, platform: object) -> Module:
        m, job, source = Module(), self.job, self.input
        last = Signal(range(self._words))
        step = Signal(range(self._words), reset_less=True)
        next_step = Signal(range(self._words), reset_less=True)
        to_next_step = Signal(self._rows + 1, reset_less=True)  # one-hot, in beats
        freed = Signal(signed(len(last) + 2), reset_less=True)  # words, less one
        is_gathering = Signal()
        is_sending = Signal()
        writes = Signal()
        reads = Signal()
        back = delay(m, "back", (last - step)[: len(last)], 1)
        is_same = delay(m, "is_same", job.p.last == last, 1)

        def addresses(name: str, is_running: Value, moves: Value) -> tuple[Signal, Signal]:
            """From `last`, which stands for 0, round to 0. And whether it is there."""
            address = Signal(len(last), name=name, reset_less=True)
            is_last = Signal(name=f"{name}_last", reset_less=True)
            wrapped = address - back
            with m.If(~is_running):
                m.d.sync += [address.eq(last), is_last.eq(0)]
            with m.Elif(moves):
                m.d.sync += address.eq(Mux(wrapped[-1], address + step, wrapped))
                m.d.sync += is_last.eq(address == back)
            return address, is_last

        writing, writes_last = addresses("writing", is_gathering, writes)
        reading, reads_last = addresses("reading", is_sending, reads)
        queue = add_queue(m, self.output, _FLIGHT, lag=2)
        m.d.comb += [
            source.ready.eq(is_gathering & (~is_sending | ~freed[-1])),
            writes.eq(source.valid & source.ready),
            reads.eq(is_sending & queue.room),
        ]
        m.d.sync += [
            freed.eq(Mux(job.ready, -1, up_or_down(freed, reads ^ writes, writes))),
            is_sending.eq(job.ready | is_sending & ~(reads & reads_last)),
        ]
        with m.If(writes):
            m.d.sync += to_next_step.eq(to_next_step[1:])
        with m.If(to_next_step[0] & is_gathering):
            m.d.sync += next_step.eq(writing)
        with m.FSM():
            with m.State("idle"), m.If(job.valid):
                m.next = "compare"
            with m.State("compare"):
                m.d.sync += [to_next_step.eq(1 << job.p.rows), is_gathering.eq(is_same)]
                with m.If(is_same):
                    m.next = "gather"
                with m.Elif(~is_sending):
                    m.d.sync += [last.eq(job.p.last), step.eq(1), next_step.eq(1)]
            with m.State("gather"), m.If(writes & writes_last):
                m.d.sync += is_gathering.eq(0)
                m.next = "turn"
            with m.State("turn"):
                m.d.sync += step.eq(next_step)
                m.next = "send"
            with m.State("send"):
                m.d.comb += job.ready.eq(1)
                m.next = "idle"

        write = (
            delay(m, "stores", writes, _TRAVEL, reset_to=0),
            delay(m, "place", writing, _TRAVEL),
            delay(m, "stored", source.p.data, _TRAVEL),
        )
        word = add_ram(m, "ram", self._words, write, delay(m, "source", reading, _TRAVEL), 1)
        sends, beat = self._packed(m, reads, delay(m, "word", word, _TRAVEL))
        size = Cat(Const(LLR * self._lanes), delay(m, "ends", reads_last, 1))
        push_later(m, queue, sends, size, _FLIGHT - 1)
        m.d.comb += queue.beat.p.data.eq(beat)
        return m

    def _packed(self, m: Module, reads: Value, word: Value) -> tuple[Value, Value]:
        """A clock after it `reads`, whether that fills a beat. And after `_FLIGHT`, the beat."""
        job, lanes, bits = self.job, self._lanes, exact_log2(self._lanes)
        row = Countdown("row_left", lanes * self._words, lanes)
        columns = delay(m, "columns", job.p.columns, 1, job.ready)
        with m.If(job.ready | reads & row.is_last):
            m.d.sync += row.load(Mux(job.ready, job.p.columns, columns))
        with m.Elif(reads):
            m.d.sync += row.step()
        total = Signal(bits + 1)  # the LLRs that were held, with those of the last read
        count = Mux(row.is_last, row.left[:bits] + 1, lanes)
        m.d.sync += total.eq(total[:bits] + Mux(reads, count, 0))
        fill = delay(m, "fill", total, _READING)
        rotations = [word.rotate_left(LLR * lane) for lane in range(lanes)]
        rotated = llrs_of(delay(m, "rotated", select(rotations, fill[:bits]), 1))
        is_held = delay(m, "is_held", Cat(fill[:bits] > lane for lane in range(lanes)), 1)
        held = Signal(LLR * lanes, reset_less=True)
        beat = Cat(map(Mux, is_held, llrs_of(held), rotated))
        # By now `fill` is the total with this word, whose top bit says that the beat leaves.
        m.d.sync += held.eq(Mux(fill[bits], Cat(rotated), beat))
        return total[bits], delay(m, "packed", beat, 1)
