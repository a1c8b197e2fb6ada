"""Files that list where the ones are: each row's columns, or one position on each line."""

import re

import numpy as np

from ...runtime.errors import InputError
from ..code import Code
from ..limits import check_size
from .cells import Row
from .circulants import read_ones
from .reading import Reading
from .rows import Sheet
from .shifts import code_from_shifts, titled_size
from .variables import Sparse, code_from_sparse

_HEADINGS = (r"(block.?)?row.*|check.*|i", r"(block.?)?col.*|var.*|bit|j", r".*shift.*|val.*")


def is_peg(rows: list[Row]) -> bool:
    """n, the number of checks and perhaps the longest row's weight, above that many lists."""
    header, body = _split_peg(rows)
    if not body or min(header) < 1 or any(row.values.min() < 0 for row in body):
        return False
    n, checks, *weight = header
    width = max(row.width for row in body)
    if width == n or (width == checks and len(body) in (n, n + 1)):
        return False  # a table under its own size
    if weight:
        return weight == [width] and (len(body) == checks or width * width != n)
    return len(body) == checks and checks < max(row.values.max() for row in body) <= n


def parse_peg(rows: list[Row], reading: Reading) -> Code:
    header, body = _split_peg(rows)
    if not body:
        raise InputError("PEG's output starts with n, the checks and the row width. Add them.")
    n, checks, *weight = header
    check_size(checks, n)
    if len(body) != checks:
        raise InputError(
            f"this looks like PEG's lists of columns, but the header calls for {checks} rows and "
            f"{len(body)} end on line {body[-1].line}. Copy it again."
        )
    width = weight[0] if weight else None
    for row in [row for row in body if width not in (None, row.width)][:1]:
        reading.doubt(
            f"line {row.line} has {row.width} entries, and the header calls for {width}. "
            "If none is lost, pad it with 0."
        )
    return parse_row_lists(body, reading, n, from_one=bool(weight))


def _split_peg(rows: list[Row]) -> tuple[list[int], list[Row]]:
    widths = [row.width for row in rows[:3]]
    for layout in ([1, 1, 1], [2, 1], [2]):
        if widths[: len(layout)] == layout:
            header = [
                int(row.values[cell]) for row in rows[: len(layout)] for cell in range(row.width)
            ]
            return header, rows[len(layout) :]
    return [], []


def parse_row_lists(
    rows: list[Row], reading: Reading, n: int | None = None, from_one: bool = False
) -> Code:
    """Columns count from 1, unless a 0 stands where it cannot be padding."""
    _check_plain(rows)
    values = np.concatenate([row.values for row in rows]).astype(np.int64)
    owners = np.repeat(np.arange(len(rows)), [row.width for row in rows])
    leads = (values[:-1] == 0) & (values[1:] > 0) & (np.diff(owners) == 0)
    is_padded = len({row.width for row in rows}) == 1 and values.min() >= 0
    first = int(from_one or (not leads.any() and (is_padded or 0 not in values)))
    if first and leads.any():
        line = rows[owners[leads.argmax()]].line
        raise InputError(f"line {line} has 0 before a column. PEG counts from 1, and pads with 0.")
    owners, columns = owners[values >= first], values[values >= first] - first
    n = n or int(columns.max(initial=0)) + 1
    check_size(len(rows), n, len(columns))
    for index in np.flatnonzero(columns >= n)[:1]:
        raise InputError(
            f"line {rows[owners[index]].line} holds the column {columns[index] + first}. "
            f"Use {first} to {n - 1 + first}."
        )
    keys = np.sort(owners * n + columns)
    for key in keys[1:][keys[1:] == keys[:-1]][:1]:
        raise InputError(
            f"line {rows[key // n].line} holds the column {key % n + first} twice. List each once."
        )
    for column in np.flatnonzero(np.bincount(columns, minlength=n) == 0)[:1]:
        reading.doubt(
            f"no row lists column {column + first}, so no check covers that bit. Check that the "
            "file lists columns, and is whole. If it is right, export it as an alist."
        )
    return read_ones((len(rows), n), owners, columns, reading)


def coordinate_order(sheet: Sheet) -> list[int] | None:
    """Where the row, the column and any value stand, if the headings name just those."""
    count = len(sheet.headings)
    if count not in (2, 3):
        return None
    order = [
        index
        for pattern in _HEADINGS[:count]
        for index, heading in enumerate(sheet.headings)
        if re.fullmatch(pattern, heading, re.IGNORECASE)
    ]
    names = {re.sub(r"\d", "", heading) for heading in sheet.headings}
    fits = len(names) == count and all(row.width == count for row in sheet.rows)
    return order if fits and sorted(order) == list(range(count)) else None


def parse_coordinates(sheet: Sheet, reading: Reading) -> Code:
    """A row and a column on each line, and perhaps a bit or a shift."""
    rows = sheet.rows
    _check_plain(rows)
    for row in rows:
        if row.width != rows[0].width or row.width not in (2, 3) or row.values[:2].min() < 0:
            raise InputError(
                f"line {row.line} is no position. Give every line a row and a column, or every "
                "line a row, a column and a shift, with no header."
            )
    table = np.array([row.values for row in rows], np.int64)
    table = table[:, coordinate_order(sheet) or slice(None)]
    if len(table) > 2 and (np.sort(table[0, :2]) >= np.sort(table[:, :2].max(axis=0))).all():
        reading.doubt(
            f"line {rows[0].line} is read as a position, but may be the size of H. "
            "Delete it if it is, or move it to the end if not."
        )
    table[:, :2] -= int(table[:, :2].min() > 0)
    shape = int(table[:, 0].max()) + 1, int(table[:, 1].max()) + 1
    values = table[:, 2] if table.shape[1] == 3 else np.ones(len(table), np.int64)
    named = any("shift" in heading.lower() for heading in sheet.headings)
    if not named and not (values >> 1).any() and not reading.take("shifts"):
        return code_from_sparse(Sparse(shape, table[:, 0], table[:, 1], values), reading)
    size = titled_size(sheet.sizes, "the text above the list", reading)
    if size is None:
        raise InputError(
            "this is a list of rows, columns and shifts, or a non-binary matrix. For shifts, "
            "give the circulant size with `z=`. Only binary codes are read."
        )
    return code_from_shifts(
        shape, np.column_stack([table[:, :2], values])[values >= 0], size, reading
    )


def _check_plain(rows: list[Row]) -> None:
    for row in rows:
        if row.columns is not None:
            raise InputError(f"line {row.line} holds &, which a list cannot. List plain indices.")
