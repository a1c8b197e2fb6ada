"""A dense matrix in ROM, times an operand, spread over many clocks.

The rows come in orbits of a subgroup K, and only the first of each is stored: the others are the
same row, applied to the operand shifted within its cosets. With no structure, K is {0}. Rows that
are in no whole orbit are *loose*. They take a sweep of their own, before the others.
"""

from dataclasses import dataclass

import numpy as np

from ....model.algebra import gf2
from ....model.algebra.gf2 import Bits, Indices
from ...logic.size import Size, memory_size

# As many as 128 block RAMs give. A table that needs more slows the core down instead.
MAX_BITS_A_CLOCK = 128 * 36
_LUTS_A_PRODUCT = 2 / 3  # a LUT adds two products, and a tree of LUTs adds those


@dataclass(frozen=True)
class TableShape:
    """The operand is cut into `slices` of `cosets` cosets, each of `order` bits.

    A slice meets one batch of `rows` stored rows on each clock: one of `loose_batches` in the first
    sweep, and one of `batches` in the second.
    """

    order: int
    rows: int
    batches: int
    cosets: int
    slices: int
    loose_batches: int

    @property
    def words(self) -> int:
        return (self.loose_batches + self.batches) * self.slices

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

    @property
    def result_bits(self) -> tuple[int, int]:
        """Of each sweep, with what fills its last batch."""
        return self.rows * self.loose_batches, self.lanes * self.batches

    def size(self) -> Size:
        operand, products = self.slices * self.slice_bits, self.lanes * self.slice_bits
        logic = Size(
            products * _LUTS_A_PRODUCT + operand - self.slice_bits + self.lanes,
            products / 8 + operand + self.lanes + sum(self.result_bits),
        )
        return logic + memory_size(self.words, self.word_bits)


def best_shape(rows: int, loose: int, cosets: int, order: int, clocks: int) -> TableShape:
    """The smallest that is read in `clocks`, or if that needs too wide a ROM, in more."""
    sweeps = 1 + (loose > 0)
    clocks = max(clocks, sweeps, -(-(loose + rows) * cosets * order // MAX_BITS_A_CLOCK))
    shapes = []
    for slices in range(1, min(clocks // sweeps, cosets) + 1):
        at_once, per_slice = -(-(loose + rows) // (clocks // slices)), -(-cosets // slices)
        while (-(-loose // at_once) + -(-rows // at_once)) * slices > clocks:
            at_once += 1
        batches, loose_batches = -(-rows // at_once), -(-loose // at_once)
        shapes.append(
            TableShape(order, at_once, batches, per_slice, -(-cosets // per_slice), loose_batches)
        )
    return min(shapes, key=lambda shape: (shape.size().cells, shape.word_bits))


@dataclass(frozen=True)
class Table:
    """Result bit `i * order + k` is the sum of `matrix[i, c, a]` times bit `sums[a, k]` of coset c.

    `sums` is the addition table of K. Each row of `loose` gives one bit, as if k were 0.
    """

    shape: TableShape
    sums: Indices
    matrix: Bits
    loose: Bits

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
        first = self._sweep(self.loose, self.shape.loose_batches) if len(self.loose) else []
        return first + self._sweep(self.matrix, self.shape.batches)

    def _sweep(self, matrix: Bits, batches: int) -> list[int]:
        shape = self.shape
        missing = shape.rows * batches - len(matrix)
        by_coset = np.pad(matrix, ((0, missing), (0, 0), (0, 0))).transpose(1, 2, 0)
        sliced = self._sliced(by_coset, 0).reshape(shape.slices, -1, batches, shape.rows)
        return gf2.to_ints(sliced.swapaxes(1, 2).reshape(shape.slices * batches, -1))
