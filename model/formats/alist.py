"""Reads MacKay's alist: the size, the degrees, the ones of each column, then of each row."""

import re
from dataclasses import dataclass

import numpy as np

from ...runtime.errors import InputError
from ...runtime.progress import notice
from ..algebra.gf2 import Indices
from ..code import Code
from ..limits import check_size
from .cells import Row
from .circulants import code_from_ones

# Without this comment, the longer side of the matrix is taken for its columns.
COLUMNS_FIRST = "# columns first"


@dataclass(frozen=True)
class _Numbers:
    """A run of the file's numbers, each with its line."""

    values: Indices
    lines: Indices

    @classmethod
    def of(cls, rows: list[Row]) -> "_Numbers":
        values = np.concatenate([row.values for row in rows]).astype(np.int64)
        return cls(values, np.repeat([row.line for row in rows], [len(row.values) for row in rows]))

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, part: slice | np.ndarray) -> "_Numbers":
        return _Numbers(self.values[part], self.lines[part])


@dataclass(frozen=True)
class _Half:
    """One half of the file: list `owners[i]` holds `entries.values[i]`, counted from 1."""

    owners: Indices
    entries: _Numbers


def has_degree_lists(rows: list[Row]) -> bool:
    """Whether the numbers begin as a full alist does, wherever the lines happen to break."""
    head = np.concatenate([row.values[:4] for row in rows[:4]])[:4].tolist()
    if len(head) < 4 or min(head) < 1 or max(head[:2]) < 2:
        return False
    first, second, *largest = head
    needed = 4 + first + second
    count = int(np.searchsorted(np.cumsum([len(row.values) for row in rows]), needed))
    if count == len(rows):
        return False
    values = np.concatenate([row.values for row in rows[: count + 1]])
    degrees = np.split(values[4:needed], [first])
    return (
        values[:needed].min() >= 0
        and degrees[0].sum() == degrees[1].sum()
        and [side.max() for side in degrees] == largest
    )


def parse_alist(rows: list[Row], text: str, name: str, z: int | None) -> Code:
    if heavy := next((row for row in rows if row.columns is not None), None):
        raise InputError(f"line {heavy.line} holds &, which an alist cannot. List plain indices.")
    numbers = _Numbers.of(rows)
    first, second = numbers.values[:2].tolist()
    if min(first, second) < 1:
        raise InputError(f"line {rows[0].line} must give the size of H. Write `columns rows`.")
    check_size(*sorted((first, second)))
    if has_degree_lists(rows) or _has_degree_lines(rows, first, second):
        half = _with_degrees(rows, numbers, first, second)
    else:
        half = _without_degrees(rows, first, second)
        if text[-1].isdigit():
            notice(f"{name}: line {rows[-1].line} has no line end. Check that it is not cut short.")
    if first < second and not re.search(COLUMNS_FIRST, text, re.IGNORECASE):
        notice(
            f"{name}: the alist gives its shorter side first, so it is read as transposed, with "
            f"n = {second}. If n is {first}, add the line `{COLUMNS_FIRST}`."
        )
        return code_from_ones((first, second), half.owners, half.entries.values - 1, name, z)
    return code_from_ones((second, first), half.entries.values - 1, half.owners, name, z)


def _has_degree_lines(rows: list[Row], first: int, second: int) -> bool:
    """Whether the lines have the layout of degree lists, even if their numbers disagree."""
    if len(rows) < 3 or rows[1].width != 2:
        return False
    if len(rows) - 2 in (first, first + second) and rows[2].width <= rows[1].values[0]:
        return False
    return rows[2].width > rows[1].values[0] or rows[2].width == first


def _with_degrees(rows: list[Row], numbers: _Numbers, first: int, second: int) -> _Half:
    start = 4 + first + second
    if not has_degree_lists(rows):
        _check_degree_lines(rows, numbers, first, second)
    degrees = np.split(numbers.values[4:start], [first])
    total, body = int(degrees[0].sum()), numbers[start:]
    check_size(0, 0, total)
    entries = body[body.values > 0]
    if len(entries) not in (total, 2 * total) and _counts_from_zero(body, total, first, second):
        entries = body[body.values >= 0]
        entries = _Numbers(entries.values + 1, entries.lines)
    else:
        _check_list_lengths(rows, body, degrees)
    if len(entries) not in (total, 2 * total):
        state = "cut short" if len(entries) < 2 * total else "too long"
        raise InputError(
            f"the alist is {state}: it ends on line {rows[-1].line} with {len(entries):,} "
            f"indices, and its degrees call for {2 * total:,}. Copy or export it again."
        )
    half = _Half(np.repeat(np.arange(first), degrees[0]), entries[:total])
    _check_entries(half, second)
    if len(entries) > total:
        other = _Half(np.repeat(np.arange(second), degrees[1]), entries[total:])
        _check_halves_agree(half, other, first, second)
    else:
        counted = np.bincount(half.entries.values - 1, minlength=second)
        for index in np.flatnonzero(counted != degrees[1])[:1]:
            raise InputError(
                f"line {numbers.lines[4 + first + index]} gives index {index + 1} the degree "
                f"{degrees[1][index]}, but {counted[index]} lists hold it. Make them agree."
            )
    return half


