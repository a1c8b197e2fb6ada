"""A codeword's formulas, evaluated for many cases at once: a lane for each, 64 to a word."""

import numpy as np

from . import kernel
from .bench import Received
from .netlist import AND, INPUT

LANES_AT_ONCE = 512


def in_lanes(bits: np.ndarray) -> np.ndarray:
    """Rows of bits, as rows of words."""
    packed = np.zeros((len(bits), -(-bits.shape[1] // 64) * 8), np.uint8)
    packed[:, : -(-bits.shape[1] // 8)] = np.packbits(bits, axis=1, bitorder="little")
    return packed.view(np.int64)


def one_hot(lanes: np.ndarray, words: int) -> np.ndarray:
    """A row of words for each of `lanes`, which is 1 in that lane alone."""
    ones = np.zeros((len(lanes), words), np.int64)
    ones[np.arange(len(lanes)), lanes // 64] = 1 << lanes.astype(np.int64) % 64
    return ones


def variables_of(codeword: Received) -> tuple[np.ndarray, np.ndarray]:
    """The rows of its nodes that are variables, and the number that each had when it was sent."""
    rows = np.flatnonzero(codeword.nodes[:, 0] == INPUT)
    return rows, codeword.nodes[rows, 1]


def _node_lanes(codeword: Received, rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    lanes = np.zeros((len(codeword.nodes), values.shape[1]), np.int64)
    lanes[rows] = values
    kernel.evaluate(codeword.nodes, lanes)
    return lanes


def lanes_of(codeword: Received, rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Each bit's lanes, where the variables in `rows` have `values` and the others are 0."""
    lanes = _node_lanes(codeword, rows, values)
    return lanes[codeword.bits >> 1] ^ -(codeword.bits[:, None] & 1)


def is_affine(codeword: Received) -> bool:
    """Whether each AND has a factor that cancels to a constant, so that every bit is a sum.

    The first AND's factors are sums, and a sum that no single variable changes is constant. That
    AND is then a sum too, and so the same holds for the next.
    """
    factors = codeword.nodes[codeword.nodes[:, 0] == AND, 1:] >> 1
    if not len(factors):
        return True
    rows, _ = variables_of(codeword)
    at_zero = _node_lanes(codeword, rows[:0], np.zeros((0, 1), np.int64))[factors]
    varies = np.zeros(factors.shape, bool)
    for start in range(0, len(rows), LANES_AT_ONCE):
        some = rows[start : start + LANES_AT_ONCE]
        lanes = _node_lanes(codeword, some, one_hot(np.arange(len(some)), LANES_AT_ONCE // 64))
        varies |= (lanes[factors] != at_zero).any(axis=2)
    return not varies.all(axis=1).any()
