"""The `sraa` core: the classic shift-register-adder-accumulator encoder, one bit a clock."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value

from ..model.circuits.generator_rows import plan_generator_rows
from ..model.encoding.encoding import Encoding
from ..model.encoding.systematic import SystematicEncoder
from .core import DEFAULT_WIDTH, Core
from .facts import Details
from .framer import MessageFramer
from .rom import lookup


class SraaCore(Core):
    """Each message bit adds a row of the dense generator to an accumulator, which then shifts out.

    Shift registers hold the row. They rotate within a block, and load from a ROM at each new one.
    """

    passes_ready = True

    def __init__(self, encoding: Encoding, width: int = DEFAULT_WIDTH) -> None:
        super().__init__(encoding, width, width)
        self._generator = plan_generator_rows(SystematicEncoder(encoding))
        self.clocks_per_frame = self.out_beats * width + len(self._generator.tail_positions)
        self.latency = self.output_clocks()[0]

    def input_clocks(self) -> list[int]:
        return [beat * self.in_width for beat in range(self.in_beats)]

    def output_clocks(self) -> list[int]:
        """Message bits in the tail take a clock each before the tail can leave."""
        head, late_bits = self._generator.head_bits, len(self._generator.tail_positions)
        ends = range(self.out_width, (self.out_beats + 1) * self.out_width, self.out_width)
        return [1 + bits + (late_bits if bits > head else 0) for bits in ends]

    def details(self) -> Details:
        tail = self.n - self._generator.head_bits
        return {"table_bits": len(self._generator.rows) * tail}

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        width, k, head = self.in_width, self.k, self._generator.head_bits
        framer = MessageFramer(width, self.in_beats)
        framer.attach(m, self)
        step = Signal(range(self.clocks_per_frame))
        incoming = Signal(width, reset_less=True)
        left = Signal(range(width + 1), name="bits_left")
        filled = Signal(range(width), name="bits_filled")
        in_head, in_message, at_end, advance, consume = (
            Signal(name=name) for name in ("in_head", "in_message", "at_end", "advance", "consume")
        )
        m.d.comb += [
            in_head.eq(step < head),
            in_message.eq(step < k),
            at_end.eq(step == self.clocks_per_frame - 1),
            advance.eq((self.codeword.ready | ~self.codeword.valid) & (~in_message | left.any())),
            consume.eq(advance & in_message),
            framer.allow.eq((left == 0) | (left == 1) & consume),
        ]
        with m.If(framer.take):
            m.d.sync += [
                incoming.eq(framer.data),
                left.eq(Mux(framer.last, (k - 1) % width + 1, width)),
            ]
        with m.Elif(consume):
            m.d.sync += [incoming.eq(incoming[1:]), left.eq(left - 1)]

        m.submodules.generator = generator = Module()
        m.submodules.accumulator = accumulator = Module()
        row, rom_address = self._row(generator, consume, in_head)
        tail = Signal(len(row))
        adding = Signal()
        # A message bit in the tail must come out as itself, whatever has gathered at its position.
        heads = Const(0, head // self.encoding.code.lift.size)
        gathered = (
            Cat(heads, *(tail[position] for position in self._generator.tail_positions))
            >> rom_address
        )[0]
        accumulator.d.comb += adding.eq(incoming[0] ^ gathered)
        added = Mux(in_message, tail ^ Mux(adding, row, 0), tail[1:])
        accumulator.d.sync += tail.eq(Mux(advance, added, tail))

        with m.If(self.codeword.ready):
            m.d.sync += self.codeword.valid.eq(0)
        with m.If(advance):
            m.d.sync += step.eq(Mux(at_end, 0, step + 1))
        with m.If(advance & (in_head | ~in_message)):
            m.d.sync += [
                self.codeword.p.data.eq(
                    Cat(self.codeword.p.data[1:], Mux(in_head, incoming[0], tail[0]))
                ),
                self.codeword.valid.eq(filled == width - 1),
                self.codeword.p.last.eq(at_end),
                filled.eq(Mux(filled == width - 1, 0, filled + 1)),
            ]
        return m

    def _row(self, m: Module, consume: Value, in_head: Value) -> tuple[Signal, Signal]:
        """The generator row of the next message bit, and the ROM word that it came from."""
        rows, size = self._generator.rows, self.encoding.code.lift.size
        row = Signal(self.n - self._generator.head_bits, init=rows[0])
        rom_address = Signal(range(max(2, len(rows))))
        shifts = Signal(range(max(2, size)))
        following = lookup(m, "rom", [*rows[1:], rows[0]], len(row), rom_address)
        reload = Signal()
        rotated = Cat(
            row[start : start + size].rotate_left(1) for start in range(0, len(row), size)
        )
        m.d.comb += reload.eq(~in_head | (shifts == size - 1))
        m.d.sync += row.eq(Mux(consume, Mux(reload, following, rotated), row))
        with m.If(consume):
            m.d.sync += shifts.eq(Mux(reload, 0, shifts + 1))
            with m.If(reload):
                m.d.sync += rom_address.eq(Mux(rom_address == len(rows) - 1, 0, rom_address + 1))
        return row, rom_address
