"""What each step of a frame does."""

from collections.abc import Sequence

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay
from ..blocks.rom import BLOCK_RAM_LATENCY, registered_lookup
from ..logic.size import MOST_BITS_IN_LUTS


class InstructionRom(wiring.Component):
    """`instruction` is the one at `address`, `latency` clocks later. It never stalls.

    If few of them differ, one ROM numbers them and a second holds each once. That saves block RAM.
    """

    latency = BLOCK_RAM_LATENCY

    def __init__(self, instructions: Sequence[int], width: int) -> None:
        self._instructions = instructions
        super().__init__(
            {"address": In(range(max(2, len(instructions)))), "instruction": Out(width)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        width = len(self.instruction)
        numbers = {one: number for number, one in enumerate(dict.fromkeys(self._instructions))}
        bits = max(1, (len(numbers) - 1).bit_length())
        # Block RAM would leave no time for a second ROM behind it.
        largest = max(len(self._instructions) * bits, len(numbers) * width)
        if 2 * bits <= width and largest <= MOST_BITS_IN_LUTS:
            order = [numbers[one] for one in self._instructions]
            number = registered_lookup(m, "numbers", order, bits, self.address)
            word = registered_lookup(m, "rom", list(numbers), width, number)
        else:
            word = registered_lookup(m, "rom", self._instructions, width, self.address)
            word = delay(m, "fetched", word, self.latency - 1)
        m.d.comb += self.instruction.eq(word)
        return m
