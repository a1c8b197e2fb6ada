"""Roots of unity in characteristic 2, as bits."""

from functools import cache

import numpy as np

from ..algebra import gf2
from ..algebra.gf2 import Bits
from .factors import field_degree

MAX_FIELD_DEGREE = 62  # so that an element fits a signed 64-bit integer


class RootsOfUnity:
    """The powers of α, an element of odd `order` in the least field GF(2ᵐ) that has one.

    The field is galois's default, on the Conway polynomial, and α is x^((2ᵐ−1)/order). For a
    divisor d of `order`, β = α^(order/d) generates a subfield of degree η. Values in that subfield
    are held as η bits, in the basis 1, β, …, β^(η−1).
    """

    def __init__(self, order: int) -> None:
        import galois

        self.order = order
        self.degree = field_degree(order)
        self._modulus = galois.conway_poly(2, self.degree)
        self._alpha = pow(galois.Poly.Identity(), (2**self.degree - 1) // order, self._modulus)
        self.powers = cache(self._powers)

    def element(self, exponent: int) -> int:
        """α^exponent, as galois numbers the elements of the field."""
        return int(pow(self._alpha, exponent, self._modulus))

    def basis(self, divisor: int) -> list[int]:
        """The basis of the subfield, as elements of the whole field."""
        return [self.element(self.order // divisor * i) for i in range(field_degree(divisor))]

    def _powers(self, divisor: int) -> Bits:
        """Row i holds βⁱ, for every i below `divisor`."""
        degree = field_degree(divisor)
        overflow = self.element(self.order // divisor * degree)
        minimal_polynomial = 1 << degree | gf2.tagged_span(self.basis(divisor)).reduce(overflow)[1]
        powers = [1]
        while len(powers) < divisor:
            shifted = powers[-1] << 1
            powers.append(shifted ^ minimal_polynomial if shifted >> degree else shifted)
        return gf2.from_ints(powers, degree)

    def binary_matrix(self, values: Bits, divisor: int) -> Bits:
        """The kη×nη matrix that acts on bits as a k×n matrix over the subfield acts on rows."""
        rows, columns, degree = values.shape
        steps = np.arange(degree)
        products = self.powers(divisor)[np.add.outer(steps, steps) % divisor]
        blocks = gf2.matmul(values.reshape(-1, degree), products.reshape(degree, -1))
        blocks = blocks.reshape(rows, columns, degree, degree).swapaxes(1, 2)
        return blocks.reshape(rows * degree, columns * degree)
