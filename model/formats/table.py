"""Tables: one shift for each circulant, or one bit for each entry of H."""

from collections import Counter
from itertools import accumulate

import numpy as np

from ...runtime.errors import InputError
from ...runtime.progress import notice
from ..code import Code
from ..limits import check_size, check_written_size
from .cells import ZERO_BLOCK, Row
from .circulants import code_from_ones, read_ones
from .layout import chosen_table, several_tables, split_tables, without_labels
from .lookalikes import refuse_ragged
from .reading import Reading
from .rows import Sheet
from .shifts import TELLING_LENGTH, circulant_size, code_from_shifts, doubt_negatives, titled_size

_ADD_HEADER = "put the line `columns rows Z` above the table"


def commonest_width(rows: list[Row]) -> int:
    """The width of the table. A tie goes to the wider rows, as headers and cut lines are short."""
    counts = Counter(row.width for row in rows)
    return max(counts, key=lambda width: (counts[width], width))


def parse_table(sheet: Sheet, reading: Reading) -> Code:
    rows, name, kind = chosen_table(sheet, reading), reading.name, reading.peek("format")
    header, body = ([], rows) if reading.peek("labels") in ("row", "both") else _split_header(rows)
    numbers = [int(value) for row in header for value in row.values]
    tables = [body] if sheet.is_bracketed or reading.take("matrix") else split_tables(body)
    if (
        len(tables) > 1
        and len({table[-1].width for table in tables}) > 1
        and all(len(table) > 1 and table[-1].width == table[-2].width for table in tables)
    ):
        raise InputError(f"{several_tables(tables)}.")
    if len(numbers) < 2 and kind is None:
        refuse_ragged(body)
    if not header or reading.peek("labels"):
        body = without_labels(body, sheet.headings, reading)
    if not header:
        _check_no_gaps(body, name)
    _check_widths(body, numbers)
    count: int | None
    stated: int | None
    if len(numbers) == 3:
        count, stated = _read_header(numbers, header[0].line, body, reading)
    else:
        count = _row_count(numbers, header[0].line, body) if len(numbers) == 2 else None
        stated = numbers[0] if len(numbers) == 1 else None
    as_shifts = kind == "shifts" or stated is not None or reading.take("shifts")
    if kind == "dense" or (not as_shifts and all(row.is_bits for row in body)):
        _check_row_count(body, count or len(body), spare=0)
        code = _from_bits(body, reading)
        if all(len(table) == code.lift.size for table in tables):
            return code  # the gaps part its block rows
    else:
        if stated is None:
            size = titled_size(sheet.sizes, "the text beside the table", reading)
        else:
            size = circulant_size({stated}, f"line {header[-1].line}", reading)
        if len(numbers) == 1 and reading.z is None:
            notice(f"{name}: the lone number on line {header[0].line} is read as Z = {stated}.")
        if size is None:
            raise _needs_size(body)
        if not header and kind is None:
            _doubt_lists(body, reading)
        code = _with_puncture_row(body, count, size, reading)
    if count is None and len(tables) > 1:
        reading.doubt(
            f"{several_tables(tables)}. They are read as one: if so, give `matrix='all'`."
        )
    return code


