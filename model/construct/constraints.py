"""The two α-multiplied row constraints, on a matrix of exponents with −1 for a zero block.

Multiplying a row by αᵏ adds k to each exponent and leaves the zeros, so rows i and j agree, for
some k, in all the columns that share one difference of exponents and in all that are zero in both.
"""

from collections.abc import Iterator

import numpy as np

from ...runtime.errors import InputError
from ...runtime.progress import progress
from ..algebra.abelian import AbelianGroup
from ..algebra.gf2 import Indices
from ..code import Code
from ..load import CodeLike, load_code

MAX_CONSTRAINT_ROWS = 512

Rectangle = tuple[int, int, int, int]


def exponent_matrix(code: Code) -> Indices:
    """The exponent of each block. Every block must be zero or one permutation matrix."""
    if code.shape[0] > MAX_CONSTRAINT_ROWS:
        raise InputError(
            f"{code.name} has {code.shape[0]:,} block rows. Use at most {MAX_CONSTRAINT_ROWS}."
        )
    matrix = np.full(code.shape, -1)
    matrix[code.terms[:, 0], code.terms[:, 1]] = code.terms[:, 2]
    if np.count_nonzero(matrix >= 0) != len(code.terms):
        raise InputError(
            f"{code.name} has a block of weight 2 or more, so it has no matrix of exponents. "
            "Use a code whose blocks are permutation matrices or zero."
        )
    return matrix


def _agreements(exponents: Indices, lift: AbelianGroup, zeros_agree: bool) -> Iterator[Rectangle]:
    """Two rows, and two columns in which multiples of them agree."""
    for upper, row in enumerate(exponents):
        progress(f"checking block row {upper + 1} of {len(exponents)}")
        for lower in range(upper + 1, len(exponents)):
            other = exponents[lower]
            full = np.flatnonzero((row >= 0) & (other >= 0))
            differences = lift.subtract(row[full], other[full])
            order = np.argsort(differences, kind="stable")
            for at in np.flatnonzero(np.diff(differences[order]) == 0):
                yield upper, lower, int(full[order[at]]), int(full[order[at + 1]])
            zeros = np.flatnonzero((row < 0) & (other < 0))
            if zeros_agree and len(zeros) and len(columns := [*zeros[:2], *full[:1]]) > 1:
                yield upper, lower, int(columns[0]), int(columns[1])


def find_four_cycle(exponents: Indices, lift: AbelianGroup) -> Rectangle | None:
    """Two block rows and two block columns that close a 4-cycle, if any do."""
    return next(_agreements(exponents, lift, zeros_agree=False), None)


def first_violation(exponents: Indices, lift: AbelianGroup) -> str | None:
    """Constraint 1 in words, if the matrix breaks it."""
    crowded = np.flatnonzero(np.count_nonzero(exponents < 0, axis=1) > 1)
    if lift.size == 1 or not len(crowded):
        return None
    return f"row {crowded[0]} has more than one zero, which breaks row constraint 1"


def second_violation(exponents: Indices, lift: AbelianGroup) -> str | None:
    """Constraint 2 in words, if the matrix breaks it."""
    for upper, lower, left, right in _agreements(exponents, lift, zeros_agree=True):
        return (
            f"multiples of rows {upper} and {lower} agree in columns {left} and {right}, "
            "which breaks row constraint 2"
        )
    return None


def row_constraints(code: CodeLike) -> tuple[bool, bool]:
    """Whether the code's array of blocks meets constraints 1 and 2. The second bars 4-cycles.

    >>> row_constraints("c1"), row_constraints("c2")
    ((True, True), (True, False))
    """
    code = load_code(code)
    exponents = exponent_matrix(code)
    return not first_violation(exponents, code.lift), not second_violation(exponents, code.lift)
