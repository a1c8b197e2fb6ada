"""Which format a file is in, by its content alone."""

import re
from itertools import islice
from typing import Any

from ...runtime.errors import InputError
from ..code import Code
from ..limits import check_size
from .alist import has_degree_lists, non_binary, parse_alist
from .arrays import parse_matrix_market, parse_npy, parse_npz
from .cells import Row, bits_of
from .code_file import parse_code_file
from .matlab import parse_mat
from .reading import Reading
from .rows import read_rows, stated_sizes
from .table import commonest_width, parse_table
from .text import decode, plain

_ARRAY_READERS = {b"PK\x03\x04": parse_npz, b"\x93NUMPY": parse_npy, b"MATLAB 5.0 MAT": parse_mat}
_OTHER_FILES = {
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf"): "a compressed file. Unpack it first.",
    (b"\x89PNG", b"\xff\xd8\xff", b"%PDF-"): "a picture or a PDF. Give the matrix as numbers.",
    (b"\xd0\xcf\x11\xe0",): "an Office document. Save the table as CSV.",
    (b"MATLAB 7.3", b"\x89HDF"): "an HDF5 file. In MATLAB, save H with the option -v7.",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a pickle. Save H with save_npz.",
    (b"version https://git-lfs",): "a Git LFS pointer. Fetch the file with `git lfs pull`.",
    (b"<!DOCTYPE", b"<!doctype", b"<html"): "a web page. Download the raw file.",
    (b"{\\rtf",): "rich text. Save it as plain text.",
}
_CODE_FILE_KEY = re.compile(r"""^[ \t"']*(format|lift|group)[ \t"']*=""", re.MULTILINE | re.I)


def parse_code(data: bytes, name: str, z: int | None = None, **options: Any) -> Code:
    """The code in a file of any known format.

    >>> parse_code(b"1 2 4 0", "row", z=7)
    <Code 'row': 1×4 blocks over Z7>
    """
    Reading(name, z, **options).check_all_taken()
    for mark, reader in _ARRAY_READERS.items():
        if data.startswith(mark):
            return reader(data, name, z)
    for marks, verdict in _OTHER_FILES.items():
        if data[:256].lstrip().startswith(marks):
            raise InputError(f"this is {verdict}")
    text = plain(decode(data))
    if text[:256].lstrip().lower().startswith("%%matrixmarket"):
        return parse_matrix_market(text, name, z)
    if "=" in text and _CODE_FILE_KEY.search(text):
        return parse_code_file(text, name)
    rows = _rows(text)
    if _is_alist(rows):
        return parse_alist(rows, text, name, z)
    return parse_table(rows, name, z, stated_sizes(text, rows[0]))


def _rows(text: str) -> list[Row]:
    reader = read_rows(text)
    rows = list(islice(reader, 1))
    if not rows:
        raise InputError(
            "the file holds no matrix. Give a code file, an alist, a table of shifts, "
            "a matrix of 0 and 1, or a scipy .npz."
        )
    _check_first_row(rows[0])
    rows += reader
    return _unpack_bits(rows)


def _check_first_row(row: Row) -> None:
    """Refuse a matrix past the limits before the rest of it is read."""
    if row.packed:
        check_size(1, len(row.packed))
    elif row.width == 2:
        check_size(*sorted(row.values[:2].tolist()))
    elif row.values[:2].min() < 2:
        check_size(1, row.width)


def _unpack_bits(rows: list[Row]) -> list[Row]:
    """Rows of bits with nothing between them, perhaps under a header of the two sides."""
    start = int(rows[0].width == 2)
    body = rows[start:]
    if any(row.width > 1 for row in body) or not any(row.packed for row in body):
        return rows
    for row in body:
        if not (row.packed or row.is_bits):
            raise InputError(f"line {row.line} is non-binary. Write H with 0 and 1 only.")
    return rows[:start] + [_unpacked(row) for row in body]


def _unpacked(row: Row) -> Row:
    return Row(row.line, bits_of(row.packed)) if row.packed else row


def _is_alist(rows: list[Row]) -> bool:
    if has_degree_lists(rows):
        return True
    head, widths = rows[0].values.tolist(), [row.width for row in rows[:4]]
    if len(head) == 3 and widths == [3, 2, *head[:2]] and head[:2] != [2, 2]:
        raise non_binary(rows[0].line)
    if widths[0] != 2 or len(head) != 2 or min(head) < 1:
        return False
    if len(rows) == 1 or widths[1] == 2:
        return not all(row.is_bits for row in rows) or len(rows) > 2
    return commonest_width(rows[1:]) not in head and all(row.values.min() >= 0 for row in rows)
