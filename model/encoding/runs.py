"""Lists of positions, written short."""

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.gf2 import Indices


def runs(positions: ArrayLike) -> list[list[int]]:
    """The first and the last position of each run of neighbours.

    >>> runs([0, 1, 2, 7])
    [[0, 2], [7, 7]]
    """
    pieces = np.split(np.asarray(positions), np.flatnonzero(np.diff(positions) != 1) + 1)
    return [[int(piece[0]), int(piece[-1])] for piece in pieces if len(piece)]


def from_runs(pairs: list[list[int]]) -> Indices:
    return np.array([one for first, last in pairs for one in range(first, last + 1)], np.int64)


def spell_runs(positions: ArrayLike, most: int = 8) -> str:
    """As users write a list of columns.

    >>> spell_runs([0, 1, 2, 7]), spell_runs([0, 2, 4], most=2)
    ('0-2, 7', '0, 2, … (3 runs)')
    """
    pairs = runs(positions)
    shown = [f"{first}-{last}" if last > first else str(first) for first, last in pairs[:most]]
    return ", ".join(shown + [f"… ({len(pairs)} runs)"] * (len(pairs) > most))
