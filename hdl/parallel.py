"""The `parallel` core: the plan unrolled, with a codeword on every clock."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal

from ..model.circuits.pipeline import cut
from ..model.circuits.unroll import unroll
from ..model.encoding.systematic import SystematicEncoder
from ..model.errors import InputError
from .bits import Bit, bits_of, gather, hold, sums, words
from .core import Core, beats
from .framer import MessageFramer

DEFAULT_LEVELS = 2
MAX_FLIP_FLOPS = 1_000_000


class ParallelCore(Core):
    """A whole message in one beat, and a whole codeword in one beat.

    The pipeline moves as one, whenever its last stage is empty or is being read. So
    `m_axis_tready` reaches `s_axis_tready` through one gate.
    """

    passes_ready = True

    def __init__(
        self, encoder: SystematicEncoder, multiplier: str | None, levels: int | None
    ) -> None:
        super().__init__(encoder, 8 * beats(encoder.k, 8), 8 * beats(encoder.n, 8))
        self.circuit, self._methods = unroll(encoder.plan, multiplier)
        self._levels = levels or DEFAULT_LEVELS
        self._stages = cut(self.circuit, self._levels)
        if (count := sum(len(stage.registered) for stage in self._stages)) > MAX_FLIP_FLOPS:
            raise InputError(
                f"parallel would take {count:,} flip-flops, over the limit of {MAX_FLIP_FLOPS:,}. "
                "Raise --levels, or use --arch stream."
            )
        self.latency, self.clocks_per_frame = len(self._stages), 1

    def details(self) -> dict[str, Any]:
        return {
            "multipliers": self._methods,
            "levels": self._levels,
            "xor_gates": self.circuit.xors,
            "lut_depth": self.circuit.depth,
        }

    def elaborate(self, platform: Any) -> Module:
        m = self.clocked_module()
        framer = MessageFramer(self.in_width, 1)
        framer.attach(m, self)
        advance, valid = Signal(), Signal(self.latency)
        m.d.sync += valid.eq(Mux(advance, Cat(framer.take, valid[:-1]), valid))
        m.d.comb += [
            advance.eq(self.m_axis_tready | ~self.m_axis_tvalid),
            framer.allow.eq(advance),
            self.m_axis_tvalid.eq(valid[-1]),
            self.m_axis_tlast.eq(1),
        ]

        m.submodules.datapath = datapath = Module()
        circuit = self.circuit
        signals: list[Bit] = bits_of(self.s_axis_tdata)[: circuit.inputs]
        signals += [None] * len(circuit.gates)
        for index, stage in enumerate(self._stages):
            for level, computed in enumerate(stage.levels):
                gates = [circuit.gates[signal - circuit.inputs] for signal in computed]
                for word, part in words(f"sum{index}_{level}", len(gates)):
                    datapath.d.comb += word.eq(sums(signals, gates[part]))
                    for signal, bit in zip(computed[part], bits_of(word), strict=True):
                        signals[signal] = bit
            held = hold(datapath, f"stage{index}", [signals[i] for i in stage.registered], advance)
            for signal, bit in zip(stage.registered, held, strict=True):
                signals[signal] = bit
        codeword = gather(None if output is None else signals[output] for output in circuit.outputs)
        m.d.comb += self.m_axis_tdata.eq(codeword)
        return m
