"""When a circulant is invertible (Theorems 15 and 16, Proposition 3)."""

import math
from collections.abc import Sequence

import numpy as np

from ...runtime.errors import InputError
from .gf2 import Bits
from .group_ring import GroupRingElement
from .groups import FiniteGroup
from .integers import factorize, multiplicative_order, require_field_order, totient
from .polynomials import gcd

MAX_CIRCULANT = 16384


def is_invertible_circulant(first_row: Sequence[int] | np.ndarray, modulus: int = 2) -> bool:
    """Whether the circulant with this first row has an inverse over the integers mod `modulus`.

    It has one if, modulo each prime of `modulus`, its polynomial is coprime to xⁿ − 1.

    >>> is_invertible_circulant([1, 1, 0], 2), is_invertible_circulant([1, 1, 0], 9)
    (False, True)
    """
    if modulus < 2:
        raise InputError(f"the modulus is {modulus}. Use 2 or more.")
    if not 1 <= len(first_row) <= MAX_CIRCULANT:
        raise InputError(f"the row has {len(first_row):,} entries. Give 1 to {MAX_CIRCULANT:,}.")
    row = np.asarray(first_row)
    if row.ndim != 1 or row.dtype.kind not in "biu":
        raise InputError("a circulant is given by its first row. Give one row of whole numbers.")
    cycle = np.array([-1, *[0] * (len(row) - 1), 1])
    return all(len(gcd(cycle, row, p)) == 1 for p in factorize(modulus))


def cyclotomic_factors(n: int, q: int) -> tuple[int, int]:
    """How many irreducible factors the nth cyclotomic polynomial has over GF(q), and their degree.

    >>> cyclotomic_factors(21, 2)
    (2, 6)
    """
    require_field_order(q)
    if n < 1 or math.gcd(n, q) != 1:
        raise InputError(f"Theorem 16 needs a positive n that is coprime to q = {q}, not {n}.")
    degree = multiplicative_order(q, n)
    return totient(n) // degree, degree


def circulant_row(element: GroupRingElement) -> Bits:
    """The element as one circulant of size nb, for cyclic G and H of coprime orders n and b.

    The term xᵈ·gⁱ goes to the position that is d modulo b and i modulo n.
    """
    n, b = element.coefficients.shape
    cyclic = element.lift.is_circulant and element.group == FiniteGroup.named(f"Z{n}")
    if not cyclic or math.gcd(n, b) != 1:
        raise InputError(
            f"H×G is one cyclic group only for G = Zn and H = Zb with n and b coprime, not for "
            f"G = {element.group} and H = {element.lift}. Use the element's is_unit() instead."
        )
    positions = np.arange(n * b)
    return element.coefficients[positions % n, positions % b]
