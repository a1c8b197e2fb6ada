"""What is in a table but no part of the matrix: labels, and the gaps between several tables."""

from itertools import pairwise

import numpy as np

from ...runtime.errors import InputError
from .cells import Row
from .reading import Reading
from .rows import HEADER_NUMBERS, LABEL_HEADING, Sheet
from .shifts import TELLING_LENGTH


def split_tables(rows: list[Row]) -> list[list[Row]]:
    """A table ends where rows lie further apart than elsewhere. A header stays with its table."""
    steps = [after.line - before.line for before, after in pairwise(rows)]
    usual, tables = max(min(steps, default=1), 1), [rows[:1]]
    for step, row in zip(steps, rows[1:], strict=True):
        if step > usual and sum(one.width for one in tables[-1][:4]) > HEADER_NUMBERS:
            tables.append([])
        tables[-1].append(row)
    if len(tables) > 1 and len(tables[-1]) == 1 and rows[-1].is_bits:
        tables[-2:] = [tables[-2] + tables[-1]]  # a puncture row
    return tables


def chosen_table(sheet: Sheet, reading: Reading) -> list[Row]:
    if sheet.is_bracketed or reading.take("matrix") in (None, "all"):
        return sheet.rows
    tables = split_tables(sheet.rows)
    wanted, numbers = reading.take("matrix"), [str(index + 1) for index in range(len(tables))]
    if wanted not in numbers:
        raise InputError(f"`matrix=` is {wanted!r}. Give a number from 1 to {len(tables)}, or all.")
    return tables[numbers.index(wanted)]


def several_tables(tables: list[list[Row]]) -> str:
    return (
        f"the file seems to hold {len(tables)} tables, the second from line {tables[1][0].line}. "
        f"Choose one with `matrix=` 1 to {len(tables)}"
    )


def without_labels(
    body: list[Row], headings: list[str], reading: Reading, of_lists: bool = False
) -> list[Row]:
    """For a table with no header. Labels go unasked only where the file marks them as such."""
    labels = reading.take("labels") or _marked_labels(body, headings)
    if labels is None:
        _doubt_labels(body, reading, of_lists)
        named = filter(LABEL_HEADING.fullmatch, headings) if len(headings) == body[0].width else ()
        for heading in named:
            reading.doubt(
                f"the column headed {heading!r} is read as part of the matrix. Delete it, or give "
                f"`labels='column'` if it is the first. `labels='none'` keeps it."
            )
    if labels in ("row", "both"):
        body = body[1:]
    if not body or (labels in ("column", "both") and min(row.width for row in body) < 2):
        raise InputError("nothing is left without the labels. Leave out `labels=`.")
    return [_without_first(row) for row in body] if labels in ("column", "both") else body


def counts_up(values: np.ndarray, shortest: int) -> bool:
    return len(values) >= shortest and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def first_column(body: list[Row]) -> np.ndarray:
    return np.array([row.values[0] for row in body])


def _marked_labels(body: list[Row], headings: list[str]) -> str | None:
    top = body[0]
    has_empty_corner = len(body) > 1 and top.width == body[1].width - 1
    if has_empty_corner and counts_up(top.values, 3) and counts_up(first_column(body[1:]), 2):
        return "both"
    is_named = len(headings) == top.width and LABEL_HEADING.fullmatch(headings[0])
    return "column" if is_named and counts_up(first_column(body), 2) else None


def _doubt_labels(body: list[Row], reading: Reading, of_lists: bool) -> None:
    for what, values, shortest in (("row", body[0].values, 4), ("column", first_column(body), 3)):
        if counts_up(values, shortest) and not (of_lists and what == "row"):
            cause = f"the first {what}, from line {body[0].line}, counts up like labels"
            cure = f"Give `labels={what!r}` to drop it, or `labels='none'` to keep it."
            if len(values) >= TELLING_LENGTH and not of_lists:
                raise InputError(f"{cause}. {cure}")
            reading.doubt(f"{cause}, but is read as part of H. {cure}")


def _without_first(row: Row) -> Row:
    gaps = tuple(gap - 1 for gap in row.gaps if gap)
    if row.columns is None:
        return Row(row.line, row.values[1:], None, gaps)
    kept = row.columns > 0
    return Row(row.line, row.values[kept], row.columns[kept] - 1, gaps)
