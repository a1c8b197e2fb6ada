"""Parity from a table, a bit on every clock."""

from collections.abc import Sequence
from typing import Any

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.circuits.sharing import LUT_INPUTS
from ..blocks.bits import Bit, bits_of, delay, gather, register, words
from ..blocks.bus import Bus
from ..blocks.rom import BLOCK_RAM_LATENCY, registered_lookup


class TableParity(wiring.Component):
    """`parity` is row `row` of the table times `state`, `latency` clocks after `row`.

    `state` is read `state_delay` clocks after `row`. Bit i of a row stands for its bit
    `columns[i]`. One more row, of zeros, serves the clocks after the last parity bit. It never
    stalls.
    """

    state_delay = BLOCK_RAM_LATENCY

    def __init__(self, rows: Sequence[int], columns: Sequence[int]) -> None:
        self._rows, self._columns = [*rows, 0], columns
        # A row's products pass one level of LUTs that sums two, and then levels that sum four.
        self._levels = 1
        while LUT_INPUTS**self._levels < 2 * len(columns):
            self._levels += 1
        self.latency = self.state_delay + self._levels
        super().__init__(
            {
                "row": In(range(max(2, len(self._rows)))),
                "state": In(Bus.of(len(columns))),
                "parity": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        row = registered_lookup(m, "rom", self._rows, len(self._columns), self.row)
        row = delay(m, "fetched", row, self.state_delay - 1)
        state = [self.state.bits[column] for column in self._columns]
        bits: list[Bit] = []
        for word, part in words("products", len(state)):
            m.d.comb += word.eq(row[part] & gather(state[part]))
            bits += bits_of(word)
        # Each sum takes neighbours, which keeps its wires short.
        for level in range(self._levels):
            size, indices = LUT_INPUTS if level else LUT_INPUTS // 2, range(len(bits))
            groups = [tuple(indices[start : start + size]) for start in indices[::size]]
            bits = register(m, f"sum{level}", bits, groups)
        m.d.comb += self.parity.eq(gather(bits))
        return m
