"""The rank of H and the parity positions, from peeling and a small dense remainder."""

from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...runtime.errors import InputError
from ...runtime.progress import progress
from . import gf2
from .abelian import AbelianGroup
from .gf2 import Bits, Indices
from .peeling import BlockRows, Peeling, block_rows, peel
from .ring import add_shifted

MAX_REMAINDER_BITS = 32_768
_PATIENCE = 32


@dataclass(eq=False)
class Reduction:
    """H after peeling, with the parity in the block columns `candidates` as far as they allow.

    The remainder is the leftover rows, with the pivot columns eliminated. With `allowed`, no other
    positions may carry parity.
    """

    lift: AbelianGroup
    rows: BlockRows
    columns: int
    candidates: Container[int]
    allowed: Container[int] | None = None

    @cached_property
    def peeling(self) -> Peeling:
        return peel(self.rows, self.candidates)

    def among(self, candidates: Container[int]) -> "Reduction":
        return Reduction(self.lift, self.rows, self.columns, candidates)

    @property
    def remainder_bits(self) -> int:
        return len(self.peeling.leftover) * self.lift.size

    @cached_property
    def _packed_remainder(self) -> Bits:
        """Indexed by block column and exponent, with one bit for each leftover row."""
        lift, leftover = self.lift, self.peeling.leftover
        if self.remainder_bits > MAX_REMAINDER_BITS:
            raise InputError(
                f"{self.remainder_bits:,} rows of H need dense elimination, over the limit of "
                f"{MAX_REMAINDER_BITS:,}. Use a shorter code, or one with a sparser parity part."
            )
        packed = np.zeros((self.columns, lift.size, -(-len(leftover) // 8)), np.uint8)
        for index, row in enumerate(leftover):
            for column, exponents in self.rows[row].items():
                packed[column, exponents, index // 8] ^= 1 << index % 8
        for row, pivot in reversed(self.peeling.pivots):
            if packed[pivot].any():
                factor, (shift,) = packed[pivot].copy(), self.rows[row][pivot]
                for column, exponents in self.rows[row].items():
                    for exponent in exponents:
                        add_shifted(lift, packed[column], factor, lift.difference(shift, exponent))
        return packed

    def remainder_column(self, column: int) -> Bits:
        """One element of F2[H] for each leftover row."""
        count = len(self.peeling.leftover)
        return np.unpackbits(self._packed_remainder[column], 1, count, "little").T

    def _extend_basis(self, positions: list[int], span: gf2.Span, inside: bool) -> None:
        """Add columns from the right, out of the candidates or out of the others."""
        lift, indices = self.lift, np.arange(self.lift.size)
        negated = lift.negate(indices)
        # With redundant rows the span never fills. A few parities then rule out most columns.
        tests, misses = list[int](), 0
        nonzero = np.flatnonzero(self._packed_remainder.any(axis=(1, 2))).tolist()
        for column in (c for c in reversed(nonzero) if (c in self.candidates) == inside):
            entries = self.remainder_column(column)[:, negated]
            for offset in reversed(range(lift.size)):
                if len(span) == self.remainder_bits:
                    return
                if self.allowed is not None and column * lift.size + offset not in self.allowed:
                    continue
                vector = gf2.to_int(entries[:, lift.add(indices, negated[offset])])
                known = tests and not any((test & vector).bit_count() % 2 for test in tests)
                if not known and span.add(vector, 1 << len(positions)):
                    positions.append(column * lift.size + offset)
                    tests, misses = [], 0
                    if len(span) % 1024 == 0:
                        progress(f"eliminating: {len(span):,} of {self.remainder_bits:,} rows")
                    continue
                misses += 1
                if misses == _PATIENCE and self.remainder_bits - len(span) <= _PATIENCE:
                    tests = span.annihilator(self.remainder_bits)
                if self.allowed is None and (lift.is_circulant or offset == lift.size - 1):
                    break  # the span is closed under shifts, so the block has no more to give

    @cached_property
    def _candidate_basis(self) -> tuple[list[int], gf2.Span]:
        basis = list[int](), gf2.Span()
        self._extend_basis(*basis, inside=True)
        return basis

    @property
    def candidate_rank(self) -> int:
        """The parity bits that the candidates can carry."""
        return len(self.peeling.pivots) * self.lift.size + len(self._candidate_basis[0])

    @cached_property
    def remainder_basis(self) -> tuple[list[int], gf2.Span]:
        """Positions whose columns span the remainder, and that span, tagged in their order."""
        basis = list(self._candidate_basis[0]), self._candidate_basis[1].copy()
        self._extend_basis(*basis, inside=False)
        return basis

    @cached_property
    def parity_positions(self) -> Indices:
        size = self.lift.size
        whole = np.array([column for _, column in self.peeling.pivots], np.int64)
        peeled = (whole[:, None] * size + np.arange(size)).ravel()
        return np.sort(np.concatenate([peeled, np.array(self.remainder_basis[0], np.int64)]))

    @property
    def rank(self) -> int:
        return len(self.parity_positions)

    @property
    def parity_is_last(self) -> bool:
        return bool((self.parity_positions >= self.columns * self.lift.size - self.rank).all())


def first_reduction(lift: AbelianGroup, shape: tuple[int, int], terms: Indices) -> Reduction:
    """Any reduction gives the rank. This one tries the last columns, and else the first."""
    count, columns = shape
    late = Reduction(lift, block_rows(terms, count), columns, range(columns - count, columns))
    if late.remainder_bits > MAX_REMAINDER_BITS:
        return min(late, late.among(range(count)), key=lambda one: one.remainder_bits)
    return late
