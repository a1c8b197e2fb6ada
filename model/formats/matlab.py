"""MATLAB's .mat, versions 4 and 5. (-v6 and -v7 write version 5.)

scipy reads it. Its compiled reader trusts the file's types and counts, so those are checked first.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..code import Code
from ..limits import MAX_ARRAY_BYTES, check_array_size
from .arrays import reporting_damage, sparse_entries
from .reading import Reading
from .variables import Variable, code_from_variables

_FILE_HEADER, _MATRIX, _COMPRESSED = 128, 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_SPARSE_CLASS, _PLAIN_CLASSES, _COMPLEX = 5, range(4, 16), 0x800


def is_mat(data: bytes) -> bool:
    """Version 4 has no mark, so its first variable's header must make sense."""
    for order, base in (("<", 0), (">", 1000)):
        kind, _, _, imaginary, length = struct.unpack(order + "5I", data[:20].ljust(20))
        if 0 <= kind - base <= 52 and imaginary < 2 and data[19 + length : 20 + length] == b"\0":
            return bool(length > 1)
    return data.startswith(b"MATLAB 5.0 MAT")


def parse_mat(data: bytes, reading: Reading) -> Code:
    from scipy.io import loadmat

    with reporting_damage(".mat"):
        if 0 not in data[:4]:  # which is how scipy tells version 5
            _elements(memoryview(data)[_FILE_HEADER:], "<" if data[126:128] == b"IM" else ">", [0])
        named = loadmat(io.BytesIO(data), chars_as_strings=False).items()
        found = [one for key, value in named if key[:2] != "__" for one in _variables(key, value)]
        return code_from_variables(found, reading)


def _variables(name: str, value: Any) -> Iterator[Variable]:
    """The arrays of numbers, also those in structs and cells."""
    if hasattr(value, "tocoo"):
        yield Variable(name, value.shape, lambda: sparse_entries(value))
    elif isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
        yield Variable(name, value.shape, lambda: value)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "OV":
        for index, member in enumerate(value.ravel("F"), 1):
            path = f"{name}.{index}" if value.size > 1 else name
            for field in value.dtype.names or [""]:
                yield from _variables(
                    f"{path}.{field}".strip("."), member[field] if field else member
                )


def _elements(data: memoryview, order: str, unpacked: list[int]) -> list[tuple[int, memoryview]]:
    """The type and the bytes of each element. `unpacked` counts the bytes of the whole file."""
    position, elements = 0, []
    while position < len(data):
        kind, size = struct.unpack_from(order + "II", data, position)
        start, length = position + 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:  # up to four bytes share the tag
            kind, size, start, length = kind & 0xFFFF, kind >> 16, position + 4, 8
        if start + size > min(len(data), position + length):
            raise ValueError("an element runs past its end")
        elements.append((kind, content := data[start : start + size]))
        if kind == _COMPRESSED:
            whole = zlib.decompressobj().decompress(content, MAX_ARRAY_BYTES + 1)
            unpacked[0] += len(whole)
            check_array_size(unpacked[0])
            _elements(memoryview(whole), order, unpacked)
        elif kind == _MATRIX and size:
            (_, flags), (_, sides), *fields = _elements(content, order, unpacked)
            word = struct.unpack(order + "II", flags)[0]
            count = 2 + 2 * (word & 0xFF == _SPARSE_CLASS) + bool(word & _COMPLEX)
            known = [kind in _DATA_TYPES for kind, _ in fields]
            if word & 0xFF in _PLAIN_CLASSES and known != [True] * count:
                raise ValueError("a variable lacks its numbers")
            if word & 0xFF <= 4 and math.prod(np.frombuffer(sides, order + "u4").tolist()) > size:
                raise ValueError("a cell, struct or text is larger than its content")
        position += length
    return elements
