# amaranth: UnusedElaboratable=no
"""Combining a code block with its earlier transmissions."""

from amaranth.hdl import Cat, Module, Mux, Signal, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ....model.frame_model import LLR
from ...blocks.delay import delay
from ...blocks.naming import add_blocks
from ...blocks.output_queue import OutputQueue
from ...blocks.ram import add_ram
from ...stages.streams import add_queue, bit_stream
from .arithmetic import llrs_of, saturated_sum

_ADDING, _READING = 2, 3  # clocks


def store_ports(width: int, address_bits: int, most: int) -> dict[str, wiring.Member]:
    """A `job` replaces so many `words` from `address` on with `new` ones, and is then taken.

    If it `combines`, each word's `old` value comes out first.
    """
    job = data.StructLayout({"address": address_bits, "words": range(most + 1), "combines": 1})
    words = stream.Signature(width)
    return {"job": In(stream.Signature(job)), "old": Out(words), "new": In(words)}


class HarqAdder(wiring.Component):
    """The first `words` beats of each frame go to a store, as `new`.

    If the job `combines`, the store's `old` ones are added first. The first `size` LLRs go on to
    `output`, 4 clocks later. A beat passes on each clock. A stall fills a queue, and stops `input`.
    """

    def __init__(self, lanes: int, most: int) -> None:
        self._lanes, self._most = lanes, most
        job = {"words": range(most // lanes + 1), "size": range(most + 1), "combines": 1}
        llrs, words = bit_stream(LLR * lanes), stream.Signature(LLR * lanes)
        jobs = stream.Signature(data.StructLayout(job))
        super().__init__(
            {
                "input": In(llrs),
                "job": In(jobs),
                "output": Out(llrs),
                "old": In(words),
                "new": Out(words),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, source, job, lanes = Module(), self.input, self.job, self._lanes
        queue = add_queue(m, self.output, _ADDING + 1, lag=2)
        add_blocks(m, keeping=(keeping := OutputQueue(LLR * lanes, _ADDING + 1, lag=2)))
        # What is left to keep, and to send after this beat, each less one.
        unkept = Signal(signed(len(job.p.words) + 1), reset_less=True)
        later = Signal(signed(len(job.p.size) + 1), reset_less=True)
        is_busy = Signal()
        may_take = Signal()  # it is busy, and both queues had room
        sends = Signal(reset_less=True)
        adds = Signal(reset_less=True)
        take = Signal()
        keeps = ~unkept[-1]
        m.d.comb += [
            source.ready.eq(may_take & (self.old.valid | ~adds)),
            self.old.ready.eq(may_take & source.valid & adds),
            take.eq(source.valid & source.ready),
            job.ready.eq(take & source.p.last),
        ]
        goes_on = job.valid & ~job.ready
        m.d.sync += [is_busy.eq(goes_on), may_take.eq(goes_on & queue.room & keeping.room)]
        with m.If(~is_busy):
            m.d.sync += [
                unkept.eq(job.p.words - 1),
                later.eq(job.p.size - (lanes + 1)),
                sends.eq(1),
                adds.eq(job.p.combines & job.p.words.any()),
            ]
        with m.Elif(take):
            m.d.sync += [
                unkept.eq(unkept - keeps),
                adds.eq(adds & unkept.any()),
                later.eq(later - lanes),
                sends.eq(sends & ~later[-1]),
            ]
        fresh = llrs_of(delay(m, "fresh", source.p.data, 1))
        old = llrs_of(delay(m, "earlier", Mux(adds, self.old.payload, 0), 1))
        sums = [saturated_sum(m, f"total_{at}", fresh[at], old[at]) for at in range(lanes)]
        total = delay(m, "sums", Cat(sums), 1)
        for name, one, goes in (("sent", queue, sends), ("kept", keeping, keeps)):
            m.d.comb += [
                one.reserve.eq(delay(m, f"{name}_next", take & goes, 1, reset_to=0)),
                one.beat.valid.eq(delay(m, name, one.reserve, 1, reset_to=0)),
                one.beat.p.data.eq(total),
            ]
        m.d.comb += [
            queue.beat.p.last.eq(delay(m, "is_last", later[-1], _ADDING)),
            queue.beat.p.bits.eq(LLR * lanes),
            self.new.payload.eq(keeping.codeword.p.data),
            self.new.valid.eq(keeping.codeword.valid),
            keeping.codeword.ready.eq(self.new.ready),
        ]
        return m


class RamStore(wiring.Component):
    """`store_ports`, on a RAM of `depth` words. Each way, a word passes on each clock.

    After a reset they count as zeros. So the first job that reaches further than any since then
    waits a clock for each word up to its end. A stall of `old` stops the reading.
    """

    def __init__(self, width: int, depth: int, most: int) -> None:
        self._width, self._depth = width, max(2, depth)
        super().__init__(store_ports(width, (self._depth - 1).bit_length(), most))

    def elaborate(self, platform: object) -> Module:
        m, job = Module(), self.job
        add_blocks(m, queue=(queue := OutputQueue(self._width, _READING)))
        reading = Signal(len(job.p.address), reset_less=True)
        writing = Signal(len(job.p.address), reset_less=True)
        unread = Signal(signed(len(job.p.words) + 1), init=-1)  # less one
        unwritten = Signal(signed(len(job.p.words) + 1), init=-1)
        wiped = Signal(range(self._depth + 3))
        wipes = Signal()
        end = delay(m, "end", Mux(job.p.words.any(), job.p.address + job.p.words, 0), 1)
        is_new = delay(m, "is_new", wiped < end, 1)
        reads, writes = ~unread[-1] & queue.room, self.new.valid & self.new.ready
        with m.If(reads):
            m.d.sync += [reading.eq(reading + 1), unread.eq(unread - 1)]
        with m.If(writes):
            m.d.sync += [writing.eq(writing + 1), unwritten.eq(unwritten - 1)]
        with m.FSM():
            with m.State("idle"), m.If(job.valid):
                m.next = "measure"
            with m.State("measure"):
                m.next = "wipe"
            with m.State("wipe"):
                m.d.comb += wipes.eq(is_new & (wiped != self._depth))
                m.d.sync += wiped.eq(wiped + wipes)
                with m.If(~is_new):
                    m.next = "start"
            with m.State("start"):
                m.d.sync += [
                    reading.eq(job.p.address),
                    writing.eq(job.p.address),
                    unread.eq(Mux(job.p.combines, job.p.words, 0) - 1),
                    unwritten.eq(job.p.words - 1),
                ]
                m.next = "exchange"
            with m.State("exchange"), m.If(unwritten[-1]):
                m.d.comb += job.ready.eq(1)
                m.next = "idle"
        write = (
            delay(m, "stores", writes | wipes, 1, reset_to=0),
            delay(m, "place", Mux(wipes, wiped, writing)[: len(writing)], 1),
            delay(m, "stored", Mux(wipes, 0, self.new.payload), 1),
        )
        word = add_ram(
            m, "soft_bits", self._depth, write, delay(m, "source", reading, 1), latency=1
        )
        m.d.comb += [
            self.new.ready.eq(~unwritten[-1]),
            queue.reserve.eq(reads),
            queue.beat.valid.eq(delay(m, "arrives", reads, _READING, reset_to=0)),
            queue.beat.p.data.eq(delay(m, "word", word, 1)),
            self.old.payload.eq(queue.codeword.p.data),
            self.old.valid.eq(queue.codeword.valid),
            queue.codeword.ready.eq(self.old.ready),
        ]
        return m
