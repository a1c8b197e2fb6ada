"""A RAM from which a word can be read at any bit."""

from typing import Any

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..blocks.bits import delay
from ..blocks.naming import name_ports
from ..blocks.rom import BLOCK_RAM_LATENCY, NO_COLLISIONS
from .layouts import write_layout
from .schedule.engine import Engine
from .shifters import first_bits_mask, rotate_down, shift_latency


def _merge_latency(word_bits: int) -> int:
    """A rotator with an odd number of levels has time for the merge in its first clock."""
    return 1 - (word_bits - 1).bit_length() % 2


def read_latency(word_bits: int) -> int:
    return 1 + BLOCK_RAM_LATENCY + _merge_latency(word_bits) + shift_latency(word_bits)


class BlockRam(wiring.Component):
    """`latency` clocks later, `data` is a word's worth of bits from bit `bit` of word `address` on.

    A read finds each `write` of an earlier clock. Even and odd words lie in two banks, so that two
    neighbours are read at once.
    """

    def __init__(self, engine: Engine) -> None:
        self._words = engine.ram_words(engine.slots)
        self.latency = read_latency(engine.word_bits)
        super().__init__(
            {
                "write": In(write_layout(engine)),
                "address": In(range(self._words)),
                "bit": In(range(engine.word_bits)),
                "data": Out(engine.word_bits),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        write, width, banks = self.write, len(self.data), []
        write_address = delay(m, "write_address", write.address[1:], 1)
        write_data = delay(m, "write_data", write.data, 1)
        for odd, name in enumerate(("even", "odd")):
            ram = Memory(shape=width, depth=self._words // 2 + 1, init=[], attrs=NO_COLLISIONS)
            m.submodules[name] = ram
            writer, reader = ram.write_port(), ram.read_port()
            name_ports(writer, f"{name}_write")
            name_ports(reader, f"{name}_read")
            row = self.address[1:] if odd else self.address[1:] + self.address[0]
            m.d.comb += [
                writer.en.eq(
                    delay(m, f"writes_{name}", write.valid & (write.address[0] == odd), 1)
                ),
                writer.addr.eq(write_address),
                writer.data.eq(write_data),
                reader.addr.eq(delay(m, f"{name}_row", row, 1)),
            ]
            banks.append(delay(m, f"{name}_word", reader.data, BLOCK_RAM_LATENCY - 1))

        # Bits below `bit` come from the second word, and a rotation then puts them on top.
        bit = delay(m, "late_bit", self.bit, BLOCK_RAM_LATENCY - 1)
        starts_odd = delay(m, "starts_odd", self.address[0], BLOCK_RAM_LATENCY)
        from_odd = first_bits_mask(m, "second", bit, width) ^ starts_odd.replicate(width)
        from_odd = delay(m, "from_odd", from_odd, 1)
        merging = _merge_latency(width)
        both = delay(m, "both", banks[0] & ~from_odd | banks[1] & from_odd, merging)
        rotation = delay(m, "rotation", bit, 2 + merging)
        m.d.comb += self.data.eq(rotate_down(m, "rotated", both, rotation))
        return m
