"""The constructions. Each gives a `Code`, and takes the keywords of `Shape`."""

from collections.abc import Iterable
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from ...runtime.errors import InputError
from ...runtime.progress import progress
from ..algebra.abelian import AbelianGroup
from ..algebra.gf2 import Indices
from ..algebra.groups import FiniteGroup
from ..algebra.integers import is_prime, require_field_order
from ..code import Code
from ..limits import MAX_LENGTH, check_size
from .arguments import (
    DEFAULT_TIME_LIMIT,
    Element,
    GroupLike,
    LiftLike,
    as_group,
    as_indices,
    as_lift,
)
from .bounds import counting_bound
from .constraints import MAX_CONSTRAINT_ROWS, exponent_matrix, first_violation, second_violation
from .s2_search import find_s2_set
from .sets import s2_violation
from .shape import OVERRIDE, Shape, code_from_array, code_from_element, shaped_design
from .singer import singer_by_recurrence, singer_by_trace, singer_modulus

_SINGER_METHODS = {"trace": singer_by_trace, "recurrence": singer_by_recurrence}


def _group_of_order(group: GroupLike | None, order: int) -> FiniteGroup:
    group = as_group(f"Z{order}" if group is None else group)
    if group.order != order:
        raise InputError(
            f"G must have one element for each of the {order} exponents, and {group} has "
            f"{group.order}. Use a group such as Z{order}."
        )
    return group


def prime_power_code(group: GroupLike, prime: int = 2, **shape: Unpack[Shape]) -> Code:
    """Theorem 2: the exponents 1, p, p², … modulo b = pⁿ − 1, for a group G of order n.

    >>> code = prime_power_code("Z8", rows=4)
    >>> code.n, code.k
    (2040, 1031)
    """
    group = as_group(group)
    if not is_prime(prime):
        raise InputError(f"Theorem 2 needs a prime, and {prime} is not one. Use 2, 3, 5, …")
    size = prime**group.order - 1
    if size > MAX_LENGTH:
        raise InputError(
            f"b = {prime}^{group.order} − 1 is over the limit of {MAX_LENGTH:,}. "
            "Use a smaller G or prime, or an S2-set."
        )
    exponents = [pow(prime, power, size) for power in range(group.order)]
    return code_from_element("powers", AbelianGroup((size,)), group, exponents, shape)


def singer_code(
    q: int,
    group: GroupLike | None = None,
    *,
    lift: int | None = None,
    method: str = "trace",
    **shape: Unpack[Shape],
) -> Code:
    """The code of the (q² + q + 1, q + 1, 1) Singer set. G has order q + 1, and is cyclic unless
    given. With a `lift` other than q² + q + 1, the set is first shifted to its shortest span.
    """
    if method not in _SINGER_METHODS:
        raise InputError(f"unknown method {method!r}. Use {' or '.join(_SINGER_METHODS)}.")
    modulus = singer_modulus(q, 3)
    group, cyclic = _group_of_order(group, q + 1), as_lift(modulus if lift is None else [lift])
    shaped_design(cyclic, group, [0] * group.order, shape)  # refuse before the field is built
    members = _SINGER_METHODS[method](q)
    if cyclic.size != modulus:
        shifts = (sorted((member - origin) % modulus for member in members) for origin in members)
        ruler = min(shifts, key=max)
        members = [mark % cyclic.size for mark in ruler]
        if shape.get("check", True) and s2_violation(cyclic, members, "sidon"):
            raise InputError(
                f"the differences of the Singer set must stay distinct, and modulo {lift} they do "
                f"not. Use a lift of {modulus}, or any of {2 * ruler[-1] + 1} or more."
            )
    return code_from_element("singer", cyclic, group, members, shape)


def s2_code(
    lift: LiftLike,
    elements: Iterable[Element] | None = None,
    group: GroupLike | None = None,
    **shape: Unpack[Shape],
) -> Code:
    """Theorem 8: the code of a modified S2-set in H. G is cyclic unless given.

    Without `elements`, a search finds a Sidon set with one element for each of G, or, without G,
    the largest it can.

    >>> s2_code(13, [0, 1, 3, 9], rows=2)
    <Code 's2': 2×4 blocks over Z13>
    """
    lift = as_lift(lift)
    if elements is None:
        elements = _search_for_set(lift, None if group is None else as_group(group), shape)
    members = as_indices(lift, elements)
    group = _group_of_order(group, len(members))
    if shape.get("check", True) and (equation := s2_violation(lift, members, "modified")):
        raise InputError(
            f"Theorem 8 needs a modified S2-set, and in {lift} this one has {equation}. "
            f"Leave the set out to have one found, or {OVERRIDE}."
        )
    return code_from_element("s2", lift, group, members, shape)


