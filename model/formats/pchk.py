"""Radford Neal's .pchk: a mark, the size, then −row before each row's columns, and a last 0."""

import numpy as np

from ...runtime.errors import InputError
from ..code import Code
from ..limits import check_size
from .reading import Reading
from .variables import Sparse, code_from_sparse

MARK = b"\x80P\0\0"


def parse_pchk(data: bytes, reading: Reading) -> Code:
    words = np.frombuffer(data, "<i4", len(data) // 4)
    whole = data.startswith(MARK) and len(data) % 4 == 0 and len(words) > 4 and words[-1] == 0
    if not whole or words[1:3].min() < 1 or words[3] > 0 or not words[3:-1].all():
        raise InputError("this .pchk file is cut short or damaged. Make it again.")
    shape, body = (int(words[1]), int(words[2])), words[3:-1]
    is_column = body > 0
    check_size(*shape, int(np.count_nonzero(is_column)))
    check_size(len(body) - int(np.count_nonzero(is_column)), 0)
    rows = -body[~is_column].astype(np.int64)[np.cumsum(~is_column)[is_column] - 1]
    ones = Sparse(shape, rows - 1, body[is_column] - 1, np.ones(len(rows)))
    return code_from_sparse(ones, reading)
