"""Peeling, bit by bit: each parity bit as a short sum of what is known before it.

Signals are numbered: first the syndrome, then each column of H, and then the registers made here.
"""

from dataclasses import dataclass

import numpy as np

from ....model.algebra.gf2 import Indices
from ....model.algebra.reduction import Reduction
from ....model.code import Code
from ...logic.sharing import LUT_INPUTS, Row

Sum = frozenset[int]
_REGISTER_INPUTS = LUT_INPUTS**2  # what two levels of LUTs can sum


@dataclass(frozen=True)
class PeeledBits:
    """`values` has the sum for each column that is not a message bit.

    Each of `registers` sums earlier signals, and is right `depths` clocks after the others are. A
    column that stands for itself must come from elsewhere. `promoted` are those that peeling could
    have found, but only too late.
    """

    values: dict[int, Sum]
    registers: dict[int, Row]
    depths: dict[int, int]
    promoted: list[int]

    def reached(self, columns: Indices) -> set[int]:
        """All the signals on which these columns depend."""
        found = {signal for column in columns.tolist() for signal in self.values[column]}
        for register in reversed(self.registers):
            if register in found:
                found.update(self.registers[register])
        return found


class BitRows:
    """The rows of H, in the order of a `Reduction`. `unpeeled` columns count as known."""

    def __init__(self, code: Code, reduction: Reduction, unpeeled: Indices) -> None:
        lift, offsets = code.lift, np.arange(code.lift.size)
        self._checks, self._first_register = code.checks, code.checks + code.n
        self._unpeeled = unpeeled.tolist()
        self._pivots = [
            pair
            for row, column in reduction.peeling.pivots
            for pair in zip(
                (row * lift.size + offsets).tolist(),
                (column * lift.size + lift.add(offsets, reduction.rows[row][column])).tolist(),
                strict=True,
            )
        ]
        rows = reduction.peeling.leftover
        self.leftover = [row * lift.size + offset for row in rows for offset in range(lift.size)]
        self._columns: list[list[int]] = [[] for _ in range(code.checks)]
        for row, column in np.column_stack(code.ones()).tolist():
            self._columns[row].append(column)

    def _sum(self, row: int, values: dict[int, Sum]) -> Sum:
        total = {row}
        for column in self._columns[row]:
            total ^= values.get(column, frozenset())
        return frozenset(total)

    def own_signals(self, columns: list[int]) -> dict[int, Sum]:
        return {column: frozenset([self._checks + column]) for column in columns}

    def syndrome(self, known: list[int]) -> dict[int, Sum]:
        """Each row's sum, with the `known` columns added in."""
        values = self.own_signals(known)
        return {row: self._sum(row, values) for row in range(self._checks)}

    def residues(self, known: list[int]) -> dict[int, Sum] | None:
        """The same for the leftover rows after peeling, or None if those are no short sums."""
        values = self.own_signals(known)
        for row, column in self._pivots:
            values[column] = self._sum(row, values)
            if len(values[column]) > 2 * LUT_INPUTS:
                return None
        sums = {row: self._sum(row, values) for row in self.leftover}
        return sums if sum(map(len, sums.values())) <= LUT_INPUTS * len(sums) else None

    def peel(self, clocks: int) -> PeeledBits:
        """No chain of registers is longer than `clocks`."""
        peeled = PeeledBits(self.own_signals(self._unpeeled), {}, {}, [])
        for row, column in self._pivots:
            signals = list(self._sum(row, peeled.values))
            while len(signals) > LUT_INPUTS:
                signals.sort(key=lambda signal: peeled.depths.get(signal, 0))
                inputs = signals[:_REGISTER_INPUTS]
                register = self._first_register + len(peeled.depths)
                peeled.registers[register] = tuple(sorted(inputs))
                peeled.depths[register] = peeled.depths.get(inputs[-1], 0) + 1
                signals = [*signals[_REGISTER_INPUTS:], register]
            if any(peeled.depths.get(signal, 0) > clocks for signal in signals):
                peeled.promoted.append(column)
                signals = [self._checks + column]
            peeled.values[column] = frozenset(signals)
        return peeled
