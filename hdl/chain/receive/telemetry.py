# amaranth: UnusedElaboratable=no
"""CCSDS telemetry: the model's `Tracker`, as a state machine."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib import data
from amaranth.lib.fifo import SyncFIFOBuffered

from ....model.receivers.ccsds import FLYWHEEL, MOST_EXPECTED, POSITION_BITS, SLACK, StreamReceiver
from ...blocks.delay import delay
from .core import DecoderStage
from .marker_search import TICK
from .stream import StreamCore
from .stream_buffer import is_before

_PLACE = {"position": POSITION_BITS, "inverted": 1}
_ATTEMPT = data.StructLayout({**_PLACE, "flywheel": 1, "certain": 1})
_EXPECTED = data.StructLayout({**_PLACE, "left": range(FLYWHEEL + 1)})
_SETTLING = 4  # clocks, after which all comparisons are those of the present state
_FRAMES_DECODING = 8


class TelemetryCore(StreamCore):
    """Its timing is that of streams of one frame each."""

    def __init__(self, model: StreamReceiver, decoder: DecoderStage, width: int) -> None:
        super().__init__(model, decoder, width, reach=model.period + TICK, frames=1)
        self._period, self._coasts = model.period, bool(model.chain.randomizer)
        finding = self._finding + (_SETTLING + 4) * (model.period // TICK + 1)
        self.latency = finding + decoder.core.output_clocks()[-1]
        self.clocks_per_frame = finding + decoder.core.clocks_per_frame

    def control(self, m: Module, events: Any, results: Any, verdicts: Any) -> None:
        m.submodules.attempts = attempts = SyncFIFOBuffered(
            width=_ATTEMPT.size, depth=_FRAMES_DECODING
        )
        attempt, job, tried = (
            self._track(m, events, attempts.w_rdy),
            self._buffer.job,
            _ATTEMPT(attempts.r_data),
        )
        status = verdicts.p.status
        m.d.comb += [
            job.p.position.eq(attempt.position),
            job.p.inverted.eq(attempt.inverted),
            attempts.w_en.eq(job.ready),
            attempts.w_data.eq(
                Cat(attempt.as_value()[:-1], attempt.certain & ~self._buffer.is_cut)
            ),
            verdicts.valid.eq(results.valid),
            results.ready.eq(verdicts.ready),
            attempts.r_en.eq(results.valid & results.ready),
            verdicts.p.keeps.eq(results.p.ok | tried.certain),
            verdicts.p.closes.eq(1),
            *(status[name].eq(results.p[name]) for name in ("ok", "iterations")),
            *(status[name].eq(tried[name]) for name in (*_PLACE, "flywheel")),
        ]

    def _track(self, m: Module, events: Any, has_room: Any) -> data.View:
        """The attempt that is the buffer's job. Its `floor` is the first place that is untried."""
        buffer, period, coasts = self._buffer, self._period, self._coasts
        bits, job = buffer.place_bits, buffer.job
        m.submodules.expected = expected = SyncFIFOBuffered(
            width=_EXPECTED.size, depth=MOST_EXPECTED + 1
        )
        head, event = _EXPECTED(expected.r_data), events.p
        attempt = Signal(_ATTEMPT, reset_less=True)
        left = Signal(range(FLYWHEEL + 1), reset_less=True)  # for the place a frame after it
        floor = Signal(bits)
        locked_until = Signal(bits, reset_less=True)
        is_locked = Signal()
        locks = Signal(reset_less=True)
        is_certain = Signal(reset_less=True)
        looks_back = Signal(reset_less=True)
        timer = Signal(_SETTLING, init=1)  # one-hot

        def known(name: str, value: Any) -> Signal:
            return delay(m, name, value, 1)

        is_passed = known(
            "is_passed", expected.r_rdy & is_before(head.position, event.position, bits)
        )
        is_awaited = known(
            "is_awaited", expected.r_rdy & (head.position[:bits] == event.position[:bits])
        )
        head_inside = known("head_inside", is_locked & is_before(head.position, locked_until, bits))
        is_inside = known("is_inside", is_locked & is_before(event.position, locked_until, bits))
        back = known("frame_before", (event.position - period)[:POSITION_BITS])
        is_untried = known("is_untried", ~is_before(back, floor, bits))
        following = known("frame_after", (attempt.position + period)[:POSITION_BITS])
        m.d.comb += [
            buffer.floor.eq(floor),
            expected.w_data.eq(Cat(following, attempt.inverted, left)),
        ]
        with m.FSM(name="tracker"):
            with m.State("fetch"), m.If(events.valid):
                m.next = "settle"
            with m.State("settle"):
                m.d.sync += timer.eq(timer.rotate_left(1))
                with m.If(timer[-1]):
                    m.next = "decide"
            with m.State("decide"):
                m.d.comb += expected.r_en.eq(is_passed | event.is_hit & is_awaited)
                m.d.sync += [
                    attempt.eq(Cat(head.position, head.inverted, 1)),
                    left.eq(Mux(is_passed, head.left - 1, Mux(is_awaited, FLYWHEEL, 1))),
                    locks.eq(~is_passed & ~is_inside & is_awaited),
                    is_certain.eq(~is_inside & (is_awaited | event.sure)),
                    looks_back.eq(~is_passed & coasts & event.sure & is_untried),
                ]
                with m.If(is_passed):
                    m.next = "settle"
                    with m.If(coasts & ~head_inside):
                        m.next = "offer"
                with m.Else():
                    m.d.sync += is_locked.eq(is_inside)
                    m.next = "finish"
                    with m.If(event.is_hit & (is_awaited | event.sure | ~is_inside)):
                        m.next = "choose"
            with m.State("choose"):
                place = Mux(looks_back, back, event.position)
                m.d.sync += attempt.eq(
                    Cat(place, event.inverted, looks_back, is_certain & ~looks_back)
                )
                m.next = "offer"
            with m.State("offer"):
                m.d.sync += floor.eq(attempt.position + 1)
                with m.If(has_room):
                    m.next = "read"
            with m.State("read"):
                m.d.comb += job.valid.eq(1)
                with m.If(job.ready & looks_back):
                    m.d.sync += looks_back.eq(0)
                    m.next = "choose"
                with m.Elif(job.ready):
                    m.next = "expect"
            with m.State("expect"):
                m.d.comb += expected.w_en.eq((left != 0) & (expected.level < MOST_EXPECTED))
                with m.If(locks):
                    m.d.sync += [is_locked.eq(1), locked_until.eq(following - SLACK)]
                m.next = "finish"
                with m.If(attempt.flywheel):
                    m.next = "settle"
            with m.State("finish"):
                m.d.comb += events.ready.eq(1)
                with m.If(is_untried):
                    m.d.sync += floor.eq(back)
                m.next = "fetch"
                with m.If(event.ends):
                    m.next = "forget"
            with m.State("forget"):
                m.d.comb += expected.r_en.eq(1)
                m.d.sync += [floor.eq(0), is_locked.eq(0)]
                with m.If(expected.level == 0):
                    m.d.sync += buffer.restart.eq(1)
                    m.next = "fetch"
        return attempt
