"""Solving the remainder: by elimination over the ring and a correction, or from a table."""

import hashlib
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...runtime.errors import InputError
from ...runtime.progress import progress
from ..algebra import gf2, ring
from ..algebra.gf2 import Bits
from ..algebra.reduction import Reduction
from .steps import Program, pack_frames, run, unpack_frames

MAX_CORRECTION_RANK = 96
MAX_TABLE_ROWS = 16_384
_MAX_RING_ROWS = 24
_PIVOTS_TRIED = 8
# A correction's patterns are found from random samples. Missing one has odds of 2^−_SPARE_SAMPLES.
_SPARE_SAMPLES = 128


@dataclass(frozen=True)
class Solution:
    """The register of each block column that was solved, and of any correction or table."""

    blocks: dict[int, int]
    correction: int | None = None
    table: int | None = None


@dataclass(frozen=True)
class _Pivot:
    """`row` is the only one left with an entry in `column`, once it is added to the `others`."""

    row: int
    column: int
    entries: dict[int, Bits]
    others: dict[int, Bits]


def solve_remainder(program: Program, reduction: Reduction, syndromes: list[int]) -> Solution:
    """Add steps that find the remainder's parity bits from its rows' `syndromes`."""
    positions, size = reduction.remainder_positions, reduction.lift.size
    columns = sorted({position // size for position in positions})
    pivots = _eliminate(reduction) if size > 1 and len(syndromes) <= _MAX_RING_ROWS else []
    patterns = _error_patterns(reduction, pivots, columns)
    if patterns is None:
        return _from_table(program, reduction, syndromes, columns)
    blocks = _substitute(program, pivots, list(syndromes))
    if not patterns:
        return Solution(blocks)

    # Each pattern has a 1 that no other has. The error there says whether the pattern applies.
    marks = [columns[(bit := mark - 1) // size] * size + bit % size for mark in patterns]
    errors = _exact_rows(reduction, marks) ^ _ring_rows(reduction, pivots, marks)
    correction = program.matrix(syndromes, gf2.to_ints(errors))
    spread = gf2.to_ints(gf2.from_ints(list(patterns.values()), len(columns) * size).T)
    for index, column in enumerate(columns):
        if any(rows := spread[index * size : (index + 1) * size]):
            fix = program.matrix([correction], rows)
            blocks[column] = program.sum([(blocks.get(column), 0), (fix, 0)]) or fix
    return Solution(blocks, correction=correction)


def _eliminate(reduction: Reduction) -> list[_Pivot]:
    """Elimination without division, which keeps the entries sparse.

    It takes pivots that are units on nearly all of the ring. What they lose, the correction mends.
    """
    lift = reduction.lift
    counts = Counter(position // lift.size for position in reduction.remainder_positions)
    entries = {c: reduction.remainder_column(c) for c in counts if 2 * counts[c] > lift.size}
    rows = {
        row: {column: entries[column][row] for column in entries}
        for row in range(len(reduction.peeling.leftover))
    }
    tolerated, pivots = min(MAX_CORRECTION_RANK, lift.size // 2), list[_Pivot]()
    while True:
        lightest = sorted(
            (np.count_nonzero(entry), -column, row)
            for row in rows
            for column, entry in rows[row].items()
            if entry.any()
        )
        ranked = [
            (ring.lost_dimensions(lift, rows[row][-negated], tolerated), weight, negated, row)
            for weight, negated, row in lightest[:_PIVOTS_TRIED]
        ]
        if not ranked or min(ranked)[0] > tolerated:
            return pivots
        _, _, negated, row = min(ranked)
        column, chosen = -negated, rows.pop(row)
        others = {other: rows[other].pop(column) for other in rows}
        others = {other: factor for other, factor in others.items() if factor.any()}
        for other, factor in others.items():
            for later, entry in rows[other].items():
                scaled = lift.convolve(chosen[column], entry)
                rows[other][later] = scaled ^ lift.convolve(factor, chosen[later])
        pivots.append(_Pivot(row, column, chosen, others))


def _substitute(program: Program, pivots: list[_Pivot], sums: list[int | None]) -> dict[int, int]:
    for pivot in pivots:
        for other, factor in pivot.others.items():
            scaled = (sums[other], pivot.entries[pivot.column])
            sums[other] = program.products([scaled, (sums[pivot.row], factor)])
    blocks: dict[int, int] = {}
    for pivot in reversed(pivots):
        known = [(blocks[column], pivot.entries[column]) for column in blocks]
        total = program.products([(sums[pivot.row], ring.one(program.lift)), *known])
        if (block := program.divide(total, pivot.entries[pivot.column])) is not None:
            blocks[pivot.column] = block
    return blocks


def _error_patterns(
    reduction: Reduction, pivots: list[_Pivot], columns: list[int]
) -> dict[int, int] | None:
    """A reduced basis of the ways in which the ring's answer can be wrong, or None if too many."""
    lift, size, positions = reduction.lift, reduction.lift.size, reduction.remainder_positions
    if not pivots and len(positions) > MAX_CORRECTION_RANK:
        return None
    program, count = Program(lift, len(columns)), MAX_CORRECTION_RANK + _SPARE_SAMPLES
    entries = zip(*map(reduction.remainder_column, columns), strict=True)
    blocks = _substitute(program, pivots, [program.products(enumerate(row)) for row in entries])

    parity = np.zeros((len(columns), size, count // 8), np.uint8)
    noise = hashlib.shake_128(b"samples").digest(len(positions) * count // 8)
    block, offset = np.divmod(positions, size)
    parity[np.searchsorted(columns, block), offset] = np.frombuffer(noise, np.uint8).reshape(
        len(positions), -1
    )
    registers = run(lift, program.steps, dict(enumerate(parity)))
    for column, register in blocks.items():
        parity[columns.index(column)] ^= registers[register]
    errors = gf2.Span(gf2.to_ints(unpack_frames(parity.reshape(-1, count // 8), count)))
    return errors.reduced_basis() if len(errors) <= MAX_CORRECTION_RANK else None


def _exact_rows(reduction: Reduction, wanted: list[int]) -> Bits:
    """For each position, the syndrome bits whose sum is its parity bit. A message bit has none."""
    positions, span = reduction.remainder_positions, reduction.remainder_span
    tags = {position: tag for tag, position in enumerate(positions)}
    found = [index for index, position in enumerate(wanted) if position in tags]
    rows = np.zeros((len(wanted), reduction.remainder_bits), np.uint8)
    rows[found] = span.tag_functionals([tags[wanted[i]] for i in found], reduction.remainder_bits)
    return rows


def _ring_rows(reduction: Reduction, pivots: list[_Pivot], wanted: list[int]) -> Bits:
    """The same for the ring's answer. It commutes with shifts, so one impulse a row tells all."""
    lift, size, count = reduction.lift, reduction.lift.size, len(reduction.peeling.leftover)
    rows = np.zeros((len(wanted), count, size), np.uint8)
    if pivots:
        program = Program(lift, count)
        blocks = _substitute(program, pivots, list(range(count)))
        impulses = pack_frames(np.kron(np.eye(count, dtype=np.uint8), ring.one(lift)))
        registers = run(lift, program.steps, dict(enumerate(impulses.reshape(count, size, -1))))
        for row, position in zip(rows, wanted, strict=True):
            if position // size in blocks:
                responses = unpack_frames(registers[blocks[position // size]], count)
                row[:] = responses[:, lift.subtract(position % size, np.arange(size))]
    return rows.reshape(len(wanted), -1)


def _from_table(
    program: Program, reduction: Reduction, syndromes: list[int], columns: list[int]
) -> Solution:
    positions, span = reduction.remainder_positions, reduction.remainder_span
    if len(positions) > MAX_TABLE_ROWS:
        raise InputError(
            f"encoding needs a table of {len(positions):,} rows, over the limit of "
            f"{MAX_TABLE_ROWS:,}. Use a shorter code, or one with a sparser parity part."
        )
    progress(f"inverting a table of {len(positions):,} rows")
    rows = span.tag_functionals(range(len(positions)), reduction.remainder_bits)
    table, size = program.matrix(syndromes, gf2.to_ints(rows)), reduction.lift.size
    masks = {position: 1 << row for row, position in enumerate(positions)}
    blocks = {
        column: program.matrix([table], (masks.get(column * size + h, 0) for h in range(size)))
        for column in columns
    }
    return Solution(blocks, table=table)
