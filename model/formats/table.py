"""Tables: one shift for each circulant, or one bit for each entry of H."""

from collections import Counter
from itertools import accumulate

import numpy as np

from ...runtime.errors import InputError
from ...runtime.progress import notice
from ..code import Code
from ..limits import check_size, check_written_size
from .cells import ZERO_BLOCK, Row
from .circulants import code_from_ones
from .layout import chosen_table, several_tables, split_tables, without_labels
from .lookalikes import refuse_lists
from .reading import Reading, cut_short, disagree
from .rows import Sheet
from .shifts import TELLING_LENGTH, circulant_size, code_from_shifts, doubt_negatives, titled_size
from .variables import code_from_array

_ADD_HEADER = "put the line `columns rows Z` above the table"


def commonest_width(rows: list[Row]) -> int:
    """The width of the table. A tie goes to the wider rows, as headers and cut lines are short."""
    counts = Counter(row.width for row in rows)
    return max(counts, key=lambda width: (counts[width], width))


def parse_table(sheet: Sheet, reading: Reading) -> Code:
    rows, kind = chosen_table(sheet, reading), reading.peek("format")
    header, body = ([], rows) if reading.peek("labels") in ("row", "both") else _split_header(rows)
    numbers = [int(value) for row in header for value in row.values]
    tables = [body] if sheet.is_bracketed or reading.take("matrix") else split_tables(body)
    are_even = all(len(table) > 1 and table[-1].width == table[-2].width for table in tables)
    if are_even and len({table[-1].width for table in tables}) > 1:
        raise InputError(f"{several_tables(tables)}.")
    if len(numbers) < 2 and kind is None:
        refuse_lists(body, reading)
    if not header or reading.peek("labels"):
        body = without_labels(body, sheet.headings, reading)
    if not header:
        _check_no_gaps(body, reading)
    _check_widths(body, numbers)
    count, stated = _read_header(numbers, header[0].line, body, reading) if header else (None, None)
    as_shifts = kind == "shifts" or stated is not None or reading.take("shifts")
    if kind == "dense" or (not as_shifts and all(row.is_bits for row in body)):
        _check_row_count(body, count or len(body), spare=0)
        code = _from_bits(body, reading)
        if all(len(table) == code.lift.size for table in tables):
            return code  # the gaps part its block rows
    else:
        place = "the text beside the table" if stated is None else f"line {header[-1].line}"
        sizes = sheet.sizes if stated is None else {stated}
        size = (circulant_size if len(numbers) == 3 else titled_size)(sizes, place, reading)
        if size is None and all(row.is_bits for row in body):
            raise InputError("shifts need a circulant size. Give it with `z=`.")
        if size is None:
            raise InputError(
                f"line {min(body, key=lambda row: row.is_bits).line} holds more than 0 and 1, so "
                "this is a table of shifts, or non-binary. For shifts, give their Z with `z=`."
            )
        code = _with_puncture_row(body, count, size, reading)
    if count is None and len(tables) > 1:
        reading.doubt(f"{several_tables(tables)}. If they are one, as read, give `matrix='all'`.")
    return code


def _with_puncture_row(body: list[Row], count: int | None, size: int, reading: Reading) -> Code:
    last, are_shifts = body[-1], reading.take("shifts")
    if count is None:
        count = len(body) - (not are_shifts and _ends_in_puncture_row(body, size))
    elif not are_shifts and count == len(body) > 1 and last.is_bits and last.values.any():
        if min(last.width, size) >= TELLING_LENGTH:
            reading.doubt(
                f"line {last.line} looks like a puncture row, but the header counts it as shifts. "
                f"Check that no row is lost. If they are shifts, give `shifts='mod'`."
            )
    elif len(body) > count > len({row.values.tobytes() for row in body[:-1]}) and last.is_bits:
        reading.doubt(f"a row occurs twice, and line {last.line} is a puncture row. Delete either.")
    _check_row_count(body, count, spare=int(body[-1].is_bits))
    code = _from_shifts(body[:count], size, reading)
    if len(body) > count:
        code.file_punctured = tuple(np.flatnonzero(np.repeat(last.values == 0, size)).tolist())
        reading.notice(
            f"line {body[-1].line} is read as a puncture row, which drops "
            f"{np.count_nonzero(body[-1].values == 0)} of {code.shape[1]} block columns. "
            f"Without `puncture='file'`, all {code.n} bits are still sent."
        )
    return code


def format_table(code: Code) -> str:
    """The header `columns rows Z` and the shifts, as AFF3CT reads them."""
    if not code.lift.is_circulant:
        # The last factor of the lift runs fastest, so H is also an array of smaller circulants.
        lift, code = code.lift, code_from_ones((code.checks, code.n), *code.ones(), code.name)
        notice(f"{lift} is not cyclic, so the table gives the same H with Z = {code.lift.size}.")
    height, width = code.shape
    check_written_size(3 * height * width, f"a table of {height:,}×{width:,} blocks", ".alist")
    lines = [f"{width} {height} {code.lift.size}"]
    for terms in np.split(code.terms, np.searchsorted(code.terms[:, 0], np.arange(1, height))):
        cells = [str(ZERO_BLOCK)] * width
        for _, column, shift in terms.tolist():
            empty = cells[column] == str(ZERO_BLOCK)
            cells[column] = str(shift) if empty else f"{cells[column]}&{shift}"
        lines.append(" ".join(cells))
    return "\n".join(lines) + "\n"


