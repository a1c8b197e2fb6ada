"""The input registers, RI, and the output registers, RO."""

from collections.abc import Sequence
from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..facts import beats


class InputRegisters(wiring.Component):
    """Holds a message, loaded a beat at a time, as one register of `size` bits for each pass.

    `positions` lists the addresses that each pass fills, in message order. `bit` is address
    `address` of register `section`, or 0 if that pass leaves it out. It has no delay.
    """

    def __init__(self, size: int, positions: Sequence[Sequence[int]], width: int) -> None:
        self._size, self._positions = size, positions
        super().__init__(
            {
                "load": In(1),
                "data": In(width),
                "section": In(range(len(positions) + 1)),
                "address": In(range(size)),
                "bit": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        width, length = len(self.data), sum(map(len, self._positions))
        message = Signal(beats(length, width) * width, reset_less=True)
        with m.If(self.load):
            m.d.sync += message.eq(Cat(message[width:], self.data))

        bits, addressed = iter(message), []
        for used in self._positions:
            register: list[Value] = [Const(0, 1)] * self._size
            for address in used:
                register[address] = next(bits)
            addressed.append((Cat(register) >> self.address)[0])
        m.d.comb += self.bit.eq(Cat(addressed) >> self.section)
        return m


class OutputRegisters(wiring.Component):
    """`blocks` registers of `size` bits, in which the codeword adds up.

    With `add`, register s XORs bit s of `bits` into its bit `address`. With `shift`, the next
    beat moves onto `data`. Zeros follow it, so sending a codeword clears the registers.
    """

    def __init__(self, size: int, blocks: int, width: int) -> None:
        self._size = size
        super().__init__(
            {
                "add": In(1),
                "address": In(range(size)),
                "bits": In(blocks),
                "shift": In(1),
                "data": Out(width),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        codeword, selected = Signal(self._size * len(self.bits)), Signal(self._size)
        m.d.comb += [selected.eq(self.add << self.address), self.data.eq(codeword)]
        added = codeword ^ Cat(Mux(bit, selected, 0) for bit in self.bits)
        m.d.sync += codeword.eq(Mux(self.shift, codeword[len(self.data) :], added))
        return m
