# amaranth: UnusedElaboratable=no
"""CCSDS telecommand."""

from typing import Any

from amaranth.hdl import Cat, Module, Signal

from ....model.receivers.ccsds import COUNT_BITS, EXAMPLE_CODEWORDS, StreamReceiver
from ...blocks.delay import delay
from .core import STAGE_CLOCKS, DecoderStage
from .marker_search import EVENT, TICK
from .stream import StreamCore
from .stream_buffer import is_before

_AHEAD = 2  # codewords in the decoder. More would only add to those that a CLTU's end wastes.


class TelecommandCore(StreamCore):
    """It reads on while a codeword is decoded, and goes back to it if it fails.

    A good codeword leaves only with the verdict on the next, which tells if it was the last.
    """

    def __init__(self, model: StreamReceiver, decoder: DecoderStage, width: int) -> None:
        reach = max(TICK, _AHEAD * decoder.core.n)
        super().__init__(model, decoder, width, reach, frames=_AHEAD + 2)
        through = decoder.core.output_clocks()[-1] + 3 * STAGE_CLOCKS
        each = max(decoder.core.clocks_per_frame + STAGE_CLOCKS, -(-through // _AHEAD))
        self.latency = self._finding + through + each
        self.clocks_per_frame = self.latency + EXAMPLE_CODEWORDS * each

    def control(self, m: Module, events: Any, results: Any, verdicts: Any) -> None:
        buffer, job, n = self._buffer, self._buffer.job, self._decoder.core.n
        event = events.p
        start = Signal(EVENT, reset_less=True)  # of this CLTU
        resume = Signal(buffer.place_bits)  # the first codeword that has not passed
        position = Signal(buffer.place_bits, reset_less=True)  # of the next to be read
        flying = Signal(range(_AHEAD + 1))
        count = Signal(COUNT_BITS, reset_less=True)
        is_open = Signal()  # from a start sequence until its last result
        reads_on = Signal()
        is_reading = Signal()
        has_good = Signal(reset_less=True)
        is_new = delay(m, "is_new", is_before(resume, event.position, buffer.place_bits), 1)
        compared = delay(m, "compared", resume, 1)  # as `is_new` saw it
        issues = reads_on & ~is_reading & (flying < _AHEAD)
        was_cut = delay(m, "was_cut", buffer.is_cut, 1, job.ready)  # and so is the last to be read
        is_good = delay(m, "is_good", results.p.ok & ~(was_cut & (flying == 1)), 1)
        status = verdicts.p.status
        m.d.comb += [
            job.valid.eq(is_reading),
            job.payload.eq(Cat(position, start.inverted)),
            status.codewords.eq(count),
            status.inverted.eq(start.inverted),
            status.position.eq(start.position),
        ]
        m.d.sync += [
            is_reading.eq(issues | is_reading & ~job.ready),
            flying.eq(flying + issues - results.ready),
        ]
        with m.If(job.ready):
            m.d.sync += [position.eq(position + n), reads_on.eq(reads_on & ~buffer.is_cut)]

        with m.FSM(name="judge"):
            with m.State("wait"), m.If(results.valid):
                m.next = "judge"
                with m.If(has_good):
                    m.next = "release"
            with m.State("release"):  # the codeword before
                m.d.comb += [verdicts.valid.eq(1), verdicts.p.keeps.eq(1), status.ok.eq(1)]
                m.d.comb += verdicts.p.closes.eq(~is_good)
                with m.If(verdicts.ready):
                    m.next = "judge"
            with m.State("judge"):
                with m.If(is_good):
                    m.d.comb += results.ready.eq(1)
                    m.d.sync += [has_good.eq(1), count.eq(count + 1), resume.eq(resume + n)]
                    m.next = "wait"
                with m.Else():
                    m.d.sync += reads_on.eq(0)
                    m.next = "fail"
            with m.State("fail"):
                m.d.comb += [verdicts.valid.eq(1), results.ready.eq(verdicts.ready)]
                m.d.comb += [verdicts.p.keeps.eq(start.sure & ~has_good), verdicts.p.closes.eq(1)]
                with m.If(verdicts.ready):
                    m.next = "drain"
            with m.State("drain"):
                m.d.comb += [
                    verdicts.valid.eq(results.valid),
                    results.ready.eq(results.valid & verdicts.ready),
                ]
                with m.If(flying == 0):
                    m.d.sync += is_open.eq(0)
                    m.next = "wait"

        with m.FSM(name="starts"):
            with m.State("fetch"):
                with m.If(events.valid):
                    m.next = "decide"
                with m.Else():
                    m.d.sync += buffer.floor.eq(resume)
            with m.State("decide"):
                with m.If(is_new | event.ends):
                    m.d.sync += buffer.floor.eq(compared)
                with m.If(~is_new & ~event.ends):
                    m.next = "next"
                with m.Elif(~is_open & event.ends):
                    m.next = "restart"
                with m.Elif(~is_open):
                    m.next = "open"
            with m.State("restart"):
                m.d.sync += [buffer.restart.eq(1), resume.eq(0), buffer.floor.eq(0)]
                m.next = "next"
            with m.State("open"):
                m.d.sync += [
                    start.eq(event),
                    resume.eq(event.position),
                    position.eq(event.position),
                ]
                m.d.sync += [is_open.eq(event.is_hit), reads_on.eq(event.is_hit)]
                m.d.sync += [has_good.eq(0), count.eq(0)]
                m.next = "next"
            with m.State("next"):
                m.d.comb += events.ready.eq(1)
                m.next = "fetch"
