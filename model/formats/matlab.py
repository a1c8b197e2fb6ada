"""MATLAB's .mat, versions 4 and 5. (-v6 and -v7 write version 5.)

A damaged file can crash scipy's reader. Here every length is checked against the bytes at hand.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from ...runtime.errors import InputError
from ..code import Code
from ..limits import MAX_ARRAY_BYTES, check_array_size, check_size
from .arrays import reporting_damage
from .reading import Reading
from .variables import Sparse, Variable, code_from_variables

MAX_VARIABLES = 10_000
_FILE_HEADER, _ARRAY_HEADER = 128, 1024  # bytes; the second is room for flags, shape and name
_MATRIX, _COMPRESSED = 14, 15
_SPARSE_CLASS, _NUMERIC_CLASSES = 5, range(5, 16)
_COMPLEX, _LOGICAL = 0x800, 0x200
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_VERSION_4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_VERSION_4_TEXT, _VERSION_4_SPARSE = 1, 2

Element = tuple[int, memoryview]


def is_mat(data: bytes) -> bool:
    return data.startswith(b"MATLAB 5.0 MAT") or _version_4_order(data) is not None


def parse_mat(data: bytes, reading: Reading) -> Code:
    with reporting_damage(".mat"):
        order = _version_4_order(data)
        found = _version_4(memoryview(data), order) if order else _version_5(memoryview(data))
        return code_from_variables(list(found), reading)


def _version_5(data: memoryview) -> Iterator[Variable]:
    order = {b"IM": "<", b"MI": ">"}.get(bytes(data[_FILE_HEADER - 2 : _FILE_HEADER]))
    if order is None:
        raise ValueError("no header")
    for count, element in enumerate(_elements(data[_FILE_HEADER:], order)):
        _check_count(count)
        fields = _elements(_unpacked(element, order, _ARRAY_HEADER), order)
        flags = int(_numbers(next(fields), order)[0])
        if flags & 0xFF in _NUMERIC_CLASSES:
            shape = tuple(_numbers(next(fields), order).astype(np.int64).tolist())
            name = bytes(next(fields)[1]).decode("ascii", "replace")
            if name:  # the one without is MATLAB's own workspace for objects
                yield Variable(name, shape, partial(_array, element, order, flags, shape))


def _elements(data: memoryview, order: str) -> Iterator[Element]:
    position = 0
    while position < len(data):
        kind, size = struct.unpack_from(order + "II", data, position)
        start, length = position + 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:  # up to four bytes share the tag
            kind, size, start, length = kind & 0xFFFF, kind >> 16, position + 4, 8
        if start + size > min(len(data), position + length):
            raise ValueError("an element runs past its end")
        yield kind, data[start : start + size]
        position += length


def _unpacked(element: Element, order: str, limit: int | None = None) -> memoryview:
    """The fields of a variable, or their first `limit` bytes."""
    kind, data = element
    if kind == _COMPRESSED:
        kind, size = struct.unpack(order + "II", zlib.decompressobj().decompress(data[:4096], 8))
        if limit:
            data = memoryview(zlib.decompressobj().decompress(data[: 16 * limit], limit))[8:]
        else:
            check_array_size(size)
            stream = zlib.decompressobj()
            data = memoryview(stream.decompress(data, min(size, MAX_ARRAY_BYTES) + 16))[8:]
            if not stream.eof:
                raise ValueError("no checksum where the variable ends")
    if kind != _MATRIX:
        raise ValueError("an element is no variable")
    return data


def _numbers(element: Element, order: str) -> np.ndarray:
    kind, data = element
    if kind not in _TYPES:
        raise ValueError(f"unknown type {kind}")
    return np.frombuffer(data, order + _TYPES[kind])


def _array(element: Element, order: str, flags: int, shape: tuple[int, ...]) -> np.ndarray | Sparse:
    _check_real(flags & _COMPLEX)
    if min(shape) < 0:
        raise ValueError("a negative size")
    is_sparse = flags & 0xFF == _SPARSE_CLASS
    if not is_sparse:
        check_array_size(math.prod(shape))
    fields = list(islice(_elements(_unpacked(element, order), order), 3, 6))
    if not is_sparse:
        return _numbers(fields[0], order).reshape(shape, order="F")
    rows, starts = (_numbers(field, order) for field in fields[:2])
    if len(starts) != shape[1] + 1 or starts[0] != 0 or not 0 <= starts[-1] <= len(rows):
        raise ValueError("the columns do not fit the entries")
    count = int(starts[-1])
    check_size(0, 0, count)
    kind, content = fields[2]
    # MATLAB marks the bytes of a sparse logical matrix as doubles.
    as_bytes = flags & _LOGICAL and len(content) in (count, len(rows))
    values = np.frombuffer(content, np.uint8) if as_bytes else _numbers((kind, content), order)
    weights = np.diff(starts.astype(np.int64))
    if len(values) < count or ((weights < 0) | (weights > count)).any():
        raise ValueError("the columns do not fit the entries")
    columns = np.repeat(np.arange(shape[1]), weights.astype(np.intp))
    return Sparse((shape[0], shape[1]), rows[:count], columns, values[:count])


def _version_4_order(data: bytes) -> str | None:
    """Version 4 has no mark, so the first variable's header must make sense."""
    for order, base in (("<", 0), (">", 1000)):
        kind, rows, columns, imaginary, length = struct.unpack(order + "5I", data[:20].ljust(20))
        fits = 0 <= kind - base <= 52 and kind % 10 < 3 and max(rows, columns) < 2**31
        if fits and imaginary < 2 and 1 < length < 256 and data[19 + length : 20 + length] == b"\0":
            return order
    return None


def _version_4(data: memoryview, order: str) -> Iterator[Variable]:
    position = count = 0
    while position < len(data):
        _check_count(count := count + 1)
        kind, rows, columns, imaginary, length = struct.unpack_from(order + "5I", data, position)
        dtype = np.dtype(order + _VERSION_4_TYPES[kind // 10 % 10])
        start = position + 20 + length
        name = bytes(data[position + 20 : start][:64]).rstrip(b"\0").decode("ascii", "replace")
        position = start + rows * columns * dtype.itemsize * (2 if imaginary else 1)
        if position > len(data):
            raise ValueError("a variable runs past the end")
        array = np.frombuffer(data, dtype, rows * columns, start).reshape(columns, rows).T
        if kind % 10 == _VERSION_4_SPARSE:  # row, column and value, and then the shape
            shape = int(array[-1, 0]), int(array[-1, 1])
            entries = Sparse(shape, array[:-1, 0] - 1, array[:-1, 1] - 1, array[:-1, 2])
            yield Variable(name, shape, partial(_if_real, entries, columns > 3))
        elif kind % 10 != _VERSION_4_TEXT:
            yield Variable(name, array.shape, partial(_if_real, array, imaginary))


def _if_real(array: np.ndarray | Sparse, is_complex: int) -> np.ndarray | Sparse:
    _check_real(is_complex)
    return array


def _check_real(is_complex: int) -> None:
    if is_complex:
        raise InputError("the matrix is complex. Save it as integers.")


def _check_count(count: int) -> None:
    if count > MAX_VARIABLES:
        raise InputError(
            f"the file is over the limit of {MAX_VARIABLES:,} variables. Save H alone."
        )
