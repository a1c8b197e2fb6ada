"""From the named arrays of a numpy, MATLAB or Octave file to the code."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ...runtime.errors import InputError
from ..code import Code
from ..limits import check_size
from .cells import LARGEST_NUMBER
from .circulants import read_ones
from .reading import Reading, cut_short
from .shifts import code_from_shifts, doubt_negatives, titled_size
from .sizes import SIZE_NAME


class Sparse(NamedTuple):
    """Indices count from 0. Entries at the same place add up."""

    shape: tuple[int, int]
    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray


class Variable(NamedTuple):
    """An array whose entries are read only if they are needed."""

    name: str
    shape: tuple[int, ...]
    load: Callable[[], np.ndarray | Sparse]


def code_from_variables(variables: list[Variable], reading: Reading) -> Code:
    arrays = [one for one in variables if len(one.shape) == 2 and max(one.shape) > 1]
    matrices = [one for one in arrays if min(one.shape) > 1 or one.name == "H"] or arrays
    chosen = matrices[reading.choose([one.name for one in matrices])]
    check_size(*chosen.shape)
    struct = re.escape(chosen.name.rpartition(".")[0])
    named = re.compile(rf"(?:{struct}\.)?{SIZE_NAME}", re.IGNORECASE).fullmatch
    stated = [one.load() for one in variables if set(one.shape) <= {1} and named(one.name)]
    numbers = [one.item() for one in stated if isinstance(one, np.ndarray)]
    sizes = {int(one) for one in numbers if isinstance(one, int | float) and one % 1 == 0}
    return code_from_array(chosen.load(), reading, sizes)


def code_from_array(
    array: np.ndarray | Sparse, reading: Reading, sizes: Iterable[int] = ()
) -> Code:
    """H itself or, if it is dense and holds more than 0 and 1, a table of shifts."""
    if isinstance(array, Sparse):
        return code_from_sparse(array, reading)
    if array.ndim != 2:
        raise InputError(f"the array has the shape {array.shape}. Save a matrix.")
    _check_numeric(array)
    shape = array.shape[0], array.shape[1]
    wrong = (array != 0) & (array != 1)
    if not wrong.any() and not reading.take("shifts"):
        check_size(*shape, int(np.count_nonzero(array)))
        rows, columns = np.nonzero(array)
        return read_ones(shape, rows, columns, reading)
    size = titled_size(set(sizes), "a variable in the file", reading)
    if size is not None:
        wrong = (array > LARGEST_NUMBER) | (array > np.floor(array))
    if size is None or wrong.any():
        row, column = np.unravel_index(wrong.argmax(), shape)
        raise InputError(
            f"H is non-binary: row {row + 1}, column {column + 1} holds {array[row, column]:g}. "
            f"Give 0 and 1, or whole shifts and their circulant size with `z=`."
        )
    check_size(shape[0] * size, shape[1] * size, int(np.count_nonzero(array >= 0)) * size)
    doubt_negatives(array[array < 0], reading)
    rows, columns = np.nonzero(array >= 0)  # NaN is a zero block, too
    terms = np.column_stack([rows, columns, array[rows, columns].astype(np.int64)])
    return code_from_shifts(shape, terms, size, reading)


def code_from_sparse(matrix: Sparse, reading: Reading) -> Code:
    shape, rows, columns, values = matrix
    check_size(*shape, len(values))
    _check_numeric(values)
    for indices, count in zip((rows, columns), shape, strict=True):
        if not ((indices >= 0) & (indices < count) & (indices == np.floor(indices))).all():
            raise cut_short(f"an entry lies outside the {shape[0]}×{shape[1]} matrix")
    places = rows.astype(np.int64) * shape[1] + columns.astype(np.int64)
    places, owners = np.unique(places, return_inverse=True)
    sums = np.bincount(owners, values.astype(np.float64), len(places))
    rows, columns = np.divmod(places, max(shape[1], 1))
    for index in np.flatnonzero((sums != 0) & (sums != 1))[:1]:
        raise InputError(
            f"H is non-binary: row {rows[index] + 1}, column {columns[index] + 1} holds "
            f"{sums[index]:g}. Give a matrix of 0 and 1, with each entry listed once."
        )
    return read_ones(shape, rows[sums == 1], columns[sums == 1], reading)


def _check_numeric(array: np.ndarray) -> None:
    if array.dtype.kind not in "biuf":
        raise InputError(f"the matrix has the type {array.dtype}. Save it as integers.")