def _with_puncture_row(body: list[Row], count: int | None, size: int, reading: Reading) -> Code:
    name, last, are_shifts = reading.name, body[-1], reading.take("shifts")
    if count is None:
        count = len(body) - (not are_shifts and _ends_in_puncture_row(body, size))
    elif not are_shifts and count == len(body) > 1 and last.is_bits and last.values.any():
        if min(last.width, size) >= TELLING_LENGTH:
            reading.doubt(
                f"line {last.line} looks like a puncture row, but the header counts it as shifts. "
                f"Check that no row is lost. If they are shifts, give `shifts='mod'`."
            )
    elif len(body) > count > len({row.values.tobytes() for row in body[:-1]}) and last.is_bits:
        reading.doubt(
            f"a row occurs twice, and line {last.line} is read as a puncture row. "
            "Delete the one or the other."
        )
    _check_row_count(body, count, spare=int(body[-1].is_bits))
    code = _from_shifts(body[:count], size, reading)
    if len(body) > count:
        code.file_punctured = tuple(np.flatnonzero(np.repeat(last.values == 0, size)).tolist())
        notice(
            f"{name}: line {body[-1].line} is read as a puncture row, which drops "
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
                raise InputError(
                    f"the file ends on line {header[-1].line}, after what looks like a header. "
                    f"Copy it again or, if these are shifts, {_ADD_HEADER}."
                )
            # A table as narrow as its header is told from it by the numbers alone.
            if body and max(sides) > 1 and sorted(sides) == sorted((body[0].width, len(body))):
                return header, body
            if body and body[0].width != header[-1].width:
                return header, body
    end = sum(total <= 3 for total in totals)
    end = next((index for index in range(end) if rows[index].width == width), end)
    if all(row.columns is None and row.values.min() >= 0 for row in rows[:end]):
        return rows[:end], rows[end:]
    return [], rows


def _check_widths(body: list[Row], header: list[int]) -> None:
    width = body[0].width if body[0].width in header else commonest_width(body)
    for row in body:
        if row.width != width:
            if row.gaps:
                cure = "Fill its empty cells: -1 is a zero block."
            elif row is body[-1] and row.width < width:
                cure = "The file is cut short: copy it again."
            else:
                cure = "Give each row the same number."
            raise InputError(
                f"line {row.line} has {row.width} entries, but the other rows have {width}. {cure}"
            )


def _check_no_gaps(body: list[Row], name: str) -> None:
    """Empty cells could stand for zero blocks, unless they are the same in every row."""
    if any(row.gaps != body[0].gaps for row in body):
        line = next(row.line for row in body if row.gaps)
        raise InputError(
            f"line {line} has an empty cell. Fill it (-1 is a zero block), or {_ADD_HEADER}."
        )
    if inner := [gap for index, gap in enumerate(body[0].gaps) if gap != index]:
        notice(f"{name}: column {inner[0] + 1} is empty in every row, and is passed over.")


def _doubt_lists(body: list[Row], reading: Reading) -> None:
    def ascends(row: Row) -> bool:
        columns = np.trim_zeros(row.values, "b")
        return len(columns) > 1 and columns[0] >= 0 and bool((np.diff(columns) > 0).all())

    if len(body) > 2 and body[0].width > 2 and all(map(ascends, body)):
        reading.doubt(
            "every row ascends, like a list of columns, but is read as shifts. "
            "Give `format='rows'` or `format='shifts'`."
        )


def _read_header(
    numbers: list[int], line: int, body: list[Row], reading: Reading
) -> tuple[int, int]:
    """The number of block rows, and Z. The table's own width tells which number is which."""
    first, second, third = numbers
    width = body[0].width
    counts = (len(body), len(body) - body[-1].is_bits)
    readings = []
    if width in (first, second):
        readings.append((first + second - width, third))
    if third and width * third in (first, second) and (first + second) % third == 0:
        other = (first + second) // third - width
        readings += [(other, third), (width - other, third)]  # in bits: n with n − k, or with k
    for count, size in readings:
        if count in counts:
            return count, size
    if width in (second, third) and second + third - width in counts:
        notice(f"{reading.name}: the header on line {line} is read with Z first: Z = {first}.")
        if min(row.values.min() for row in body) >= 0 and not reading.peek("format"):
            reading.doubt(
                f"line {line} is read as Z and the table's size, but may be PEG's n, checks and "
                f"row width. Give `format='shifts'`, or put each number on its own line."
            )
        return second + third - width, first
    if readings:
        return readings[0]
    raise InputError(
        f"the header on line {line} gives {first} {second} {third}, but the table has {width} "
        f"columns and {len(body)} rows. Write it as `columns rows Z`."
    )


def _row_count(sides: list[int], line: int, body: list[Row]) -> int:
    if body[0].width not in sides or min(sides) < 1:
        raise InputError(
            f"the header on line {line} gives {sides[0]} by {sides[1]}, but the table has "
            f"{body[0].width} columns and {len(body)} rows. Make them agree."
        )
    return sum(sides) - body[0].width


def _check_row_count(body: list[Row], count: int, spare: int) -> None:
    if len(body) < count:
        raise InputError(
            f"the table is cut short: it ends on line {body[-1].line} after {len(body)} of the "
            f"header's {count} rows. Copy it again, or fix the header."
        )
    if len(body) > count + spare or count < 1:
        raise InputError(
            f"line {body[max(count, 0)].line} is past the header's {count} rows. Remove it, or fix "
            "the header. Only one puncture row of 0 and 1 may follow a table of shifts."
        )


def _needs_size(body: list[Row]) -> InputError:
    row = next((row for row in body if not row.is_bits), None)
    if row is None:
        return InputError("shifts need a circulant size. Give it with `z=`.")
    lists = ""
    if min(one.values.min() for one in body) >= 0:
        lists = "For lists of each row's columns, give `format='rows'`. "
        if row.width in (2, 3) and len(body) > row.width:
            lists = "For a row and a column on each line, give `format='coordinates'`. "
    return InputError(
        f"line {row.line} holds more than 0 and 1, so this is a table of shifts or a "
        f"non-binary matrix. For shifts, give the circulant size with `z=`. "
        f"{lists}Only binary codes are read."
    )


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
    for row in body if reading.peek("format") else ():
        if not row.is_bits:
            raise InputError(f"line {row.line} is non-binary. Write H with 0 and 1 only.")
    shape = len(body), body[0].width
    weights = [int(np.count_nonzero(row.values)) for row in body]
    check_size(*shape, sum(weights))
    columns = np.concatenate([np.flatnonzero(row.values) for row in body])
    return read_ones(shape, np.repeat(np.arange(shape[0]), weights), columns, reading)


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
