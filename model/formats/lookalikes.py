"""What else a file of numbers may be. A format is advised only once it has been tried."""

from collections import Counter
from contextlib import suppress
from itertools import pairwise

import numpy as np

from ...runtime.errors import InputError
from .alist import non_binary
from .cells import Row
from .judge import unlike_a_code
from .lists import is_counted, parse_coordinates, parse_row_lists
from .reading import Reading
from .rows import Sheet

_NR_SETS = 8
_DVB_LENGTHS, _DVB_GROUP = (16200, 32400, 64800), 360
_LISTS = (
    ("the places of H's entries", parse_coordinates, "coordinates", None),
    ("each row's columns", parse_row_lists, "rows", None),
    ("each column's rows", parse_row_lists, "rows", "columns"),
)


def are_indices(rows: list[Row]) -> bool:
    """Whether a negative number stands only where it may be padding."""
    return not all(row.is_bits for row in rows) and not any(
        row.columns is not None or ((row.values[:-1] < 0) & (row.values[1:] >= 0)).any()
        for row in rows
    )


def advice_on_lists(sheet: Sheet, reading: Reading) -> str:
    """The options under which these numbers give a code, with no doubt about it, or nothing."""
    for what, parse, kind, side in _LISTS if are_indices(sheet.rows) else ():
        has_shifts = kind == "coordinates" and sheet.rows[-1].width == 3
        top = max(int(row.values[-1]) for row in sheet.rows) if has_shifts else 0
        trial = Reading("", (reading.z or top + 1) if top > 1 else None, checks_in=side)
        with suppress(InputError):
            code = parse(sheet, trial)
            # Numbers that each occur about once are no columns.
            is_code = code.checks <= code.n and 2 * len(code.terms) > 3 * code.shape[1]
            is_pairs = kind == "rows" and all(row.width == 2 for row in sheet.rows)
            if is_code and not is_pairs and not trial.doubts and not unlike_a_code(code):
                more = f" `checks_in={side!r}`" if side else " and `z=`" * bool(trial.z)
                more += ", without `z=`" if reading.z and not trial.z else ""
                return f"The lines seem to list {what}: give `format={kind!r}`{more}."
    return ""


def refuse_lookalikes(sheet: Sheet) -> None:
    rows = sheet.rows
    head, widths = rows[0].values[:4].tolist(), [row.width for row in rows[:4]]
    if widths[0] == 2 and sheet.headings in (["sparse"], ["dense"]):
        raise InputError(
            "this looks like a protograph, which counts edges and gives no shifts. "
            "Lift it first, and give the table of shifts or H."
        )
    if len(head) == 3 and len(rows) > 3:
        is_field = head[2] > 2 and head[2].bit_count() == 1 and head[0] != head[1]
        if (widths[1:] == [2, *head[:2]] and head[:2] != [2, 2]) or (
            is_field and widths[1:3] == head[:2] and len(rows) >= 3 + min(head[:2])
        ):
            raise non_binary(rows[0].line)
    if _is_lifting_sets(rows):
        raise InputError(
            "this looks like a 5G NR table, with a row, a column and a shift for each of 8 lifting "
            "sets. Those codes are built in, under names such as nr-bg1-z384: `codes('nr')` lists "
            "them. For another code, keep one set's column, under the headings row, col and shift."
        )
    if widths[0] == 2 and head[0] in _DVB_LENGTHS and head[1] == _DVB_GROUP * (len(rows) - 1):
        raise _addresses(f"line {rows[0].line} gives n and k, above a line for each 360 bits")


def refuse_lists(body: list[Row], reading: Reading) -> None:
    """Lists with no zero block are no table with a slip in it."""
    if not are_indices(body) or any(row.gaps for row in body):
        return
    if is_counted(body) and len({int(row.values[0]) for row in body}) > 1:
        raise _addresses("each line is a count and then that many numbers")
    if len(body) - max(Counter(row.width for row in body).values()) > 1:
        raise _addresses("the lines differ in length and hold no zero block")
    is_tall = reading.z == _DVB_GROUP and body[0].width < len(body)
    if is_tall and max(row.values.max() for row in body) >= 3 * _DVB_GROUP:
        raise _addresses("there are more lines than columns, and numbers far over Z")
    ascending = [all((np.diff(row.values[i::2]) > 0).all() for row in body) for i in (0, 1)]
    if len(body) > 2 and body[0].width >= 6 and ascending[0] != ascending[1]:
        reading.doubt("the lines may be pairs of column and shift. If not, give `format='shifts'`.")


def _addresses(sign: str) -> InputError:
    return InputError(
        f"{sign}, so these are no shifts, and as lists of ones they give no code. They may be "
        "pairs of column and shift, or parity addresses as in DVB or ATSC 3.0. Build H by their "
        "rule and save it as an alist, unless `codes('dvbs2')` lists the code."
    )


def _is_lifting_sets(rows: list[Row]) -> bool:
    """Positions in order, each with eight shifts. The row may stand only where it changes."""
    entries, places = rows[rows[0].width == _NR_SETS :], [[0, -1]]
    for entry in entries:
        if entry.width - _NR_SETS not in (1, 2) or entry.values.min() < 0:
            return False
        places.append([places[-1][0], *entry.values[:-_NR_SETS].tolist()][-2:])
    is_long = len(entries) >= max(6, 2 * places[-1][0]) and entries[0].width == _NR_SETS + 2
    return is_long and all(before < after for before, after in pairwise(places))
