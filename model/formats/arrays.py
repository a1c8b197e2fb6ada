"""Files that numpy and scipy write. Sizes are checked before any array is read."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from ...runtime.arguments import flag
from ...runtime.errors import InputError
from ..algebra.abelian import AbelianGroup
from ..code import Code
from ..limits import check_array_size, check_size
from .circulants import code_from_ones


def parse_npz(data: bytes, name: str, z: int | None) -> Code:
    """A sparse matrix from `scipy.sparse.save_npz`, or one array from `numpy.savez`."""
    with reading(".npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.namelist()
        if not members or not all(member.endswith(".npy") for member in members):
            raise InputError(
                "this is a spreadsheet or a zip archive. Save the table as CSV, or unpack it."
            )
        shapes = {}
        for member in members:
            with archive.open(member) as file:
                shapes[member.removesuffix(".npy")] = _checked_shape(file)
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            if "format" not in shapes or "shape" not in shapes:
                return _from_dense(arrays[only_matrix(shapes)], name, z)
            checks, length = arrays["shape"].tolist()
        check_size(checks, length, math.prod(shapes["data"]))
        from scipy.sparse import load_npz

        return _from_sparse(load_npz(io.BytesIO(data)), name, z)


def parse_npy(data: bytes, name: str, z: int | None) -> Code:
    with reading(".npy"):
        _checked_shape(io.BytesIO(data))
        return _from_dense(np.load(io.BytesIO(data), allow_pickle=False), name, z)


def parse_matrix_market(text: str, name: str, z: int | None) -> Code:
    from scipy.io import mminfo, mmread

    data = text.strip().encode() + b"\n"
    with reading("Matrix Market"):
        checks, length, entries, layout, *_ = mminfo(io.BytesIO(data))
        check_size(checks, length, entries if layout == "coordinate" else 0)
        check_array_size(8 * entries)
        matrix = mmread(io.BytesIO(data))
        return (_from_dense if isinstance(matrix, np.ndarray) else _from_sparse)(matrix, name, z)


def format_npz(code: Code) -> bytes:
    from scipy.sparse import save_npz

    file = io.BytesIO()
    save_npz(file, code.H)
    return file.getvalue()


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """The libraries answer a damaged file with errors of a dozen classes."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"this {kind} file is cut short or damaged ({error!s:.100}). Save it again."
        ) from None


def _checked_shape(file: IO[bytes]) -> tuple[int, ...]:
    """The shape in the header of a .npy file."""
    npy = np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise InputError(
            "the file holds pickled objects, which are never loaded. "
            "Save H with scipy.sparse.save_npz."
        )
    if len(shape) == 2:
        check_size(shape[0], shape[1] if shape[0] > 2 else 0)  # two rows may be COO coordinates
    check_array_size(math.prod(shape) * dtype.itemsize)
    return shape


def only_matrix(shapes: dict[str, tuple[int, ...]]) -> str:
    matrices = [key for key, shape in shapes.items() if len(shape) == 2 and shape != (1, 1)]
    if len(matrices) == 1:
        return matrices[0]
    if "H" in matrices:
        return "H"
    found = f"the matrices {', '.join(matrices):.100}" if matrices else "no matrix"
    raise InputError(f"the file holds {found}. Save one matrix alone, or name it H.")


def _from_sparse(matrix: Any, name: str, z: int | None) -> Code:
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)  # scipy's compiled loops trust the indices
    matrix = matrix.tocoo()
    _check_numeric(matrix.data)
    matrix = matrix.astype(np.float64)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    for index in np.flatnonzero(matrix.data != 1)[:1]:
        raise InputError(
            f"H is non-binary: row {matrix.row[index] + 1}, column {matrix.col[index] + 1} holds "
            f"{matrix.data[index]:g}. Give a matrix of 0 and 1."
        )
    return code_from_ones(matrix.shape, matrix.row, matrix.col, name, z)


def _from_dense(array: np.ndarray, name: str, z: int | None) -> Code:
    """H itself or, with `z`, a table of shifts."""
    if array.ndim != 2:
        raise InputError(f"the array has the shape {array.shape}. Save a matrix.")
    _check_numeric(array)
    shape = array.shape[0], array.shape[1]
    wrong = (array != 0) & (array != 1)
    if not wrong.any():
        check_size(*shape, int(np.count_nonzero(array)))
        rows, columns = np.nonzero(array)
        return code_from_ones(shape, rows, columns, name, z)
    if z is not None:
        wrong = ~np.isfinite(array) | (array != np.floor(array))
    if z is None or wrong.any():
        row, column = np.unravel_index(wrong.argmax(), shape)
        raise InputError(
            f"H is non-binary: row {row + 1}, column {column + 1} holds {array[row, column]:g}. "
            f"Give 0 and 1, or whole shifts and their circulant size with {flag('z')}."
        )
    check_size(shape[0] * z, shape[1] * z, int(np.count_nonzero(array >= 0)) * z)
    rows, columns = np.nonzero(array >= 0)
    shifts = array[rows, columns].astype(np.int64) % z
    return Code(AbelianGroup((z,)), shape, np.column_stack([rows, columns, shifts]), name)


def _check_numeric(array: np.ndarray) -> None:
    if array.dtype.kind not in "biuf":
        raise InputError(f"the matrix has the type {array.dtype}. Save it as integers.")
