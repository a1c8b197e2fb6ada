"""Files of numbers that hold no binary H, and what to say of each."""

from itertools import pairwise

from ...runtime.errors import InputError
from .alist import non_binary
from .cells import Row
from .rows import Sheet

_NR_SETS = 8
_DVB_LENGTHS, _DVB_GROUP = (16200, 32400, 64800), 360


def refuse_lookalikes(sheet: Sheet, z: int | None) -> None:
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
            "sets. Those codes are built in, under names such as nr-bg1-z384: `codes('nr')` "
            "lists them. For another code, keep one set's column, and give "
            "`format='coordinates'`."
        )
    if _is_dvb(rows, z):
        raise _dvb()


def refuse_ragged(body: list[Row]) -> None:
    """Lists of several lengths with no zero block are no table with a slip in it."""
    widths = [row.width for row in body]
    if len(widths) - max(map(widths.count, set(widths))) < 2:
        return
    if any(row.values.min() < 0 or row.gaps for row in body) or all(row.is_bits for row in body):
        return
    ascending = all((row.values[1:] > row.values[:-1]).all() for row in body)
    if widths == sorted(widths, reverse=True) and not ascending:
        raise _dvb()
    raise InputError(
        "the lines differ in length and hold no zero block, so they look like lists of columns. "
        "If each is a row of H, give `format='rows'`. If they are DVB's addresses, those "
        "codes are built in: `codes('dvbs2')` lists some."
    )


def _dvb() -> InputError:
    return InputError(
        "this looks like a DVB table of parity addresses, which does not give H by itself. Those "
        "codes are built in, under names such as dvbs2-normal-r12: `codes('dvbs2')` lists "
        "some. If each line lists the columns of a row of H, give `format='rows'`."
    )


def _is_dvb(rows: list[Row], z: int | None) -> bool:
    if rows[0].width == 2:
        n, k = rows[0].values[:2].tolist()
        return n in _DVB_LENGTHS and k == _DVB_GROUP * (len(rows) - 1)
    # Padded to one width, as in a C array: a line for each 360 message bits, and large numbers.
    return (
        z == _DVB_GROUP
        and rows[0].width < len(rows) <= max(_DVB_LENGTHS) // _DVB_GROUP
        and min(row.values.min() for row in rows) >= 0
        and max(row.values.max() for row in rows) >= 3 * _DVB_GROUP
    )


def _is_lifting_sets(rows: list[Row]) -> bool:
    """Positions in order, each with eight shifts. The row may stand only where it changes."""
    entries = rows[rows[0].width == _NR_SETS :]
    if len(entries) < 6 or entries[0].width != _NR_SETS + 2:
        return False
    places, row = [], 0
    for entry in entries:
        if entry.width not in (_NR_SETS + 1, _NR_SETS + 2) or entry.values.min() < 0:
            return False
        row = int(entry.values[0]) if entry.width == _NR_SETS + 2 else row
        places.append((row, int(entry.values[-_NR_SETS - 1])))
    return 2 * row <= len(places) and all(before < after for before, after in pairwise(places))
