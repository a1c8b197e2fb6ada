"""The decoder's numbers. All are log-likelihood ratios in quarters, and positive means 0."""

from dataclasses import dataclass

DEFAULT_ITERATIONS, MAX_ITERATIONS = 10, 255
DEFAULT_LLR_BITS, LEAST_LLR_BITS, MOST_LLR_BITS = 6, 4, 8

# For each width of LLR: the least magnitude of each of eight classes, and what a check then says.
# The difference is min-sum's offset. The classes are narrow where an error would matter, and the
# last says more than any LLR, so that one check can outvote the channel.
_CLASSES = {
    4: ((0, 2, 3, 4, 5, 6, 8, 12), (0, 1, 2, 3, 4, 5, 6, 9)),
    5: ((0, 2, 4, 6, 8, 12, 16, 24), (0, 1, 3, 5, 7, 11, 14, 18)),
    6: ((0, 2, 4, 6, 8, 12, 16, 28), (0, 1, 2, 4, 7, 11, 18, 32)),
    7: ((0, 2, 4, 6, 8, 12, 24, 80), (0, 1, 3, 5, 7, 12, 24, 66)),
    8: ((0, 2, 4, 6, 8, 12, 24, 144), (0, 1, 3, 5, 7, 12, 24, 130)),
}


@dataclass(frozen=True)
class Arithmetic:
    """A frame gets at most `iterations`. Its LLRs saturate at `llr_bits`, with the sign."""

    iterations: int = DEFAULT_ITERATIONS
    llr_bits: int = DEFAULT_LLR_BITS

    @property
    def belief_bits(self) -> int:
        """Of a bit's belief: its LLR and all that its checks say, in one saturating sum."""
        return self.llr_bits + 2

    @property
    def thresholds(self) -> tuple[int, ...]:
        return _CLASSES[self.llr_bits][0]

    @property
    def levels(self) -> tuple[int, ...]:
        return _CLASSES[self.llr_bits][1]
