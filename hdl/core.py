"""The ports and the facts that every core shares."""

from typing import Any

from amaranth.hdl import ClockDomain, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..model.encoding.encoder import Encoder


def beats(bits: int, width: int) -> int:
    return -(-bits // width)


def core_ports(in_width: int, out_width: int) -> dict[str, wiring.Member]:
    return {
        "aclk": In(1),
        "aresetn": In(1),
        "s_axis_tdata": In(in_width),
        "s_axis_tvalid": In(1),
        "s_axis_tready": Out(1),
        "s_axis_tlast": In(1),
        "m_axis_tdata": Out(out_width),
        "m_axis_tvalid": Out(1),
        "m_axis_tready": In(1),
        "m_axis_tlast": Out(1),
        "frame_error": Out(1),
    }


class Core(wiring.Component):
    """An encoder behind AXI4-Stream ports.

    With no stalls, `latency` counts the clocks from taking the first message beat to offering the
    first codeword beat, and a frame starts every `clocks_per_frame` clocks.
    """

    latency: int
    clocks_per_frame: int
    passes_ready = False  # whether m_axis_tready reaches s_axis_tready combinationally

    def __init__(self, encoder: Encoder, in_width: int, out_width: int) -> None:
        self.encoder = encoder
        self.in_width, self.out_width = in_width, out_width
        self.in_beats, self.out_beats = beats(encoder.k, in_width), beats(encoder.n, out_width)
        super().__init__(core_ports(in_width, out_width))

    def input_clocks(self) -> list[int]:
        """When an idle core takes each beat of a message, from the first."""
        return list(range(self.in_beats))

    def output_clocks(self) -> list[int]:
        """When it then offers each beat of the codeword."""
        return list(range(self.latency, self.latency + self.out_beats))

    def details(self) -> dict[str, Any]:
        """What `core.json` says of this architecture alone."""
        return {}

    def clocked_module(self) -> Module:
        m = Module()
        m.domains.sync = sync = ClockDomain()
        m.d.comb += [sync.clk.eq(self.aclk), sync.rst.eq(~self.aresetn)]
        return m
