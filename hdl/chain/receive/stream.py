# amaranth: UnusedElaboratable=no
"""What the receivers of CCSDS telemetry and telecommand share."""

from typing import Any

from amaranth.hdl import Cat, Module, Signal
from amaranth.lib import data, stream, wiring

from ....model.frame_model import LLR
from ....model.receivers.ccsds import StreamReceiver
from ....model.receivers.markers import BLOCK, GROUP
from ...blocks.delay import delay
from ...blocks.fifo import Fifo
from ...blocks.naming import add_blocks, name_ports
from ...contract.beat import beat_stream, connect_beats
from ...stages.scrambler import Scrambler
from .core import DecoderStage, ReceiverCore
from .marker_search import SHORT_EVENT, MarkerSearch, whole_events
from .stream_buffer import StreamBuffer

_PASSING = 80  # clocks, from a marker to the decoder and from there to the port


class StreamCore(ReceiverCore):
    """A stream with no framing goes in, and `last` ends it.

        input ─► buffer ─► derandomizer ─► decoder ─► frames ─► message
                   └─► search ─► events ─► control ◄─┘ └── verdicts ─┘

    A subclass's `control` picks the places to read from the events, and gives a verdict on each
    frame: whether it `keeps` it, whether that `closes` a packet, and the packet's `status`. It
    needs the buffer to hold `reach` LLRs, and the queue behind the decoder so many `frames`. It
    must take each event before it raises the buffer's floor past it.
    """

    def __init__(
        self, model: StreamReceiver, decoder: DecoderStage, width: int, reach: int, frames: int
    ) -> None:
        super().__init__(model, decoder, width)
        self._lanes = lanes = decoder.core.in_width // LLR
        self._search, self._frames = MarkerSearch(lanes, model.marker), frames
        self._randomizer = model.chain.randomizer
        self._buffer = StreamBuffer(width, lanes, decoder.core.n, reach + BLOCK + GROUP)
        self._finding = (len(model.chain.marker) + BLOCK) // lanes + _PASSING

    def control(self, m: Module, events: Any, results: Any, verdicts: Any) -> None:
        """`results` has the decoder's status for each frame. It also drives the buffer's inputs."""
        raise NotImplementedError

    def elaborate(self, platform: object) -> Module:
        m, buffer, search, decoder = Module(), self._buffer, self._search, self._decoder
        events = Fifo(SHORT_EVENT, buffer.size // GROUP, buffer.in_luts)  # So it is never full.
        byte = beat_stream(8).members["payload"].shape
        frames = Fifo(byte, self._frames * decoder.core.k // 8, buffer.in_luts)
        add_blocks(m, buffer=buffer, search=search, events=events, decoder=decoder, frames=frames)
        self.take(m, buffer.input)
        wiring.connect(m, buffer.stored, search.llrs)
        m.d.comb += [
            search.restart.eq(buffer.restart),
            events.input.valid.eq(search.events.valid),
            events.input.payload.eq(search.events.payload),
        ]
        llrs = buffer.output
        if self._randomizer:
            add_blocks(m, derandomizer=(flipper := Scrambler(self._lanes, *self._randomizer, LLR)))
            wiring.connect(m, llrs, flipper.input)
            llrs = flipper.output
        connect_beats(m, llrs, decoder.input)

        assert self.status
        verdict = data.StructLayout({"keeps": 1, "closes": 1, "status": self.status})
        results, verdicts = _held(m, "result", decoder.user), _held(m, "verdict", verdict)
        decoded, (result_in, result), (verdict_in, verdict_out) = decoder.output, results, verdicts
        may_pass = ~decoded.p.last | result_in.ready
        connect_beats(m, decoded, frames.input)
        m.d.comb += [
            frames.input.valid.eq(decoded.valid & may_pass),
            decoded.ready.eq(frames.input.ready & may_pass),
            result_in.valid.eq(decoded.valid & decoded.p.last & frames.input.ready),
            result_in.payload.eq(decoded.p.user),
        ]
        m.d.sync += buffer.restart.eq(0)  # but for a pulse from the control
        self.control(m, whole_events(m, events.output, buffer.restart), result, verdict_in)
        self._release(m, frames.output, verdict_out)
        return m

    def _release(self, m: Module, frame: Any, verdict: Any) -> None:
        message, passes = self.output, verdict.valid & (self.output.ready | ~verdict.p.keeps)
        m.d.comb += [
            message.p.data.eq(frame.p.data),
            message.p.last.eq(frame.p.last & verdict.p.closes),
            message.p.user.eq(verdict.p.status),
            message.valid.eq(frame.valid & verdict.valid & verdict.p.keeps),
            frame.ready.eq(passes),
            verdict.ready.eq(passes & frame.valid & frame.p.last),
        ]


def _held(m: Module, name: str, layout: data.Layout) -> tuple[Any, Any]:
    """The two ends of a register that takes an item whenever it is empty."""
    sink, source = (stream.Signature(layout).create() for _ in range(2))
    name_ports(sink, f"next_{name}")
    name_ports(source, name)
    is_full = Signal(name=f"has_{name}")
    m.d.sync += is_full.eq(is_full & ~source.ready | ~is_full & sink.valid)
    m.d.comb += [
        sink.ready.eq(~is_full),
        source.valid.eq(is_full),
        source.payload.eq(delay(m, f"held_{name}", Cat(sink.payload), 1, ~is_full)),
    ]
    return sink, source
