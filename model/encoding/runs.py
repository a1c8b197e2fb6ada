"""Lists of positions, written short."""

import numpy as np

from ..algebra.gf2 import Indices


def runs(positions: Indices) -> list[list[int]]:
    """The first and the last position of each run of neighbours.

    >>> runs(np.array([0, 1, 2, 7]))
    [[0, 2], [7, 7]]
    """
    pieces = np.split(positions, np.flatnonzero(np.diff(positions) != 1) + 1)
    return [[int(piece[0]), int(piece[-1])] for piece in pieces if len(piece)]


def from_runs(pairs: list[list[int]]) -> Indices:
    return np.array([one for first, last in pairs for one in range(first, last + 1)], np.int64)
