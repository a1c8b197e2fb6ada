"""Systematic encoding, by running the plan on batches."""

from typing import Any

import numpy as np

from ..algebra.gf2 import Bits, Indices
from ..code import Code
from ..plan.plan import make_plan
from ..plan.steps import pack_frames, packed_identity, unpack_frames
from ..plan.whole_blocks import whole_block_fill
from ..progress import progress
from .encoder import Encoder

_BATCH_FRAMES = 4000  # a power of two would make the transposes collide in the cache
# Bit operations spent on counting the dense generator. Past that, a sample of its rows must do.
_COUNTING_BUDGET = 10**10


class SystematicEncoder(Encoder):
    """`base_plan` encodes the whole code. `plan` is the same, or its whole-block subcode's."""

    message_positions: Indices

    def __init__(self, code: Code, whole_blocks: bool = False) -> None:
        super().__init__(code, code.k)
        self.whole_blocks = whole_blocks
        self.base_plan = self.plan = make_plan(code)
        if whole_blocks:
            self.plan = make_plan(code, whole_block_fill(self.base_plan))
        self.message_positions = self.plan.message_positions
        self.k = len(self.message_positions)

    def _encode(self, messages: Bits) -> Bits:
        codewords = np.empty((len(messages), self.n), np.uint8)
        for start in range(0, len(messages), _BATCH_FRAMES):
            batch = messages[start : start + _BATCH_FRAMES]
            packed = self.plan.encode_packed(pack_frames(batch))
            unpack_frames(packed, len(batch), out=codewords[start : start + len(batch)])
        return codewords

    def _recover(self, codewords: Bits) -> Bits:
        return codewords[:, self.message_positions]

    def message_runs(self) -> list[list[int]]:
        """The first and the last position of each run of message bits."""
        positions = self.message_positions
        runs = np.split(positions, np.flatnonzero(np.diff(positions) > 1) + 1)
        return [[int(run[0]), int(run[-1])] for run in runs]

    def cost(self) -> dict[str, Any]:
        """The plan's work for one frame, beside that of the dense generator matrix."""
        plan = self.plan
        progress("counting the dense generator")
        count = min(self.k, max(256, _COUNTING_BUDGET // (plan.xors + 16 * self.n)))
        rows = np.arange(count) * self.k // count
        parity = np.delete(
            plan.encode_packed(packed_identity(self.k, rows)), self.message_positions, axis=0
        )
        ones = int(np.bitwise_count(parity).sum()) * self.k // count
        table_rows = plan.size_of(plan.table)
        return {
            "xors": plan.xors,
            "dense_products": plan.dense_products,
            "correction_rank": plan.size_of(plan.correction),
            "table_bits": table_rows**2,
            "dense_generator_xors": ones - int(parity.any(axis=1).sum()),
            "dense_generator_exact": count == self.k,
        }
