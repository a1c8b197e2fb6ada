"""Sync markers and tail sequences."""

from amaranth.hdl import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .streams import add_skid_buffer, bit_stream, bit_text


class Wrapper(wiring.Component):
    """Sends `prefix`, then a frame of `input`, and then `suffix`. Both are bits, as "1101".

    The prefix starts a clock after the frame is offered. Each of the three starts a new beat, so a
    `Joiner` must follow if a packed frame is wanted. A beat leaves on each clock, and a stall
    reaches `input` after one.
    """

    def __init__(self, width: int, prefix: str, suffix: str = "") -> None:
        prefix, suffix = bit_text("prefix", prefix), bit_text("suffix", suffix)
        super().__init__({"input": In(bit_stream(width)), "output": Out(bit_stream(width))})
        self._before, self._after = (
            [bits[start : start + width] for start in range(0, len(bits), width)]
            for bits in (prefix, suffix)
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        source, beat = self.input, add_skid_buffer(m, self.output)
        parts = [*self._before, None, *self._after]
        due = Signal(len(parts), init=1)  # one-hot
        in_frame = due[len(self._before)]
        payload = source.payload.as_value() & in_frame.replicate(len(source.payload.as_value()))
        for is_due, bits in zip(due, parts, strict=True):
            if bits:
                fixed = beat.payload.shape().const({"data": int(bits[::-1], 2), "bits": len(bits)})
                payload |= fixed.as_value() & is_due.replicate(len(payload))
        m.d.comb += [
            beat.payload.as_value().eq(payload),
            beat.p.last.eq(due[-1] & (source.p.last | ~in_frame)),
            beat.valid.eq(source.valid | ~(due[0] | in_frame)),
            source.ready.eq(beat.ready & in_frame),
        ]
        with m.If(beat.valid & beat.ready & (source.p.last | ~in_frame)):
            m.d.sync += due.eq(due.rotate_left(1))
        return m
