"""Systematic encoding, with the parity as late in the codeword as H allows."""

import numpy as np

from ..algebra import gf2
from ..algebra.gf2 import Bits
from ..code import Code
from .encoder import Encoder


class SystematicEncoder(Encoder):
    def __init__(self, code: Code) -> None:
        super().__init__(code, code.k)
        basis = gf2.null_space(code.H.toarray())
        self.message_positions = np.array(list(basis))
        self._generator = gf2.from_ints(list(basis.values()), code.n)

    def _encode(self, messages: Bits) -> Bits:
        return gf2.matmul(messages, self._generator)

    def _recover(self, codewords: Bits) -> Bits:
        return codewords[:, self.message_positions]
