"""The plan of a code whose parity is a running sum, as in DVB."""

import numpy as np

from ..algebra.gf2 import Bits
from ..code import Code


class Staircase:
    """It encodes as a `Plan` would, but all the checks in one step."""

    def __init__(self, code: Code) -> None:
        self.n, self.message_positions = code.n, np.arange(code.k)
        rows, self._columns, _ = code.terms[code.terms[:, 1] < code.k].T
        self._ends = np.searchsorted(rows, np.arange(code.checks), side="right")

    def encode_packed(self, messages: Bits) -> Bits:
        """Parity bit j is the sum of all the message bits in the checks 0 to j."""
        terms = np.vstack([np.zeros_like(messages[:1]), messages[self._columns]])
        return np.vstack([messages, np.bitwise_xor.accumulate(terms)[self._ends]])
