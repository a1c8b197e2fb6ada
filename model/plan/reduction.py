"""The rank of H and the parity positions, from peeling and a small dense remainder."""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice

import numpy as np

from ..algebra import gf2
from ..algebra.abelian import AbelianGroup
from ..algebra.gf2 import Bits, Indices
from ..errors import InputError
from ..progress import progress
from .peeling import BlockRows, Peeling, block_rows, peel
from .ring import add_shifted

MAX_REMAINDER_BITS = 32_768
_PATIENCE = 32
_SEARCHED_BITS = 4096
_SETS_SCREENED = 200
_SETS_TRIED = 8


@dataclass
class Reduction:
    """H after peeling, with the parity in the block columns `candidates` as far as they allow.

    The remainder is the leftover rows, with the pivot columns eliminated.
    """

    lift: AbelianGroup
    rows: BlockRows
    columns: int
    candidates: Container[int]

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
                if lift.is_circulant or offset == lift.size - 1:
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


def best_reduction(first: Reduction) -> Reduction:
    """Choose the parity positions. Saved cores depend on this choice, so it must never change.

    The last columns carry the parity if they can. If not, the first ones do if they can and leave
    a smaller remainder. Otherwise a few sets of late block columns compete: a bit that must stand
    outside its set costs dense work.
    """
    size, count, columns, rank = first.lift.size, len(first.rows), first.columns, first.rank
    if first.parity_is_last:
        return first
    # With redundant rows, a pivot may have landed on a column that belongs to the message.
    later = first.among(range(columns - rank // size, columns))
    if rank < count * size and later.remainder_bits <= MAX_REMAINDER_BITS and later.parity_is_last:
        return later
    early = first.among(range(count))
    if early.remainder_bits < first.remainder_bits and early.candidate_rank == rank:
        return early
    best = first
    if size > 1 and count * size <= _SEARCHED_BITS:
        sets = islice(_late_sets(columns, min(columns, -(-rank // size))), _SETS_SCREENED)
        for chosen in islice((one for one in sets if _is_promising(first, one)), _SETS_TRIED):
            if best.candidate_rank == rank:
                break
            best = max(best, first.among(chosen), key=lambda one: one.candidate_rank)
    return best


def _is_promising(reduction: Reduction, chosen: set[int]) -> bool:
    """Over a 2-group, only an invertible set saves a table. Its value at x = 1 tells."""
    if reduction.lift.size.bit_count() > 1:
        return True
    weights = [[len(row.get(column, ())) % 2 for column in chosen] for row in reduction.rows]
    return gf2.rank(np.array(weights, np.uint8)) == len(chosen)


def _late_sets(columns: int, count: int) -> Iterator[set[int]]:
    """Sets of `count` block columns, those that start latest first."""
    for start in reversed(range(columns - count)):
        for rest in combinations(reversed(range(start + 1, columns)), count - 1):
            yield {start, *rest}
