"""Which format a file is in, by its content alone."""

import re
from collections.abc import Callable
from typing import Any

from ...runtime.errors import InputError
from ..code import Code
from . import pchk
from .alist import has_degree_lists, parse_alist
from .arrays import parse_matrix_market, parse_npy, parse_npz
from .cells import Row
from .code_file import parse_code_file
from .lists import coordinate_order, is_peg, parse_coordinates, parse_peg, parse_row_lists
from .lookalikes import refuse_lookalikes
from .matlab import is_mat, parse_mat
from .octave import is_octave, parse_octave
from .reading import Reading
from .rows import Sheet
from .script import read_text
from .sdfec import is_sdfec, parse_sdfec
from .table import commonest_width, parse_table
from .text import decode, plain

_BINARY: dict[str, Callable[[bytes, Reading], Code]] = {
    "mat": parse_mat,
    "npy": parse_npy,
    "npz": parse_npz,
    "pchk": pchk.parse_pchk,
}
_TEXT: dict[str, Callable[[str, Reading], Code]] = {
    "toml": lambda text, reading: parse_code_file(text, reading.name),
    "sdfec": parse_sdfec,
    "octave": parse_octave,
    "mtx": parse_matrix_market,
}
FORMATS = ("alist", "shifts", "dense", "rows", "peg", "coordinates", *_TEXT, *_BINARY)

_MARKS = {b"PK\x03\x04": "npz", b"\x93NUMPY": "npy", pchk.MARK: "pchk"}
_OTHER_FILES = {
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf"): "a compressed file. Unpack it first.",
    (b"\x89PNG", b"\xff\xd8\xff", b"%PDF-"): "a picture or a PDF. Give the matrix as numbers.",
    (b"\xd0\xcf\x11\xe0",): "an Office document. Save the table as CSV.",
    (b"MATLAB 7.", b"\x89HDF"): "an HDF5 file. In MATLAB, save H with the option -v7.",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a pickle. Save H with save_npz.",
    (b"version https://git-lfs",): "a Git LFS pointer. Fetch the file with `git lfs pull`.",
    (b"<!DOCTYPE", b"<!doctype", b"<html"): "a web page. Download the raw file.",
    (b"Octave-1-",): "Octave's binary format. Save H with the option -v7, or as text.",
    (b"\x80G\0\0",): "a generator from Radford Neal's make-gen. Give the .pchk file.",
    (b"{\\rtf",): "rich text. Save it as plain text.",
}
_CODE_FILE_KEY = re.compile(r"""^[ \t"']*(format|lift|group)[ \t"']*=""", re.MULTILINE | re.I)


def parse_code(data: bytes, name: str, z: int | None = None, **options: Any) -> Code:
    """The code in a file of any known format.

    >>> parse_code(b"1 2 4 0", "row", z=7)
    <Code 'row': 1×4 blocks over Z7>
    """
    reading = Reading(name, z, **options)
    code = _parse(data, reading)
    reading.check_all_taken()
    code.warnings = tuple(reading.doubts)
    return code


def _parse(data: bytes, reading: Reading) -> Code:
    kind = reading.take("format")
    if kind not in (None, *FORMATS):
        raise InputError(f"`format=` is {kind!r}. Give one of: {', '.join(FORMATS)}.")
    kind = kind or _binary_format(data)
    if kind in _BINARY:
        return _BINARY[kind](data, reading)
    text = plain(decode(data))
    kind = kind or _text_format(text)
    if kind in _TEXT:
        return _TEXT[kind](text, reading)
    sheet = read_text(text, reading)
    if not sheet.rows:
        raise InputError(
            "the file holds no matrix. Give a code file, an alist, a table of shifts, "
            "a matrix of 0 and 1, or a scipy .npz."
        )
    match kind or _numbers_format(sheet, reading):
        case "alist":
            return _parse_alist(sheet.rows, text, reading)
        case "peg":
            return parse_peg(sheet.rows, reading)
        case "rows":
            return parse_row_lists(sheet.rows, reading)
        case "coordinates":
            return parse_coordinates(sheet, reading)
    return parse_table(sheet, reading)


def _binary_format(data: bytes) -> str | None:
    if is_mat(data):
        return "mat"
    for marks, verdict in _OTHER_FILES.items():
        if data[:256].lstrip().startswith(marks):
            raise InputError(f"this is {verdict}")
    return next((kind for mark, kind in _MARKS.items() if data.startswith(mark)), None)


def _text_format(text: str) -> str | None:
    if text[:256].lstrip().lower().startswith("%%matrixmarket"):
        return "mtx"
    if "=" in text and _CODE_FILE_KEY.search(text):
        return "toml"
    if is_octave(text):
        return "octave"
    return "sdfec" if is_sdfec(text) else None


def _numbers_format(sheet: Sheet, reading: Reading) -> str | None:
    """None for a table, whose entries then tell shifts from bits."""
    if has_degree_lists(sheet.rows):
        return "alist"
    if coordinate_order(sheet):
        return "coordinates"
    refuse_lookalikes(sheet, reading.z)
    if is_peg(sheet.rows):
        return "peg"
    return "alist" if _is_alist(sheet.rows) else None


def _parse_alist(rows: list[Row], text: str, reading: Reading) -> Code:
    if sum(row.width for row in rows[:2]) < 2:
        raise InputError("an alist starts with the size of H. Write `columns rows`.")
    try:
        return parse_alist(rows, text, reading.name, reading.z)
    except InputError as error:
        if len(rows) < 4 or any(row.width != 2 for row in rows):
            raise
        raise InputError(
            f"{error} If each line is the row and the column of a 1, give `format='coordinates'`."
        ) from None


def _is_alist(rows: list[Row]) -> bool:
    """For one whose degree lists are left out, or damaged."""
    head, widths = rows[0].values.tolist(), [row.width for row in rows[:2]]
    if widths[0] != 2 or len(head) != 2 or min(head) < 1:
        return False
    if len(rows) == 1 or widths[1] == 2:
        return not all(row.is_bits for row in rows) or len(rows) > 2
    return commonest_width(rows[1:]) not in head and all(row.values.min() >= 0 for row in rows)
