"""Files that numpy and scipy write. Sizes are checked before any array is read."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

import numpy as np

from ...runtime.errors import InputError
from ..code import Code
from ..limits import check_array_size, check_size
from .reading import Reading
from .variables import Sparse, Variable, code_from_array, code_from_sparse, code_from_variables


def parse_npz(data: bytes, reading: Reading) -> Code:
    """A sparse matrix from `scipy.sparse.save_npz`, or one array from `numpy.savez`."""
    with reporting_damage(".npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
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
                found = [Variable(key, shapes[key], partial(arrays.get, key)) for key in shapes]
                return code_from_variables(found, reading)
            checks, length = arrays["shape"].tolist()
        check_size(checks, length, math.prod(shapes["data"]))
        from scipy.sparse import load_npz

        return _from_scipy(load_npz(io.BytesIO(data)), reading)


def parse_npy(data: bytes, reading: Reading) -> Code:
    with reporting_damage(".npy"):
        _checked_shape(io.BytesIO(data))
        return code_from_array(np.load(io.BytesIO(data), allow_pickle=False), reading, set())


def parse_matrix_market(text: str, reading: Reading) -> Code:
    from scipy.io import mminfo, mmread

    data = text.strip().encode() + b"\n"
    with reporting_damage("Matrix Market"):
        checks, length, entries, layout, kind, _ = mminfo(io.BytesIO(data))
        check_size(checks, length, entries if layout == "coordinate" else 0)
        check_array_size(8 * entries)
        # scipy passes over whatever follows an entry on its line.
        words = _count_words(re.sub(rb"%.*", b"", data))
        if layout == "coordinate" and words > 3 + entries * {"pattern": 2, "complex": 4}.get(
            kind, 3
        ):
            raise ValueError("more numbers than its header calls for")
        matrix = mmread(io.BytesIO(data))
        if isinstance(matrix, np.ndarray):
            return code_from_array(matrix, reading, set())
        return _from_scipy(matrix, reading)


def format_npz(code: Code) -> bytes:
    from scipy.sparse import save_npz

    file = io.BytesIO()
    save_npz(file, code.H)
    return file.getvalue()


@contextmanager
def reporting_damage(kind: str) -> Iterator[None]:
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


def _from_scipy(matrix: Any, reading: Reading) -> Code:
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)  # scipy's compiled loops trust the indices
    matrix = matrix.tocoo()
    return code_from_sparse(Sparse(matrix.shape, matrix.row, matrix.col, matrix.data), reading)


def _count_words(data: bytes) -> int:
    is_space = np.frombuffer(b" " + data, np.uint8) <= ord(" ")
    return int(np.count_nonzero(is_space[:-1] & ~is_space[1:]))
