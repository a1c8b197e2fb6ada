"""Roots of unity in characteristic 2, as bits."""

from collections.abc import Callable
from functools import cache
from itertools import islice

import numpy as np

from ..algebra import gf2
from ..algebra.gf2 import Bits
from ..algebra.integers import factorize
from ..algebra.polynomials import gcd, powers_of_x
from .factors import field_degree

MAX_FIELD_DEGREE = 62  # so that an element fits a signed 64-bit integer


class RootsOfUnity:
    """The powers of α, an element of odd `order` in the least field GF(2ᵐ) that has one.

    `element(i)` is αⁱ as bits, in any one basis of the field. For a divisor d of `order`,
    β = α^(order/d) generates a subfield of degree η. Values in that subfield are held as η bits, in
    the basis 1, β, …, β^(η−1).
    """

    def __init__(self, order: int, element: Callable[[int], int]) -> None:
        self.order = order
        self.degree = field_degree(order)
        self.element = element
        self.powers = cache(self._powers)

    def basis(self, divisor: int) -> list[int]:
        """The basis of the subfield, as elements of the whole field."""
        return [self.element(self.order // divisor * i) for i in range(field_degree(divisor))]

    def _powers(self, divisor: int) -> Bits:
        """Row i holds βⁱ, for every i below `divisor`."""
        degree = field_degree(divisor)
        overflow = self.element(self.order // divisor * degree)
        minimal_polynomial = 1 << degree | gf2.tagged_span(self.basis(divisor)).reduce(overflow)[1]
        return gf2.from_ints(list(islice(powers_of_x(minimal_polynomial), divisor)), degree)

    def binary_matrix(self, values: Bits, divisor: int) -> Bits:
        """The kη×nη matrix that acts on bits as a k×n matrix over the subfield acts on rows."""
        rows, columns, degree = values.shape
        steps = np.arange(degree)
        products = self.powers(divisor)[np.add.outer(steps, steps) % divisor]
        blocks = gf2.matmul(values.reshape(-1, degree), products.reshape(degree, -1))
        blocks = blocks.reshape(rows, columns, degree, degree).swapaxes(1, 2)
        return blocks.reshape(rows * degree, columns * degree)


def conway_roots(order: int) -> RootsOfUnity:
    """In galois's default field, on the Conway polynomial, with α = x^((2ᵐ−1)/order)."""
    import galois

    degree = field_degree(order)
    modulus = galois.conway_poly(2, degree)
    alpha = pow(galois.Poly([1, 0]), (2**degree - 1) // order, modulus)
    return RootsOfUnity(order, lambda exponent: int(pow(alpha, exponent, modulus)))


def cyclotomic_roots(order: int) -> RootsOfUnity:
    """For a prime power: α is x, modulo an irreducible factor of the cyclotomic polynomial.

    This serves a field of any degree, and spares the seconds that galois takes to load.
    """
    (prime,), degree = factorize(order), field_degree(order)
    factor = np.bincount(np.arange(0, order, order // prime))
    for start in range(1, order):
        if len(factor) == degree + 1:
            break
        # The sum over a cyclotomic coset is 0 or 1 modulo each factor, which tells them apart.
        coset = np.bincount(list({(start << power) % order for power in range(degree)}))
        if len(common := gcd(factor, coset)) > 1:
            factor = common
    powers = list(islice(powers_of_x(gf2.to_int(factor)), order))
    return RootsOfUnity(order, lambda exponent: powers[exponent % order])
