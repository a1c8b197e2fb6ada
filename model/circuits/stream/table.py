"""A dense matrix in ROM, times an operand, spread over many clocks.

The rows come in orbits of a subgroup K, and only the first of each is stored: the others are the
same row, applied to the operand shifted within its cosets. With no structure, K is {0}.
"""

from dataclasses import dataclass

import numpy as np

from ...algebra import gf2
from ...algebra.gf2 import Bits, Indices
from ..size import Size, memory_size

# As many as 128 block RAMs give. A table that needs more slows the core down instead.
MAX_BITS_A_CLOCK = 128 * 36
_LUTS_A_PRODUCT = 2 / 3


@dataclass(frozen=True)
class TableShape:
    """The operand is cut into `slices` of `cosets` cosets, each of `order` bits.

    A slice meets one of `batches` batches on each clock, and a batch has `rows` stored rows.
    """

    order: int
    rows: int
    batches: int
    cosets: int
    slices: int

    @property
    def clocks(self) -> int:
        return self.batches * self.slices

    @property
    def slice_bits(self) -> int:
        return self.cosets * self.order

    @property
    def word_bits(self) -> int:
        return self.rows * self.slice_bits

    @property
    def lanes(self) -> int:
        """The sums made on each clock."""
        return self.rows * self.order

    def size(self) -> Size:
        operand, products = self.slices * self.slice_bits, self.lanes * self.slice_bits
        logic = Size(
            products * _LUTS_A_PRODUCT + operand - self.slice_bits + self.lanes,
            products / 8 + operand + self.lanes * (self.batches + 1),
        )
        return logic + memory_size(self.clocks, self.word_bits)


def best_shape(rows: int, cosets: int, order: int, clocks: int) -> TableShape:
    """The smallest that is done in `clocks`, or if that needs too wide a ROM, in more."""
    clocks = max(clocks, 1, -(-rows * cosets * order // MAX_BITS_A_CLOCK))
    shapes = []
    for slices in range(1, min(clocks, cosets) + 1):
        at_once, per_slice = -(-rows // (clocks // slices)), -(-cosets // slices)
        shapes.append(
            TableShape(order, at_once, -(-rows // at_once), per_slice, -(-cosets // per_slice))
        )
    return min(shapes, key=lambda shape: (shape.size().cells, shape.word_bits))


@dataclass(frozen=True)
class Table:
    """Result bit `i * order + k` is the sum of `matrix[i, c, a]` times bit `sums[a, k]` of coset c.

    `sums` is the addition table of K.
    """

    shape: TableShape
    sums: Indices
    matrix: Bits

    def _sliced(self, by_coset: np.ndarray, fill: int) -> np.ndarray:
        """Neighbouring cosets take turns in one place, which keeps the operand's wires short."""
        shape = self.shape
        padded = np.full((shape.cosets * shape.slices, *by_coset.shape[1:]), fill, by_coset.dtype)
        padded[: len(by_coset)] = by_coset
        return padded.reshape(shape.cosets, shape.slices, *by_coset.shape[1:]).swapaxes(0, 1)

    def operand_order(self) -> list[int]:
        """For each bit of each slice, the bit of the operand that it is, or −1."""
        bits = np.arange(self.matrix[0].size).reshape(self.matrix.shape[1:])
        return self._sliced(bits, -1).ravel().tolist()

    def words(self) -> list[int]:
        """One for each clock. Its rows stand side by side for each bit of the slice."""
        shape = self.shape
        missing = shape.rows * shape.batches - len(self.matrix)
        by_coset = np.pad(self.matrix, ((0, missing), (0, 0), (0, 0))).transpose(1, 2, 0)
        sliced = self._sliced(by_coset, 0).reshape(shape.slices, -1, shape.batches, shape.rows)
        return gf2.to_ints(sliced.swapaxes(1, 2).reshape(shape.clocks, -1))
