"""The circulants of a matrix that is given bit by bit."""

import math

import numpy as np

from ...runtime.errors import InputError
from ..algebra.abelian import AbelianGroup
from ..algebra.gf2 import Indices
from ..code import Code
from ..limits import check_size
from .reading import Reading


def read_ones(shape: tuple[int, int], rows: Indices, columns: Indices, reading: Reading) -> Code:
    """As `code_from_ones`, for a file that does not say which of its sides has the checks."""
    if reading.is_transposed(shape):
        shape, rows, columns = (shape[1], shape[0]), columns, rows
    return code_from_ones(shape, rows, columns, reading.name, reading.z)


def code_from_ones(
    shape: tuple[int, int], rows: Indices, columns: Indices, name: str, z: int | None = None
) -> Code:
    """The code whose H has these distinct ones, over its largest circulant size or over `z`.

    >>> rows, columns = np.nonzero([[0, 1, 0, 1, 0, 0], [0, 0, 1, 0, 1, 0], [1, 0, 0, 0, 0, 1]])
    >>> code_from_ones((3, 6), rows, columns, "small").terms.tolist()
    [[0, 0, 1], [0, 1, 0]]
    """
    check_size(*shape, len(rows))
    if min(shape) < 1:
        raise InputError(f"H is {shape[0]}×{shape[1]}. Give it at least one row and one column.")
    rows, columns = rows.astype(np.int64), columns.astype(np.int64)
    sizes = _possible_sizes(shape, rows, columns)
    if z is None or z not in sizes or not _is_circulant(shape, rows, columns, z):
        largest = next(size for size in sizes if _is_circulant(shape, rows, columns, size))
        if z is not None:
            found = f"its circulant size is {largest}" if largest > 1 else "it has no circulants"
            raise InputError(f"`z=` is {z}, but H is given bit by bit and {found}. Leave out `z=`.")
        z = largest
    first = rows % z == 0
    terms = np.column_stack([rows[first] // z, *np.divmod(columns[first], z)])
    return Code(AbelianGroup((z,)), (shape[0] // z, shape[1] // z), terms, name)


def _possible_sizes(shape: tuple[int, int], rows: Indices, columns: Indices) -> list[int]:
    """Largest first. A weight can change only from one block to the next, which leaves few."""
    common = math.gcd(*shape)
    for indices, count in zip((rows, columns), shape, strict=True):
        changes = np.flatnonzero(np.diff(np.bincount(indices, minlength=count))) + 1
        common = int(np.gcd.reduce(changes, initial=common))
    return [size for size in range(common, 0, -1) if common % size == 0]


def _is_circulant(shape: tuple[int, int], rows: Indices, columns: Indices, size: int) -> bool:
    """Whether each diagonal of each block is full or empty."""
    if size == 1:
        return True
    # The first two rows of each block rule out most sizes, for little work.
    for kept, full in ((rows % size < 2, 2), (slice(None), size)):
        row, column = rows[kept], columns[kept]
        diagonals = row // size * shape[1] + column // size * size + (column - row) % size
        if (np.unique(diagonals, return_counts=True)[1] != full).any():
            return False
    return True
