"""The decoder's numbers. All are log-likelihood ratios in whole steps, and positive means 0."""

from dataclasses import dataclass

import numpy as np

from ..encoding.encoding import Encoding

DEFAULT_ITERATIONS, MAX_ITERATIONS = 10, 255
DEFAULT_LLR_BITS, LEAST_LLR_BITS, MOST_LLR_BITS = 6, 4, 8

# A code of a higher rate works in less noise, so its LLRs are large.
_HIGH_RATE = 0.6

# By `llr_bits`, `llr_step` and `belief_bits`: the least magnitude in each of eight classes, and
# what a check then says. The difference is min-sum's offset. The last level is at most a quarter of
# a belief's range, or saturation would make an error floor. Core folders depend on these numbers.
CLASSES = {
    (4, 1, 6): ((0, 2, 3, 4, 5, 6, 8, 12), (0, 1, 2, 3, 4, 5, 6, 8)),
    (5, 1, 7): ((0, 2, 4, 6, 8, 12, 16, 24), (0, 1, 3, 5, 7, 11, 14, 18)),
    (6, 1, 8): ((0, 2, 4, 6, 8, 12, 16, 28), (0, 1, 2, 4, 7, 11, 18, 31)),
    (6, 2, 8): ((0, 2, 3, 4, 6, 9, 15, 28), (0, 1, 2, 3, 5, 9, 17, 31)),
    (6, 2, 7): ((0, 2, 3, 4, 6, 8, 12, 16), (0, 1, 2, 3, 5, 7, 11, 15)),
    (6, 2, 6): ((0, 2, 3, 4, 5, 6, 7, 8), (0, 1, 2, 3, 4, 5, 6, 7)),
    (7, 1, 9): ((0, 2, 4, 6, 8, 12, 20, 56), (0, 1, 2, 4, 7, 11, 22, 63)),
    (8, 1, 10): ((0, 2, 4, 6, 8, 12, 20, 96), (0, 1, 2, 4, 7, 11, 24, 127)),
}


@dataclass(frozen=True)
class Arithmetic:
    """A frame gets at most `iterations`. Its LLRs, in quarters, saturate at `llr_bits`.

    They are rounded, away from 0, to steps of `llr_step` quarters. A bit's *belief* is its LLR and
    all that its checks say, in one sum that saturates at `belief_bits`. All widths count the sign.
    """

    iterations: int
    llr_bits: int
    llr_step: int
    belief_bits: int

    @property
    def kept_bits(self) -> int:
        """Of an LLR, after rounding."""
        return self.llr_bits + 1 - self.llr_step

    @property
    def thresholds(self) -> tuple[int, ...]:
        return CLASSES[self.llr_bits, self.llr_step, self.belief_bits][0]

    @property
    def levels(self) -> tuple[int, ...]:
        return CLASSES[self.llr_bits, self.llr_step, self.belief_bits][1]


def choose_arithmetic(encoding: Encoding, iterations: int, llr_bits: int) -> Arithmetic:
    """For the default `llr_bits`, the shortest numbers that serve this code."""
    code, step, belief_bits = encoding.code, 1, llr_bits + 2
    lightest = np.bincount(code.terms[:, 1], minlength=code.shape[1]).min()
    lightest *= not len(encoding.punctured)
    if llr_bits == DEFAULT_LLR_BITS and encoding.k > _HIGH_RATE * encoding.n:
        # With four checks on each bit, no single one has to outvote the channel.
        step, belief_bits = 2, 6 if lightest >= 4 else 7
    elif llr_bits == DEFAULT_LLR_BITS and lightest >= 3:
        step = 2  # Here range lowers the error floor, and fine steps gain little.
    return Arithmetic(iterations, llr_bits, step, belief_bits)
