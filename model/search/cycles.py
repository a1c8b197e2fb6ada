"""Count the shortest cycles of block rows of W, and change exponents until there are fewer.

Two walks of d steps that start at one check, never turn back and end at one node close a cycle of
length 2d, if there is none shorter. All checks of a block row look alike, so one of each will do.

`analysis` counts for any H, and cannot serve here: it takes 8 ms for a code that a descent judges
in 7 µs. Nor can this serve `info`: it needs full arrays, and numba takes 0.8 s to load.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...runtime.compiled import cached_njit
from ..algebra.abelian import AbelianGroup
from ..algebra.gf2 import Indices

_ANY = 2**62
# The cycles of the next length are counted only where that takes at most so many steps.
_MOST_STEPS_FOR_NEXT = 2**22
_BLOCK, _OFFSET, _BEHIND = range(3)

# Unsigned indices spare the compiled loops a test for negative ones.
_Table = NDArray[np.uint32]


class Cycles(NamedTuple):
    """The girth, and how many cycles have that length and the next. `longer` may be unknown."""

    girth: int
    shortest: int
    longer: int | None

    @property
    def cost(self) -> tuple[int, int, int]:
        return -self.girth, self.shortest, self.longer or 0


class _Space(NamedTuple):
    """The group H, and room for the walks from one check. Side 0 is the checks, side 1 the bits."""

    parts: _Table  # [element, factor]: what that factor adds to the index Ψ
    wrapped: _Table  # [factor, sum of two parts]: the part of the sum
    negated: _Table
    shifts: _Table  # [side, block, block across]: what that edge adds to an offset
    walks: _Table  # [side, walk]: where it ends, and the block it came from
    arrivals: _Table  # [block, offset], all zero between counts
    tally: Indices  # one entry: the steps taken


class CycleCounter:
    """For arrays of `rows` × `columns` permutation matrices over H, with 2 ≤ rows < columns."""

    def __init__(self, lift: AbelianGroup, rows: int, columns: int) -> None:
        orders = np.array([order for order in lift.orders if order > 1] or [1])
        spans = np.cumprod(orders[::-1])[::-1]
        elements = np.arange(lift.size)[:, None]
        # Until walks meet they end at different nodes, so one step on they take different edges.
        most_walks = max(rows * columns * lift.size, _MOST_STEPS_FOR_NEXT)
        self._size = lift.size
        self._space = _Space(
            (elements % spans - elements % (spans // orders)).astype(np.uint32),
            (np.arange(2 * lift.size) % spans[:, None]).astype(np.uint32),
            lift.negate(elements[:, 0]).astype(np.uint32),
            np.zeros((2, columns, columns), np.uint32),
            np.empty((2, most_walks, 3), np.uint32),
            np.zeros((columns, lift.size), np.uint32),
            np.zeros(1, np.int64),
        )

    @property
    def steps(self) -> int:
        """The work done so far. Unlike the time, it is the same on every machine."""
        return int(self._space.tally[0])

    def count(self, layout: Indices, exponents: Indices) -> Cycles:
        """The cycles of the array whose block (i, j) has the exponent `exponents[layout[i, j]]`."""
        return self.descend(layout, exponents, np.zeros((0, len(exponents)), np.int64))

    def descend(self, layout: Indices, exponents: Indices, moves: Indices) -> Cycles:
        """Try each move, and keep in `exponents` those that do no harm.

        A move is a row of new exponents, negative where one stays as it is.
        """
        depth, pairs, next_pairs = _descend(self._space, layout, exponents, moves)
        rows, columns = layout.shape
        shortest = pairs * self._size // depth
        if next_pairs < 0:
            return Cycles(2 * depth, shortest, None)
        # Two walks also meet if they go round a shortest cycle and share their first or last step.
        tails = (rows - 2) + ((rows if depth % 2 else columns) - 2)
        return Cycles(2 * depth, shortest, (next_pairs - tails * pairs) * self._size // (depth + 1))


@cached_njit(nogil=True)
def _descend(
    space: _Space, layout: Indices, exponents: Indices, moves: Indices
) -> tuple[int, int, int]:
    rows, columns = layout.shape
    best_depth, best_pairs, best_next = 0, 0, 0
    trial = exponents.copy()
    for move in range(-1, len(moves)):  # the first turn only measures the start
        for element in range(columns):
            stays = move < 0 or moves[move, element] < 0
            trial[element] = exponents[element] if stays else moves[move, element]
        for row in range(rows):
            for column in range(columns):
                shift = trial[layout[row, column]]
                space.shifts[0, row, column] = shift
                space.shifts[1, column, row] = space.negated[shift]
        depth, pairs, walks = 1, 0, rows * columns
        while pairs == 0:
            depth += 1
            walks *= (columns if depth % 2 else rows) - 1
            most = 0 if depth < best_depth else best_pairs if depth == best_depth else _ANY
            pairs = _meetings(space, rows, columns, depth, most)
        if pairs <= most:
            tied = depth == best_depth and pairs == best_pairs
            most, next_pairs = best_next if tied else _ANY, -1
            if walks * ((rows if depth % 2 else columns) - 1) <= _MOST_STEPS_FOR_NEXT:
                next_pairs = _meetings(space, rows, columns, depth + 1, most)
            if next_pairs <= most:
                best_depth, best_pairs, best_next = depth, pairs, next_pairs
                for element in range(columns):
                    exponents[element] = trial[element]
    return best_depth, best_pairs, best_next


@cached_njit()
def _meetings(space: _Space, rows: int, columns: int, depth: int, most: int) -> int:
    """The pairs of walks of `depth` steps with the same ends. It gives up once past `most`."""
    parts, wrapped, _, shifts, walks, arrivals, tally = space
    factors, pairs = len(wrapped), 0
    for root in range(rows):
        walks[0, 0, _BLOCK], walks[0, 0, _OFFSET], walks[0, 0, _BEHIND] = root, 0, columns
        count = 1
        for level in range(depth):
            side, extended = level % 2, 0
            old, new, degree = walks[side], walks[1 - side], rows if side else columns
            for walk in range(count):
                block, offset, behind = old[walk, _BLOCK], old[walk, _OFFSET], old[walk, _BEHIND]
                for across in range(degree - 1 if level else degree):
                    ahead = np.uint32(across + (across >= behind))
                    shift, at = shifts[side, block, ahead], np.uint32(extended + across)
                    if factors == 1:
                        end = wrapped[0, offset + shift]
                    else:
                        end = np.uint32(0)
                        for factor in range(factors):
                            end += wrapped[factor, parts[offset, factor] + parts[shift, factor]]
                    new[at, _BLOCK], new[at, _OFFSET], new[at, _BEHIND] = ahead, end, block
                extended += degree - 1 if level else degree
            count = extended
            tally[0] += count * (1 + factors // 2)
        ends = walks[depth % 2]
        for walk in range(count):
            pairs += arrivals[ends[walk, _BLOCK], ends[walk, _OFFSET]]
            arrivals[ends[walk, _BLOCK], ends[walk, _OFFSET]] += 1
        for walk in range(count):
            arrivals[ends[walk, _BLOCK], ends[walk, _OFFSET]] = 0
        if pairs > most:
            break
    return pairs
