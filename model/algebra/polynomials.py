"""Polynomials over a prime field. galois takes seconds to import, and to compile for each prime."""

from collections.abc import Iterator

import numpy as np

from .gf2 import Indices


def gcd(left: np.ndarray, right: np.ndarray, prime: int = 2) -> Indices:
    """The monic greatest common divisor, lowest coefficient first. `left` must be monic.

    >>> gcd(np.array([1, 0, 0, 1]), np.array([1, 0, 1])).tolist()
    [1, 1]
    """
    left, right = left.astype(np.int64) % prime, right.astype(np.int64) % prime
    while len(right := np.trim_zeros(right, "b")):
        right = right * pow(int(right[-1]), -1, prime) % prime
        for shift in range(len(left) - len(right), -1, -1):
            window = left[shift : shift + len(right)]
            window[:] = (window - window[-1] * right) % prime
        left, right = right, left[: len(right) - 1]
    return left


def powers_of_x(modulus: int) -> Iterator[int]:
    """1, x, x², … without end, modulo a binary polynomial. Bit i is the coefficient of xⁱ."""
    power, leading = 1, 1 << modulus.bit_length() - 1
    while True:
        yield power
        power <<= 1
        if power >= leading:
            power ^= modulus
