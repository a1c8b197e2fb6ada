"""The program of the table core."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from amaranth.hdl import Module
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...model.circuits.table_program import Instruction
from ..blocks.bits import delay
from ..blocks.rom import BLOCK_RAM_LATENCY, registered_lookup


def instruction_layout(instructions: Sequence[Instruction]) -> data.StructLayout:
    """Each field has as many bits as this program needs."""
    fields = [asdict(one) for one in instructions]
    return data.StructLayout(
        {key: max(1, *(one[key].bit_length() for one in fields)) for key in fields[0]}
    )


class InstructionRom(wiring.Component):
    """`instruction` is the one at `address`, `latency` clocks later. It never stalls."""

    latency = BLOCK_RAM_LATENCY

    def __init__(self, instructions: Sequence[Instruction]) -> None:
        self._instructions, self.layout = instructions, instruction_layout(instructions)
        super().__init__(
            {"address": In(range(max(2, len(instructions)))), "instruction": Out(self.layout)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        contents = [self.layout.const(asdict(one)).as_bits() for one in self._instructions]
        word = registered_lookup(m, "rom", contents, self.layout.size, self.address)
        m.d.comb += self.instruction.eq(delay(m, "fetched", word, self.latency - 1))
        return m
