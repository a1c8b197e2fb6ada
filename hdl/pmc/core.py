"""The paper's encoder, put together."""

from functools import partial
from typing import Any

from amaranth.hdl import Module, Mux, Signal

from ...model.algebra import gf2
from ...model.code import Code
from ...model.encoding.encoding import Encoding, Passes
from ...runtime.errors import Unsuited
from ..blocks.framer import MessageFramer
from ..blocks.repeated import add_repeated
from ..blocks.rom import lookup
from ..core import DEFAULT_WIDTH, Core
from ..facts import Details
from .coefficients import CoefficientTable
from .control import PingPongControl
from .partial import PartialMultiplier
from .psi import PsiTable
from .registers import InputRegisters, OutputRegisters
from .switch import ProgrammableSwitch

MAX_RAM_BITS = 2**23
MAX_MULTIPLIERS = 8192
MAX_BLOCKS = 128

# Clocks beyond the paper's count: one to start on a full message, and one to read the RAMs.
EXTRA_CLOCKS = 2


def check_buildable(code: Code) -> None:
    size, blocks = code.lift.size, code.shape[1]
    if size < 2:
        raise Unsuited(f"pmc needs blocks, and {code.name} has none.")
    ram_bits = 2 * blocks * size**2
    if ram_bits > MAX_RAM_BITS or code.n > MAX_MULTIPLIERS or blocks > MAX_BLOCKS:
        raise Unsuited(
            f"pmc for {code.name} would have {blocks} PMCs, {code.n:,} MMs and {ram_bits:,} bits "
            f"of RAM. The limits are {MAX_BLOCKS}, {MAX_MULTIPLIERS:,} and {MAX_RAM_BITS:,}."
        )


class PmcCore(Core):
    """Loads a message, multiplies it pass by pass at one bit a clock, then sends the codeword.

    The next message loads while the codeword leaves.
    """

    def __init__(self, encoding: Encoding, width: int = DEFAULT_WIDTH) -> None:
        super().__init__(encoding, width, width)
        assert isinstance(encoding.mapping, Passes)
        self._passes, self._unit_derived = encoding.mapping.passes, encoding.mapping.unit_derived
        running = (len(self._passes) + 1) * encoding.code.lift.size
        self.latency = self.in_beats - 1 + running + EXTRA_CLOCKS
        self.clocks_per_frame = running + 1 + self.out_beats

    def details(self) -> Details:
        return {"passes": len(self._passes), "unit_derived": self._unit_derived}

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        passes, lift = self._passes, self.encoding.code.lift
        framer = MessageFramer(self.in_width, self.in_beats)
        framer.attach(m, self)
        m.submodules.control = control = PingPongControl(lift.size, len(passes))
        m.submodules.ri = inputs = InputRegisters(
            lift.size, [one.positions for one in passes], self.in_width
        )
        m.submodules.switch = switch = ProgrammableSwitch(passes[0].element.group)
        m.submodules.ro = outputs = OutputRegisters(lift.size, len(switch.routed), self.out_width)

        offsets = [one.offset for one in passes]
        offset = lookup(m, "offsets", offsets, len(switch.offset), control.product_pass)
        m.d.comb += [
            inputs.load.eq(framer.take),
            inputs.data.eq(framer.data),
            inputs.section.eq(control.section),
            inputs.address.eq(control.count),
            switch.products.eq(self._multiply(m, platform, control, inputs.bit)),
            switch.offset.eq(offset),
            outputs.add.eq(control.product_valid),
            outputs.address.eq(control.product_address),
            outputs.bits.eq(switch.routed),
            outputs.shift.eq(self.codeword.valid & self.codeword.ready),
            self.codeword.p.data.eq(outputs.data),
        ]
        self._sequence(m, framer, control)
        return m

    def _multiply(self, m: Module, platform: Any, control: PingPongControl, bit: Signal) -> Signal:
        code = self.encoding.code
        elements = [gf2.to_int(one.element.coefficients) for one in self._passes]
        m.submodules.u = table = CoefficientTable(elements, code.n)
        m.submodules.psi = psi = PsiTable(code.lift, inverse=True)
        m.d.comb += [table.section.eq(control.section), psi.key.eq(control.count)]
        products = Signal(code.shape[1])
        for block, product in enumerate(products):
            add_repeated(
                m,
                platform,
                "pmc",
                f"pmc{block}",
                partial(PartialMultiplier, code.lift),
                message=bit,
                position=psi.value,
                write=control.write,
                write_bank=control.write_bank,
                read=control.read,
                read_address=control.count,
                read_bank=control.read_bank,
                coefficients=table.element.word_select(block, code.lift.size),
                product=product,
            )
        return products

    def _sequence(self, m: Module, framer: MessageFramer, control: PingPongControl) -> None:
        loaded, finishing, beat = Signal(), Signal(), Signal(range(self.out_beats + 1))
        m.d.comb += [
            framer.allow.eq(~loaded),
            control.run.eq(loaded & ~self.codeword.valid),
            self.codeword.p.last.eq(beat == self.out_beats - 1),
        ]
        m.d.sync += [
            loaded.eq(Mux(loaded, ~control.done, framer.take & framer.last)),
            finishing.eq(control.done),
        ]
        with m.If(finishing):
            m.d.sync += self.codeword.valid.eq(1)
        with m.Elif(self.codeword.valid & self.codeword.ready):
            m.d.sync += [
                beat.eq(Mux(self.codeword.p.last, 0, beat + 1)),
                self.codeword.valid.eq(~self.codeword.p.last),
            ]
