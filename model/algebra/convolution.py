"""Products in F2[H], as integer convolutions in floating point.

The sums are far too small for double precision to err by a half, so rounding is exact.
"""

import numpy as np

from .gf2 import Bits


def to_spectra(elements: Bits, orders: tuple[int, ...]) -> np.ndarray:
    """Sums and products of the result are those of the elements, which lie along the last axis."""
    shaped = np.reshape(elements, (*np.shape(elements)[:-1], *orders))
    return np.fft.rfftn(shaped, axes=range(-len(orders), 0))


def from_spectra(spectra: np.ndarray, orders: tuple[int, ...]) -> Bits:
    sums = np.rint(np.fft.irfftn(spectra, orders, range(-len(orders), 0))).astype(np.int64)
    return (sums & 1).astype(np.uint8).reshape(*sums.shape[: -len(orders)], -1)
