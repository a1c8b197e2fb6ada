"""The two operations that every fast product is made of. Each counts its work as it does it."""

import numpy as np

from ..algebra import gf2
from ..algebra.gf2 import Bits


class Tally:
    """Counts two-input XORs.

    One factor of a product is fixed in advance, as in an encoder. An AND with one of its bits is
    then a wire or nothing, so XORs are the only bit operations left.
    """

    def __init__(self) -> None:
        self.xors = 0

    def add(self, left: Bits, right: Bits) -> Bits:
        total = left ^ right
        self.xors += total.size
        return total

    def apply(self, rows: Bits, matrix: Bits) -> Bits:
        """rows·matrix for a fixed matrix, or a stack of them.

        An output that sums s inputs costs s − 1. Outputs share no partial sums.
        """
        terms = np.count_nonzero(matrix, axis=-2)
        self.xors += rows.shape[-2] * int(terms.sum() - np.count_nonzero(terms))
        return gf2.matmul(rows, matrix)
