"""Systematic encoding, by running the plan on batches."""

from typing import TypedDict

import numpy as np

from ...runtime.progress import progress
from ..algebra.gf2 import Bits, Indices
from ..plan.plan import make_plan
from ..plan.positions import reduction_for
from ..plan.steps import pack_frames, packed_identity, unpack_frames
from .encoder import Encoder
from .encoding import Encoding, Systematic
from .runs import runs

_BATCH_FRAMES = 4000  # a power of two would make the transposes collide in the cache
# Bit operations spent on counting the dense generator. Past that, a sample of its rows must do.
_COUNTING_BUDGET = 10**10


class PlanCost(TypedDict):
    """The plan's work for one frame, beside that of the dense generator matrix."""

    xors: int
    dense_products: int
    correction_rank: int
    table_bits: int
    dense_generator_xors: int
    dense_generator_exact: bool


class SystematicEncoder(Encoder):
    """`base_plan` encodes the whole code. `plan` is the same, or that of its `subcode`."""

    message_positions: Indices

    def __init__(self, encoding: Encoding) -> None:
        assert isinstance(encoding.mapping, Systematic)
        super().__init__(encoding.code, encoding.k)
        self.message_positions, self.subcode = encoding.mapping.positions, encoding.mapping.subcode
        self.whole_blocks = self.subcode is not None
        given_up = self.subcode.positions if self.subcode else self.message_positions[:0]
        reduction = reduction_for(self.code, np.union1d(self.message_positions, given_up))
        self.base_plan = make_plan(reduction)
        self.plan = make_plan(reduction, self.subcode) if self.subcode else self.base_plan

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
        return runs(self.message_positions)

    def cost(self) -> PlanCost:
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
