"""The FFT of F2[H] for odd b, as binary matrices.

Good–Thomas splits H into axes of prime-power order. On each axis the Chinese remainder theorem
takes a polynomial to its residues modulo the irreducible factors of xᵠ + 1. A product then acts on
each combination of residues alone.
"""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..algebra import gf2
from ..algebra.abelian import AbelianGroup
from ..algebra.gf2 import Bits, Indices
from ..algebra.integers import factorize


@dataclass(frozen=True)
class Axis:
    """`forward` is the transform, and `parts` numbers the residue that each output belongs to."""

    forward: Bits
    parts: Indices

    @property
    def backward(self) -> Bits:
        size = len(self.forward)
        span = gf2.tagged_span(gf2.to_ints(self.forward.T))
        return span.tag_functionals(range(size), size)

    def join(self, other: "Axis") -> "Axis":
        """Two axes as one, with this one the slower."""
        parts = self.parts[:, None] * len(other.parts) + other.parts
        return Axis(np.kron(self.forward, other.forward), parts.ravel())


def split_group(lift: AbelianGroup) -> tuple[list[Axis], Indices]:
    """The axes, shortest first, and the index Ψ at each point of their grid, row-major."""
    elements = np.unravel_index(np.arange(lift.size), lift.orders)
    powers = sorted(
        (prime**times, factor)
        for factor, order in enumerate(lift.orders)
        for prime, times in factorize(order).items()
    )
    points = np.ravel_multi_index(
        [elements[factor] % order for order, factor in powers], [order for order, _ in powers]
    )
    return [_residue_axis(order) for order, _ in powers], np.argsort(points)


def join_short_axes(axes: list[Axis], longest: int) -> list[Axis]:
    """Short transforms leave LUT inputs unused, so joining them can save a level."""
    count = max(
        (
            i
            for i in range(2, len(axes) + 1)
            if math.prod(len(a.parts) for a in axes[:i]) <= longest
        ),
        default=1,
    )
    return [reduce(Axis.join, axes[:count]), *axes[count:]]


def _residue_axis(order: int) -> Axis:
    blocks, parts = [], []
    for part, factor in enumerate(_irreducible_factors(order)):
        degree = factor.bit_length() - 1
        residues = [_remainder(1 << power, factor) for power in range(order)]
        blocks.append(gf2.from_ints(residues, degree).T)
        parts += [part] * degree
    return Axis(np.vstack(blocks), np.array(parts))


def _irreducible_factors(order: int) -> list[int]:
    """Of xᵠ + 1. The sum over a cyclotomic coset is 0 or 1 modulo each, which tells them apart."""
    factors, seen = [1 << order | 1], 0
    for start in range(1, order):
        if not seen >> start & 1:
            coset, power = 0, start
            while not coset >> power & 1:
                coset, power = coset | 1 << power, 2 * power % order
            seen |= coset
            halves = (_gcd(factor, coset ^ value) for factor in factors for value in (0, 1))
            factors = [half for half in halves if half > 1]
    return sorted(factors)


def _remainder(value: int, modulus: int) -> int:
    while (shift := value.bit_length() - modulus.bit_length()) >= 0:
        value ^= modulus << shift
    return value


def _gcd(left: int, right: int) -> int:
    while right:
        left, right = right, _remainder(left, right)
    return left
