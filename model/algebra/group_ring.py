"""The group ring F2[H][G]."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...runtime.errors import InputError
from . import gf2
from .abelian import AbelianGroup
from .gf2 import Bits
from .groups import FiniteGroup

MAX_INVERSE_BITS = 16384


class GroupRingElement:
    """An element of F2[H][G]. `coefficients[g][h]` is the coefficient of xʰ·g.

    >>> w = GroupRingElement.from_exponents(
    ...     FiniteGroup.named("Z4"), AbelianGroup((15,)), [1, 2, 4, None])
    >>> w * w.inverse() == w.one()
    True
    """

    def __init__(self, group: FiniteGroup, lift: AbelianGroup, coefficients: ArrayLike) -> None:
        self.group = group
        self.lift = lift
        self.coefficients: Bits = np.asarray(coefficients, np.uint8).reshape(group.order, lift.size)

    @classmethod
    def from_exponents(
        cls, group: FiniteGroup, lift: AbelianGroup, exponents: Sequence[int | None]
    ) -> "GroupRingElement":
        """Σ x^exponents[g]·g. An exponent is an index Ψ, or None for a masked coefficient."""
        coefficients = np.zeros((group.order, lift.size), np.uint8)
        for position, exponent in enumerate(exponents):
            if exponent is not None:
                coefficients[position, exponent] = 1
        return cls(group, lift, coefficients)

    def _like(self, coefficients: ArrayLike) -> "GroupRingElement":
        return GroupRingElement(self.group, self.lift, coefficients)

    def _same_ring(self, other: "GroupRingElement") -> bool:
        return self.group == other.group and self.lift == other.lift

    def _require_same_ring(self, other: "GroupRingElement") -> None:
        if not self._same_ring(other):
            raise InputError("the elements lie in different group rings. Use the same G and H.")

    def one(self) -> "GroupRingElement":
        """The identity of this element's ring."""
        coefficients = np.zeros_like(self.coefficients)
        coefficients[self.group.identity, 0] = 1
        return self._like(coefficients)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, GroupRingElement)
            and self._same_ring(other)
            and np.array_equal(self.coefficients, other.coefficients)
        )

    def __add__(self, other: "GroupRingElement") -> "GroupRingElement":
        self._require_same_ring(other)
        return self._like(self.coefficients ^ other.coefficients)

    def __mul__(self, other: "GroupRingElement") -> "GroupRingElement":
        self._require_same_ring(other)
        product = np.zeros_like(self.coefficients)
        for left, targets in zip(self.coefficients, self.group.table, strict=True):
            product[targets] ^= self.lift.convolve(left, other.coefficients)
        return self._like(product)

    def transpose(self) -> "GroupRingElement":
        """Invert the elements of both G and H. Its matrix is the transpose of this one's."""
        negated = self.lift.negate(np.arange(self.lift.size))
        return self._like(self.coefficients[self.group.inverses][:, negated])

    def rg_matrix(self) -> Bits:
        """The n×n array over F2[H] whose entry (i, j) is the coefficient of gᵢ⁻¹·gⱼ."""
        return self.coefficients[self.group.quotients]

    def block_row(self, offset: int) -> Bits:
        """One lifted row of the RG-matrix, b×nb: row h is xʰ·g·self for g = `offset`."""
        entries = self.coefficients[self.group.quotients[offset]]
        return np.hstack([self.lift.matrix(entry) for entry in entries])

    def matrix(self) -> Bits:
        """The nb×nb binary matrix: the RG-matrix with every entry lifted."""
        return np.vstack([self.block_row(offset) for offset in range(self.group.order)])

    def is_unit(self) -> bool:
        return self._find_inverse() is not None

    def inverse(self) -> "GroupRingElement":
        inverse = self._find_inverse()
        if inverse is None:
            raise InputError(
                "the element is a zero divisor, so it has no inverse. Try masking a coefficient."
            )
        return inverse

    def _find_inverse(self) -> "GroupRingElement | None":
        # Setting x = 1 maps units to units. This settles every w of full support at once.
        weights = np.bitwise_xor.reduce(self.coefficients, axis=1)
        if gf2.rank(weights[self.group.quotients]) < self.group.order:
            return None
        size = self.coefficients.size
        if size > MAX_INVERSE_BITS:
            raise InputError(
                f"inverting an element of {size} bits is over the limit of {MAX_INVERSE_BITS}. "
                "Use a smaller G or H."
            )
        rows = (row for g in range(self.group.order) for row in gf2.to_ints(self.block_row(g)))
        rest, tag = gf2.tagged_span(rows).reduce(gf2.to_int(self.one().coefficients))
        return None if rest else self._like(gf2.from_int(tag, size))
