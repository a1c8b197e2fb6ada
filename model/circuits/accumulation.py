"""How message beats add up to the syndrome, in accumulators that rotate with the stream.

The state is one register of b bits for each block row. It rotates on every beat by as much as the
stream has moved, so a lane of a block column always meets the same state bits. A subcode adds a
few state bits that do not rotate, for what the syndrome cannot tell.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..algebra.abelian import AbelianGroup
from ..algebra.gf2 import Bits, Indices
from ..code import Code
from .beat_layout import BeatLayout
from .sharing import Row

# A set of beats, as the bits of an integer.
Schedule = int
# For each exponent, the beats on which the state rotates by it.
Rotations = dict[int, Schedule]


class Term(NamedTuple):
    """Bit `source` of some signal on the beats of `schedule`, and 0 on the others."""

    source: int
    schedule: Schedule


@dataclass(frozen=True)
class Accumulation:
    """Of a message's `beats`, the first `prefill_beats` only fill a buffer.

    They enter together with the next beat. The newest beat is the top of the buffer, and `terms`
    are bits of the buffer. `taps` lists the terms that each state bit adds. The first `checks`
    state bits are blocks of `lift`, and have rotated by `final_rotation` after the last beat.
    """

    lift: AbelianGroup
    checks: int
    width: int
    beats: int
    prefill_beats: int
    terms: list[Term]
    taps: list[Row]
    rotations: Rotations
    final_rotation: int

    def for_final_state(self, matrix: np.ndarray) -> np.ndarray:
        """A matrix with a column for each syndrome bit, reordered to suit the final state."""
        size = self.lift.size
        starts = np.arange(0, self.checks, size)[:, None]
        return matrix[:, (starts + self.lift.add(np.arange(size), self.final_rotation)).ravel()]


def rotations_between(lift: AbelianGroup, totals: Indices, first: int) -> Rotations:
    """What takes the state from each of `totals` to the next, from beat `first` on."""
    rotations: Rotations = {}
    for beat, exponent in enumerate(lift.subtract(totals[1:], totals[:-1]).tolist(), first):
        rotations[exponent] = rotations.get(exponent, 0) | 1 << beat
    return rotations


def rows_in_use(code: Code, *matrices: np.ndarray) -> Indices:
    """The block rows that any of these reads. Each has a column for each syndrome bit."""
    used = np.any([matrix.any(axis=0) for matrix in matrices], axis=0)
    rows = np.flatnonzero(used.reshape(code.shape[0], -1).any(axis=1))
    return rows if len(rows) else np.arange(1)


def only_rows(code: Code, rows: Indices, matrix: Bits) -> Bits:
    size = code.lift.size
    return matrix[:, (rows[:, None] * size + np.arange(size)).ravel()]


def accumulate(
    code: Code, rows: Indices, message: BeatLayout, prefill: int, extra_sums: Bits
) -> Accumulation:
    """Only these block `rows` are kept. Each row of `extra_sums` adds the sum of those bits."""
    state_row, checks = {row: i for i, row in enumerate(rows.tolist())}, len(rows) * code.lift.size
    lift, size, width = code.lift, code.lift.size, message.width
    beats = np.maximum(message.beat, prefill)
    sources = (message.beat - beats + prefill) * width + message.lane
    totals: Indices = np.arange(message.beats) * width % size
    blocks, offsets = np.divmod(message.columns, size)
    relative = lift.subtract(offsets, totals[beats])

    schedules: dict[tuple[int, int, int, bytes], Schedule] = {}
    keys = zip(
        blocks.tolist(), sources.tolist(), relative.tolist(), map(bytes, extra_sums.T), strict=True
    )
    for key, beat in zip(keys, beats.tolist(), strict=True):
        schedules[key] = schedules.get(key, 0) | 1 << beat

    by_column: dict[int, list[tuple[int, int]]] = {}
    for row, column, exponent in code.terms.tolist():
        if row in state_row:
            by_column.setdefault(column, []).append((state_row[row], exponent))
    taps: list[list[int]] = [[] for _ in range(checks + len(extra_sums))]
    terms: list[Term] = []
    for (column, source, offset, extra), schedule in sorted(schedules.items()):
        if terms and column not in by_column and not any(extra):
            continue
        for row, exponent in by_column.get(column, ()):
            taps[row * size + lift.difference(offset, exponent)].append(len(terms))
        for index in np.flatnonzero(np.frombuffer(extra, np.uint8)):
            taps[checks + index].append(len(terms))
        terms.append(Term(source, schedule))
    return Accumulation(
        lift=lift,
        checks=checks,
        width=width,
        beats=message.beats,
        prefill_beats=prefill,
        terms=terms,
        taps=[tuple(row) for row in taps],
        rotations=rotations_between(lift, totals[prefill:], prefill + 1),
        final_rotation=int(totals[-1]),
    )