def _check_degree_lines(rows: list[Row], numbers: _Numbers, first: int, second: int) -> None:
    if len(rows) < 5:
        raise InputError(
            f"the alist is cut short: it ends on line {rows[-1].line}, before its lists of ones. "
            "Copy or export it again."
        )
    for row, count, largest in zip(rows[2:4], (first, second), rows[1].values, strict=True):
        if row.width != count:
            raise InputError(
                f"line {row.line} has {row.width} degrees, but line {rows[0].line} calls for "
                f"{count}. Make them agree."
            )
        if row.values.min() < 0 or row.values.max() > largest:
            raise InputError(
                f"line {row.line} has a degree outside 0 to {largest}, the largest by line "
                f"{rows[1].line}. Make them agree."
            )
    totals = [int(row.values.sum()) for row in rows[2:4]]
    if totals[0] != totals[1]:
        raise InputError(
            f"the degrees add up to {totals[0]} on line {rows[2].line} but to {totals[1]} on line "
            f"{rows[3].line}. Both count the ones of H, so make them agree."
        )


def _counts_from_zero(body: _Numbers, total: int, first: int, second: int) -> bool:
    """Whether the zeros are indices. Then the degrees count them, and the last index is unused."""
    entries = body.values[body.values >= 0]
    return (
        len(entries) in (total, 2 * total)
        and entries[:total].max(initial=0) < second
        and entries[total:].max(initial=0) < first
        and 0 in entries
    )


def _check_list_lengths(rows: list[Row], body: _Numbers, degrees: list[Indices]) -> None:
    """Name the first line that disagrees with its degree, where each list has a line."""
    lines, counts = np.unique(body.lines[body.values > 0], return_counts=True)
    expected = np.concatenate(degrees)
    if len(lines) not in (np.count_nonzero(degrees[0]), np.count_nonzero(expected)):
        return
    expected = expected[expected > 0][: len(lines)]
    for index in np.flatnonzero(counts != expected)[:1]:
        if (counts > expected).all():
            raise non_binary(int(lines[index]))
        cut = lines[index] == rows[-1].line and counts[index] < expected[index]
        raise InputError(
            f"line {lines[index]} lists {counts[index]} ones, but its degree is {expected[index]}. "
            + ("The file is cut short: copy it again." if cut else "Make them agree.")
        )


def non_binary(line: int) -> InputError:
    return InputError(
        f"line {line} is from a non-binary alist or list of rows, which pairs each index with a "
        "field element. Only binary codes are read: give the binary image of H."
    )


def _without_degrees(rows: list[Row], first: int, second: int) -> _Half:
    lists = rows[1:]
    largest = None
    if lists and lists[0].width == 2:
        longest = max((np.count_nonzero(row.values) for row in lists[1 : first + 1]), default=0)
        if len(lists) != first or lists[0].values[0] >= longest:
            largest, *lists = lists
    if len(lists) not in (first, first + second):
        state = "cut short" if len(lists) < first else "too long, or cut short in its second half"
        raise InputError(
            f"the alist is {state}: line {rows[0].line} calls for {first} lists, and "
            f"{len(lists)} end on line {rows[-1].line}. Copy it again. An empty list is written 0."
        )
    half = _half_by_lines(lists[:first])
    check_size(0, 0, len(half.owners))
    _check_entries(half, second)
    if len(lists) > first:
        _check_halves_agree(half, _half_by_lines(lists[first:]), first, second)
    elif largest:
        _check_largest_degrees(half, largest, lists)
    return half


def _half_by_lines(lists: list[Row]) -> _Half:
    numbers = _Numbers.of(lists)
    owners = np.repeat(np.arange(len(lists)), [row.width for row in lists])
    is_index = numbers.values > 0
    for position in np.flatnonzero(~is_index[:-1] & is_index[1:] & (np.diff(owners) == 0))[:1]:
        raise InputError(
            f"line {numbers.lines[position]} has {numbers.values[position]} before an index. "
            "An alist counts from 1, and pads with 0 at the end of a line."
        )
    return _Half(owners[is_index], numbers[is_index])


def _check_largest_degrees(half: _Half, largest: Row, lists: list[Row]) -> None:
    """The only checks that one half alone allows."""
    for indices, stated in zip((half.owners, half.entries.values), largest.values, strict=True):
        counts = np.bincount(indices, minlength=1)
        if counts.max() > stated:
            line = half.entries.lines[indices == counts.argmax()][-1]
            raise InputError(
                f"line {line} brings a degree to {counts.max()}, but line {largest.line} gives "
                f"{stated} as the largest. Make them agree."
            )
    *others, last = lists
    padded = any(row.values[-1] == 0 for row in others)
    if padded and all(row.width == others[0].width > last.width for row in others):
        raise InputError(f"the alist is cut short in line {last.line}. Copy it again.")


def _check_entries(half: _Half, bound: int) -> None:
    values, lines = half.entries.values, half.entries.lines
    for position in np.flatnonzero(values > bound)[:1]:
        raise InputError(
            f"line {lines[position]} holds the index {values[position]}. Use 1 to {bound}."
        )
    keys = half.owners * bound + values
    ordered = np.sort(keys)
    for key in ordered[1:][ordered[1:] == ordered[:-1]][:1]:
        position = np.flatnonzero(keys == key)[-1]
        raise InputError(
            f"line {lines[position]} holds the index {values[position]} twice. List each once."
        )


def _check_halves_agree(half: _Half, other: _Half, first: int, second: int) -> None:
    _check_entries(other, first)
    keys = half.owners * second + half.entries.values - 1
    other_keys = (other.entries.values - 1) * second + other.owners
    if np.array_equal(np.sort(keys), np.sort(other_keys)):
        return
    for side, mine, theirs in ((half, keys, other_keys), (other, other_keys, keys)):
        for position in np.flatnonzero(~np.isin(mine, theirs))[:1]:
            raise InputError(
                f"the column and row lists disagree: line {side.entries.lines[position]} holds "
                f"{side.entries.values[position]}, but that list in the other half lacks "
                f"{side.owners[position] + 1}. Fix one of them."
            )
