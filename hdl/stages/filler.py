"""Filling a packet up to whole blocks."""

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...runtime.arguments import whole_number
from ...runtime.errors import InputError
from ..blocks.counters import FrameCounter
from ..blocks.naming import add_blocks
from .streams import add_skid_buffer, bit_stream, bit_text


class Filler(wiring.Component):
    """Cuts each frame of whole beats into frames of `beats` beats, and fills the last with `fill`.

    That is a beat's bits, as "1101". With each frame, `closes` says whether it was the last. A beat
    reaches `output` after a clock, and a stall of either stream reaches `input` after one.
    """

    def __init__(self, width: int, beats: int, fill: str) -> None:
        self._width, self._beats = int(width), whole_number("beats", beats, 1, 2**32)
        if len(bit_text("fill", fill)) != width:
            raise InputError(f"`fill=` has {len(fill)} bits. Give a whole beat, {width}.")
        self._fill = int(fill[::-1], 2)
        super().__init__(
            {
                "input": In(bit_stream(width)),
                "output": Out(bit_stream(width)),
                "closes": Out(stream.Signature(1)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        source, beat = self.input, add_skid_buffer(m, self.output)
        add_blocks(m, counter=(counter := FrameCounter(self._beats)))
        is_filling = Signal()
        may_end = ~(counter.last & self.closes.valid)
        m.d.comb += [
            source.ready.eq(beat.ready & may_end & ~is_filling),
            beat.valid.eq(may_end & (source.valid | is_filling)),
            beat.p.data.eq(Mux(is_filling, self._fill, source.p.data)),
            beat.p.bits.eq(self._width),
            beat.p.last.eq(counter.last),
            counter.step.eq(beat.valid & beat.ready),
        ]
        with m.If(self.closes.ready):
            m.d.sync += self.closes.valid.eq(0)
        has_ended = is_filling | source.p.last
        with m.If(counter.step):
            m.d.sync += is_filling.eq(has_ended & ~counter.last)
        with m.If(counter.step & counter.last):
            m.d.sync += [self.closes.valid.eq(1), self.closes.payload.eq(has_ended)]
        return m