def _search_for_set(
    lift: AbelianGroup, group: FiniteGroup | None, shape: Shape
) -> Iterable[Element]:
    size = group.order if group else None
    if group:
        shaped_design(lift, group, [0] * group.order, shape)  # refuse before a long search
        if group.order > (most := counting_bound(lift.size, "sidon")):
            raise InputError(
                f"G needs {size} exponents with distinct differences, and {lift} has room for at "
                f"most {most}. Use a larger H or a smaller G."
            )
    seconds = shape.get("time_limit", DEFAULT_TIME_LIMIT)
    found = find_s2_set(lift, size, kind="sidon", time_limit=seconds)
    if size and found["size"] < size:
        outcome = "holds at most" if found["complete"] else f"gave, in {seconds:g} s, only"
        raise InputError(
            f"G needs {size} exponents with distinct differences, and {lift} {outcome} "
            f"{found['size']}: {found['set']}. Use a larger H or a smaller G."
        )
    return found["set"]


def dispersion_code(
    matrix: ArrayLike,
    q: int,
    group: GroupLike | None = None,
    *,
    powers: bool = False,
    **shape: Unpack[Shape],
) -> Code:
    """Replace each entry αⁱ of a matrix over GF(q) by a circulant permutation of size q − 1.

    Entries are field elements as galois numbers them, or with `powers` the exponents i, with −1
    for zero. With a `group`, the matrix is one row: the coefficients of w in GF(q)[G].

    >>> dispersion_code([[0, 0, 0], [0, 1, 2]], 4, powers=True)
    <Code 'dispersion': 2×3 blocks over Z3>
    """
    require_field_order(q)
    lift = as_lift(q - 1)
    exponents = _logarithms(matrix, q, powers)
    whole = exponents
    if group is not None:
        if len(exponents) != 1:
            raise InputError("with a group, the matrix is the coefficients of w. Give one row.")
        group = _group_of_order(group, exponents.shape[1])
        whole = exponents[0][group.quotients]
    if shape.get("check", True):
        # Masking adds zeros on purpose, so the constraints are those of the unmasked subarray.
        part = Shape(rows=shape.get("rows"), columns=shape.get("columns"), check=False)
        kept = exponent_matrix(code_from_array("dispersion", lift, whole, part))
        if violation := first_violation(kept, lift) or second_violation(kept, lift):
            raise InputError(f"{violation}. Change or drop such a row, or {OVERRIDE}.")
    if group is None:
        return code_from_array("dispersion", lift, exponents, shape)
    listed = [None if exponent < 0 else exponent for exponent in exponents[0].tolist()]
    return code_from_element("dispersion", lift, group, listed, shape)


def _logarithms(matrix: ArrayLike, q: int, powers: bool) -> Indices:
    try:
        entries = np.atleast_2d(np.asarray(matrix))
    except ValueError:
        raise InputError("the rows of the matrix differ in length. Give them one length.") from None
    low, high = (-1, q - 2) if powers else (0, q - 1)
    numbers = entries.ndim == 2 and entries.size and entries.dtype.kind in "iu"
    if not numbers or entries.min() < low or entries.max() > high:
        what = "powers of α, with −1 for zero," if powers else f"elements of GF({q}),"
        raise InputError(f"the matrix must be rows of {what} each from {low} to {high}.")
    if len(entries) > MAX_CONSTRAINT_ROWS:
        raise InputError(
            f"the matrix has {len(entries):,} rows. Give at most {MAX_CONSTRAINT_ROWS}."
        )
    check_size(0, entries.shape[1])
    if powers:
        return entries.astype(np.int64)
    progress(f"building GF({q})")
    import galois

    # An array from galois keeps its own field, whose polynomial may not be the default one.
    field = type(matrix) if isinstance(matrix, galois.FieldArray) else galois.GF(q)
    if field.order != q:
        raise InputError(f"the matrix is over GF({field.order}), not GF({q}). Correct q.")
    return np.where(entries == 0, -1, field(np.maximum(entries, 1)).log()).astype(np.int64)
