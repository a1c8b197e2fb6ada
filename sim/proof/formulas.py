"""A codeword's formulas, evaluated for many cases at once: a lane for each, 64 to a word."""

import numpy as np

from . import kernel
from .bench import Received
from .netlist import INPUT


def in_lanes(bits: np.ndarray) -> np.ndarray:
    """Rows of bits, as rows of words."""
    packed = np.zeros((len(bits), -(-bits.shape[1] // 64) * 8), np.uint8)
    packed[:, : -(-bits.shape[1] // 8)] = np.packbits(bits, axis=1, bitorder="little")
    return packed.view(np.int64)


def variables_of(codeword: Received) -> tuple[np.ndarray, np.ndarray]:
    """The rows of its nodes that are variables, and the number that each had when it was sent."""
    rows = np.flatnonzero(codeword.nodes[:, 0] == INPUT)
    return rows, codeword.nodes[rows, 1]


def lanes_of(codeword: Received, rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Each bit's lanes, where the variables in `rows` have `values` and the others are 0."""
    lanes = np.zeros((len(codeword.nodes), values.shape[1]), np.int64)
    lanes[rows] = values
    kernel.evaluate(codeword.nodes, lanes)
    return lanes[codeword.bits >> 1] ^ -(codeword.bits[:, None] & 1)
