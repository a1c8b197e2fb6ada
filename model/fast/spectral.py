"""Multiplying by a fixed array in the transform domain."""

import numpy as np

from ..algebra.gf2 import Bits
from .tally import Tally
from .transform import Transform


class SpectralProduct:
    """Transforms k blocks, multiplies by a k×n matrix at each frequency, and transforms back."""

    def __init__(self, transform: Transform, array: Bits) -> None:
        self._transform = transform
        self._spectra = transform.forward(array, Tally())

    def __call__(self, blocks: Bits, tally: Tally) -> Bits:
        """Leading axes of `blocks` are a batch."""
        transform, (_, columns, size) = self._transform, self._spectra.shape
        spectra = transform.forward(blocks, tally)
        products = np.zeros((*blocks.shape[:-2], columns, size), np.uint8)
        for one in transform.classes:
            matrix = transform.roots.binary_matrix(self._spectra[..., one.positions], one.order)
            values = tally.apply(spectra[..., one.positions].reshape(-1, len(matrix)), matrix)
            products[..., one.positions] = values.reshape(*products.shape[:-1], len(one.positions))
        return transform.inverse(products, tally)
