"""A correction whose patterns repeat along each block, kept in a small register that rotates.

That takes the place of a mask for each correction bit in each lane, and of the ROM behind those.
"""

from dataclasses import dataclass

import numpy as np

from ....model.algebra import gf2
from ....model.algebra.abelian import AbelianGroup
from ....model.algebra.cosets import shifted
from ....model.algebra.gf2 import Bits, Indices
from ...logic.sharing import Row, matrix_rows
from ...logic.size import Size, sums_size

_MOST_BITS = 128  # in the register. Flips that need more count as irregular.
_MOST_INPUTS = 24  # which three levels of LUTs can sum, with room to spare


@dataclass(frozen=True)
class PeriodicFlips:
    """The register starts as the sums `load` of the correction bits.

    After each tail beat it becomes the sums `rotate` of its own bits. `reads` are more sums of
    those, one for each of the readout's.
    """

    load: list[Row]
    rotate: list[Row]
    reads: list[Row]

    def size(self) -> Size:
        return Size(sums_size([*self.load, *self.rotate, *self.reads]).luts, len(self.load))


def periodic_flips(
    lift: AbelianGroup, flips: Bits, first: int, rotation: int, reads: Indices
) -> PeriodicFlips | None:
    """The state has rotated by `first` at the first beat, and by `rotation` more at each other.

    `reads` are columns, as they lie in the state. None if the sums would not be short.
    """
    columns = np.arange(flips.shape[1])
    start, moved = shifted(lift, columns, np.array([first, rotation])).T
    span, pending = gf2.Span(), list(flips[:, start])
    while pending:
        if span.add(gf2.to_int(pattern := pending.pop())):
            pending.append(pattern[moved])
        if len(span) > _MOST_BITS:
            return None
    # A bit of the register is the pattern's value where only one of the basis has a 1.
    reduced = span.reduced_basis()
    marks, basis = np.array(list(reduced)) - 1, gf2.from_ints(list(reduced.values()), len(columns))
    load, rotate, read = (
        matrix_rows(matrix.T)
        for matrix in (flips[:, start[marks]], basis[:, moved[marks]], basis[:, reads])
    )
    is_short = all(len(row) <= _MOST_INPUTS for row in (*load, *rotate, *read))
    return PeriodicFlips(load, rotate, read) if is_short else None
