"""From a frame's length to the sizes of its beats."""

from amaranth.hdl import Module, Mux, Signal, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out


def length_job(most: int) -> stream.Signature:
    """A frame of 1 to `most` `bits`, and whether it `closes` its packet."""
    return stream.Signature(data.StructLayout({"bits": range(most + 1), "closes": 1}))


class BeatCounter(wiring.Component):
    """For each `job`, `sizes` gives the `bits` of each beat of a packed frame.

    `last` marks the frame's last beat, and `closes` that of a job that closes. The first comes two
    clocks after the job, and a clock is lost between frames. A stall holds it.
    """

    def __init__(self, width: int, most: int) -> None:
        self._width, self._most = width, most
        size = data.StructLayout({"bits": range(width + 1), "last": 1, "closes": 1})
        super().__init__({"job": In(length_job(most)), "sizes": Out(stream.Signature(size))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        job, sizes, width = self.job, self.sizes, self._width
        busy = Signal()
        closes = Signal(reset_less=True)
        # The bits after the beat that is due, less one. It is negative on the last beat.
        later = Signal(signed(max(self._most, width).bit_length() + 1), reset_less=True)
        is_last, advance = later[-1], ~sizes.valid | sizes.ready
        m.d.comb += job.ready.eq(~busy)
        with m.If(~busy | advance):
            m.d.sync += [
                busy.eq(Mux(busy, ~is_last, job.valid)),
                later.eq(Mux(busy, later - width, job.p.bits - (width + 1))),
            ]
        with m.If(~busy):
            m.d.sync += closes.eq(job.p.closes)
        with m.If(advance):
            m.d.sync += [
                sizes.valid.eq(busy),
                sizes.p.bits.eq(Mux(is_last, later[: len(sizes.p.bits)] + (width + 1), width)),
                sizes.p.last.eq(is_last),
                sizes.p.closes.eq(is_last & closes),
            ]
        return m
