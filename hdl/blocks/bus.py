"""Ports of up to thousands of bits, cut into words for the reason that `bits.py` gives."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any

from amaranth.hdl import Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from .bits import WORD, Bit, gather


class Bus(wiring.Signature):
    """A signature of numbered bits. Each of `groups` lists the bits of one or more words.

    Use it as `Out(Bus.of(count))`, and connect it with `m.d.comb += sink.eq(source.bits)`. A port
    that is one beat wide does not need it.

    Let the words match the registers that drive them. A connection then costs a simulator nothing,
    and keeps its name in the Verilog. No reset reaches the words, so those of an output can be the
    registers themselves.
    """

    def __init__(self, groups: Iterable[Sequence[int]]) -> None:
        self.parts = [
            group[at : at + WORD] for group in groups for at in range(0, len(group), WORD)
        ]
        super().__init__({f"word_{index}": Out(len(part)) for index, part in enumerate(self.parts)})

    @staticmethod
    def of(*widths: int) -> "Bus":
        """Fields of these widths, one above the other."""
        starts = accumulate(widths, initial=0)
        return Bus(range(start, stop) for start, stop in pairwise(starts))

    def create(self, *, path: Any = None, src_loc_at: int = 0) -> "BusPort":
        return BusPort(self, "_".join(map(str, path or ["bus"])))


class BusPort:
    """`bits` has every bit in order, and `words` has each signal with the numbers of its bits."""

    def __init__(self, signature: Bus, name: str) -> None:
        self.signature = signature
        self.words: list[tuple[Signal, Sequence[int]]] = []
        self.bits: list[Bit] = [None] * sum(map(len, signature.parts))
        for index, (key, member) in enumerate(signature.members.items()):
            word = Signal(member.shape, name=f"{name}_{index}", reset_less=True)
            setattr(self, key, word)
            self.words.append((word, signature.parts[index]))
            for position, number in enumerate(signature.parts[index]):
                self.bits[number] = word, position

    def eq(self, bits: Sequence[Bit]) -> list[Any]:
        assert len(bits) == len(self.bits)
        return [word.eq(gather(bits[number] for number in part)) for word, part in self.words]
