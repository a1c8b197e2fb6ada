"""The input port's framing rules."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .core import Core


class MessageFramer(wiring.Component):
    """Turns an AXI4-Stream into messages of exactly `beats` beats.

    While `allow` is high, `take` marks each clock on which beat number `beat` stands on `data`,
    and `last` says that it ends the message. After an early `tlast` it makes up beats of zeros.
    `error` pulses a clock after an early or a missing `tlast`. `tready` depends on no other port
    of the stream.
    """

    def __init__(self, width: int, beats: int) -> None:
        self._beats = beats
        super().__init__(
            {
                "tdata": In(width),
                "tvalid": In(1),
                "tready": Out(1),
                "tlast": In(1),
                "allow": In(1),
                "take": Out(1),
                "data": Out(width),
                "beat": Out(range(max(2, beats))),
                "last": Out(1, init=beats == 1),
                "error": Out(1),
            }
        )

    def attach(self, m: Module, core: Core) -> None:
        m.submodules.framer = self
        m.d.comb += [
            self.tdata.eq(core.s_axis_tdata),
            self.tvalid.eq(core.s_axis_tvalid),
            self.tlast.eq(core.s_axis_tlast),
            core.s_axis_tready.eq(self.tready),
            core.frame_error.eq(self.error),
        ]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        padding = Signal()
        m.d.comb += [
            self.tready.eq(self.allow & ~padding),
            self.take.eq(self.allow & (self.tvalid | padding)),
            self.data.eq(Mux(padding, 0, self.tdata)),
        ]
        m.d.sync += self.error.eq(self.tvalid & self.tready & (self.tlast != self.last))
        if self._beats > 1:
            with m.If(self.take):
                m.d.sync += [
                    self.beat.eq(self.beat + 1),
                    self.last.eq(self.beat == self._beats - 2),
                    padding.eq((padding | self.tlast) & ~self.last),
                ]
            with m.If(self.take & self.last):  # apart, so that it becomes the flip-flops' reset
                m.d.sync += self.beat.eq(0)
        return m
