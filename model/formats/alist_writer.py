"""Writes MacKay's alist in its full form, which every other reader takes."""

from itertools import pairwise

import numpy as np

from ..algebra.gf2 import Indices
from ..code import Code
from ..limits import MAX_ONES
from .alist import COLUMNS_FIRST


def format_alist(code: Code) -> str:
    rows, columns = code.ones()
    halves = _lists(columns, rows, code.n), _lists(rows, columns, code.checks)
    degrees = [[len(entries) for entries in half] for half in halves]
    largest = [max(side) for side in degrees]
    # A few very heavy lists would blow the padded form up past the limit for a file.
    padded = code.n * largest[0] + code.checks * largest[1] <= 4 * MAX_ONES
    lines = [_line(numbers) for numbers in ([code.n, code.checks], largest, *degrees)]
    for half, degree in zip(halves, largest, strict=True):
        width = max(degree, 1) if padded else 1
        lines += [_line(entries + [0] * (width - len(entries))) for entries in half]
    if code.checks > code.n:
        lines.append(COLUMNS_FIRST)  # last, where readers that know no comments never look
    return "\n".join(lines) + "\n"


def _lists(owners: Indices, entries: Indices, count: int) -> list[list[int]]:
    ordered = (entries[np.lexsort((entries, owners))] + 1).tolist()
    ends = np.cumsum(np.bincount(owners, minlength=count)).tolist()
    return [ordered[start:end] for start, end in pairwise([0, *ends])]


def _line(numbers: list[int]) -> str:
    return " ".join(map(str, numbers))
