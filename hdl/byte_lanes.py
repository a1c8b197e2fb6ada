"""The bit order within a byte, and the marks of a last beat's bytes. Any core can have these."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Value

from .core import Core
from .facts import Details, last_keep


class ByteLanes(Core):
    """`core`, with the top bit of each byte first if `bit_order` is msb. It adds no delay.

    With `tkeep`, the codeword's payload has `keep`: a bit for each byte that holds codeword bits.
    """

    def __init__(self, core: Core, bit_order: str, tkeep: bool) -> None:
        self._core, self.bit_order, self.tkeep = core, bit_order, tkeep
        self.user = core.user
        super().__init__(core.encoding, core.in_width, core.out_width)
        self.encodings = core.encodings
        self.latency, self.clocks_per_frame = core.latency, core.clocks_per_frame
        self.passes_ready = core.passes_ready

    def input_clocks(self) -> list[int]:
        return self._core.input_clocks()

    def output_clocks(self) -> list[int]:
        return self._core.output_clocks()

    def details(self) -> Details:
        return self._core.details()

    def elaborate(self, platform: Any) -> Module:
        core = self._core
        m = core.elaborate(platform)  # the same module, so that these wires add no hierarchy
        for source, sink in ((self.message, core.message), (core.codeword, self.codeword)):
            m.d.comb += [
                sink.p.data.eq(self._ordered(source.p.data)),
                *(sink.p[key].eq(source.p[key]) for key, _ in source.p.shape() if key != "data"),
                sink.valid.eq(source.valid),
                source.ready.eq(sink.ready),
            ]
        m.d.comb += self.frame_error.eq(core.frame_error)
        if self.tkeep and not core.tkeep:
            partial, whole = last_keep(self.n, self.out_width), 2 ** (self.out_width // 8) - 1
            m.d.comb += self.codeword.p.keep.eq(Mux(core.codeword.p.last, partial, whole))
        return m

    def _ordered(self, data: Value) -> Value:
        return Cat(data[bit ^ 7] for bit in range(len(data))) if self.bit_order == "msb" else data