def _split_header(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """A header is up to three numbers, on one line or several."""
    width = commonest_width(rows)
    totals = list(accumulate(row.width for row in rows[:3]))
    if 3 in totals:
        end = totals.index(3) + 1
        header, body = rows[:end], rows[end:]
        if all(row.columns is None and row.values.min() > 0 for row in header):
            sides = np.concatenate([row.values for row in header])[:2].tolist()
            if not body and max(sides) > 1:
                raise InputError(f"nothing follows the header. If it is shifts, {_ADD_HEADER}.")
            # A table as narrow as its header is told from it by the numbers alone.
            fits = body and max(sides) > 1 and sorted(sides) == sorted((body[0].width, len(body)))
            if fits or (body and body[0].width != header[-1].width):
                return header, body
    end = sum(total <= 3 for total in totals)
    end = next((index for index in range(end) if rows[index].width == width), end)
    if all(row.columns is None and row.values.min() >= 0 for row in rows[:end]):
        return rows[:end], rows[end:]
    return [], rows


def _check_widths(body: list[Row], header: list[int]) -> None:
    width = body[0].width if body[0].width in header else commonest_width(body)
    for row in [row for row in body if row.width != width][:1]:
        cause = f"line {row.line} has {row.width} entries, but the other rows have {width}"
        if row.gaps:
            raise InputError(f"{cause}. Fill its empty cells: -1 is a zero block.")
        raise (cut_short if row is body[-1] and row.width < width else disagree)(cause)


def _check_no_gaps(body: list[Row], reading: Reading) -> None:
    """Empty cells could stand for zero blocks, unless they are the same in every row."""
    if any(row.gaps != body[0].gaps for row in body):
        line = next(row.line for row in body if row.gaps)
        raise InputError(f"line {line} has an empty cell. Write -1 there, or {_ADD_HEADER}.")
    if inner := [gap for index, gap in enumerate(body[0].gaps) if gap != index]:
        reading.notice(f"column {inner[0] + 1} is empty in every row, and is passed over.")


def _read_header(
    numbers: list[int], line: int, body: list[Row], reading: Reading
) -> tuple[int | None, int | None]:
    """The number of block rows, and Z. The table's own width tells which number is which."""
    if len(numbers) == 1:
        return None, numbers[0]
    (first, second, third), width = [*numbers, 0][:3], body[0].width
    counts = (len(body), len(body) - body[-1].is_bits)
    readings = [(first + second - width, third)] if width in (first, second) else []
    if third and width * third in (first, second) and (first + second) % third == 0:
        other = (first + second) // third - width
        readings += [(other, third), (width - other, third)]  # in bits: n with n − k, or with k
    fitting = [one for one in readings if one[0] in counts]
    if not fitting and third and width in (second, third) and second + third - width in counts:
        reading.notice(f"the header on line {line} is read with Z first: Z = {first}.")
        return second + third - width, first
    if not readings or min(first, second) < 1:
        given = " ".join(map(str, numbers))
        raise disagree(f"the header on line {line} gives {given}, for {len(body)} rows of {width}")
    count, size = (fitting or readings)[0]
    return count, size if len(numbers) == 3 else None


def _check_row_count(body: list[Row], count: int, spare: int) -> None:
    if len(body) < count:
        raise cut_short(f"the table ends on line {body[-1].line}, at row {len(body)} of {count}")
    if len(body) > count + spare or count < 1:
        raise disagree(f"line {body[max(count, 0)].line} is past the header's {count} rows")


def _ends_in_puncture_row(body: list[Row], size: int) -> bool:
    """For a table with no header to count its rows."""
    last = body[-1]
    if len(body) < 2 or size <= 2 or not last.is_bits or not last.values.any():
        return False
    if min(last.width, size) < TELLING_LENGTH:
        raise InputError(
            f"line {last.line} holds only 0 and 1, so it may be shifts or a puncture row. "
            f"To say which, {_ADD_HEADER}."
        )
    return True


def _from_bits(body: list[Row], reading: Reading) -> Code:
    for row in [row for row in body if reading.peek("format") and not row.is_bits][:1]:
        raise InputError(f"line {row.line} is non-binary. Write H with 0 and 1 only.")
    check_size(len(body), body[0].width)
    return code_from_array(np.array([row.values for row in body], np.uint8), reading)


def _from_shifts(body: list[Row], size: int, reading: Reading) -> Code:
    shape = len(body), body[0].width
    count = sum(np.count_nonzero(row.values >= 0) for row in body)
    check_size(shape[0] * size, shape[1] * size, int(count) * size)
    terms, negatives = [], []
    for index, row in enumerate(body):
        kept, others = np.flatnonzero(row.values >= 0), row.values[row.values < 0]
        columns = kept if row.columns is None else row.columns[kept]
        terms.append(np.column_stack([np.full(len(kept), index), columns, row.values[kept]]))
        negatives += [others.min(), others.max()] if len(others) else []
    doubt_negatives(np.array(negatives), reading)
    return code_from_shifts(shape, np.concatenate(terms), size, reading, [row.line for row in body])
