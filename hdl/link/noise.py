"""Pseudo-random bits and Gaussian noise, in hardware and as their model."""

from statistics import NormalDist

import numpy as np
from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from numpy.typing import NDArray

from ..blocks.rom import registered_lookup

_BITS = 32
_SHIFTS = (13, 17, 5)  # Marsaglia's xorshift, whose period is 2³² − 1
# The table has so many bits of equally likely values, so the noise ends at 3.7 σ.
_TABLE_BITS = 12


def random_words(seed: int, count: int) -> NDArray[np.uint32]:
    words, (a, b, c) = np.empty(count, np.uint32), _SHIFTS
    for index in range(count):
        words[index] = seed
        seed ^= seed << a & 0xFFFFFFFF
        seed ^= seed >> b
        seed ^= seed << c & 0xFFFFFFFF
    return words


class RandomWords(wiring.Component):
    """`word` goes through `random_words`, a clock after each `step`. `following` is its next."""

    def __init__(self, seed: int) -> None:
        super().__init__({"step": In(1), "word": Out(_BITS, init=seed), "following": Out(_BITS)})

    def elaborate(self, platform: object) -> Module:
        m, (a, b, c) = Module(), _SHIFTS
        once = Signal(_BITS)
        twice = Signal(_BITS)
        m.d.comb += [
            once.eq(self.word ^ self.word.shift_left(a)),
            twice.eq(once ^ once.shift_right(b)),
            self.following.eq(Mux(self.step, twice ^ twice.shift_left(c), self.word)),
        ]
        m.d.sync += self.word.eq(self.following)
        return m


class Channel(wiring.Component):
    """BPSK in white noise of `sigma`: `llr` is that of `bit`, in quarters, with no delay.

    The noise moves on with each `step`, and else holds. It is right from a clock after power-up.
    """

    def __init__(self, sigma: float, seed: int) -> None:
        self._seed, size = seed, 2**_TABLE_BITS
        of_zero = NormalDist(8 / sigma**2, 8 / sigma)
        quantiles = [of_zero.inv_cdf((index + 0.5) / size) for index in range(size)]
        self._table = np.rint(np.clip(quantiles, -127, 127)).astype(np.int8)
        super().__init__({"bit": In(1), "step": In(1), "llr": Out(8)})

    def llrs(self, bits: NDArray[np.uint8]) -> NDArray[np.int8]:
        """What it gives for these bits, row by row."""
        indices = random_words(self._seed, bits.size) >> _BITS - _TABLE_BITS
        of_zero = self._table[indices].reshape(bits.shape)
        return np.where(bits, -of_zero, of_zero)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.random = random = RandomWords(self._seed)
        table = self._table.view(np.uint8).tolist()
        of_zero = registered_lookup(m, "quantiles", table, 8, random.following[-_TABLE_BITS:])
        m.d.comb += [random.step.eq(self.step), self.llr.eq(Mux(self.bit, -of_zero, of_zero))]
        return m
