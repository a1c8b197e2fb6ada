"""Tables: one shift for each circulant, or one bit for each entry of H."""

from collections import Counter
from itertools import accumulate

import numpy as np

from ...runtime.arguments import flag
from ...runtime.errors import InputError
from ...runtime.progress import notice
from ..algebra.abelian import AbelianGroup
from ..code import Code
from ..limits import check_size, check_written_size
from .cells import ZERO_BLOCK, Row
from .circulants import code_from_ones

# From this length on, a pattern in a row of shifts is no accident.
_TELLING_LENGTH = 8
_ADD_HEADER = "put the line `columns rows Z` above the table"


def commonest_width(rows: list[Row]) -> int:
    """The width of the table. A tie goes to the wider rows, as headers and cut lines are short."""
    counts = Counter(row.width for row in rows)
    return max(counts, key=lambda width: (counts[width], width))


def parse_table(rows: list[Row], name: str, z: int | None, titled_sizes: set[int]) -> Code:
    """`titled_sizes` are the circulant sizes that titles or comments state."""
    header, body = _split_header(rows)
    numbers = [int(value) for row in header for value in row.values]
    if not header:
        _check_no_labels(body, name)
        _check_no_gaps(body, name)
    _check_widths(body, numbers)
    count: int | None
    stated: int | None
    if len(numbers) == 3:
        count, stated = _read_header(numbers, header[0].line, body, name)
    else:
        count = _row_count(numbers, header[0].line, body) if len(numbers) == 2 else None
        stated = numbers[0] if len(numbers) == 1 else None
        if stated is None and all(row.is_bits for row in body):
            _check_row_count(body, count or len(body), spare=0)
            return _from_bits(body, name, z)
    if stated is not None and z not in (None, stated):
        raise InputError(
            f"{flag('z')} is {z}, but line {header[-1].line} gives Z = {stated}. "
            f"Leave out {flag('z')}, or fix it."
        )
    if len(numbers) == 1 and z is None:
        notice(f"{name}: the lone number on line {header[0].line} is read as Z = {stated}.")
    size = _size_of_bare_table(body, z, titled_sizes, name) if stated is None else stated
    if size < 1:
        raise InputError(f"the file gives Z = {size}. A circulant size is 1 or more.")
    if count is None:
        count = len(body) - _ends_in_puncture_row(body, size)
    _check_row_count(body, count, spare=int(body[-1].is_bits))
    code = _from_shifts(body[:count], size, name)
    if len(body) > count:
        notice(
            f"{name}: line {body[-1].line} is read as a puncture row, which drops "
            f"{np.count_nonzero(body[-1].values == 0)} of {code.shape[1]} block columns. "
            f"It is not applied: all {code.n} bits are still sent."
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


def _check_no_labels(body: list[Row], name: str) -> None:
    first_column = np.array([row.values[0] for row in body])
    for what, values in (("row", body[0].values), ("column", first_column)):
        if len(values) > 3 and values[0] in (0, 1) and (np.diff(values) == 1).all():
            cause = f"the first {what}, from line {body[0].line}, counts up like labels"
            if len(values) >= _TELLING_LENGTH:
                raise InputError(f"{cause}. Delete it or, if these are shifts, {_ADD_HEADER}.")
            notice(f"{name}: {cause}, but is read as shifts. Delete it if it is not.")


def _read_header(numbers: list[int], line: int, body: list[Row], name: str) -> tuple[int, int]:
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
        notice(f"{name}: the header on line {line} is read with Z first: Z = {first}.")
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


def _size_of_bare_table(body: list[Row], z: int | None, titled: set[int], name: str) -> int:
    if len(titled) == 1:
        (size,) = titled
        if z is None:
            notice(f"{name}: Z = {size} is taken from the text above the table.")
        elif z != size:
            raise InputError(
                f"{flag('z')} is {z}, but the text above line {body[0].line} gives Z = {size}. "
                f"Leave out {flag('z')}, or remove that text."
            )
        return size
    if z is None:
        row = next(row for row in body if not row.is_bits)
        raise InputError(
            f"line {row.line} holds more than 0 and 1, so this is a table of shifts or a "
            f"non-binary matrix. For shifts, give the circulant size with {flag('z')}. "
            "Only binary codes are read."
        )
    return z


def _ends_in_puncture_row(body: list[Row], size: int) -> bool:
    """For a table with no header to count its rows."""
    last = body[-1]
    if len(body) < 2 or size <= 2 or not last.is_bits or not last.values.any():
        return False
    if min(last.width, size) < _TELLING_LENGTH:
        raise InputError(
            f"line {last.line} holds only 0 and 1, so it may be shifts or a puncture row. "
            f"To say which, {_ADD_HEADER}."
        )
    return True


def _from_bits(body: list[Row], name: str, z: int | None) -> Code:
    shape = len(body), body[0].width
    weights = [int(np.count_nonzero(row.values)) for row in body]
    check_size(*shape, sum(weights))
    if shape[0] > shape[1]:
        notice(f"{name}: H has more rows than columns. Transpose it if n is {shape[0]}.")
    columns = np.concatenate([np.flatnonzero(row.values) for row in body])
    return code_from_ones(shape, np.repeat(np.arange(shape[0]), weights), columns, name, z)


def _from_shifts(body: list[Row], size: int, name: str) -> Code:
    shape = len(body), body[0].width
    count = sum(np.count_nonzero(row.values >= 0) for row in body)
    check_size(shape[0] * size, shape[1] * size, int(count) * size)
    terms = []
    for index, row in enumerate(body):
        kept = np.flatnonzero(row.values >= 0)
        columns, shifts = kept, row.values[kept] % size
        if row.columns is not None:
            columns = row.columns[kept]
            keys, counts = np.unique(columns * size + shifts, return_counts=True)
            for key in keys[counts > 1][:1]:
                raise InputError(
                    f"entry {key // size + 1} of line {row.line} has the shift {key % size} twice, "
                    f"modulo {size}, and the two would cancel. List each once, or check Z."
                )
        terms.append(np.column_stack([np.full(len(kept), index), columns, shifts]))
    return Code(AbelianGroup((size,)), shape, np.concatenate(terms), name)
