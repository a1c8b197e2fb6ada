"""The one value that fixes every bit of every codeword."""

from dataclasses import dataclass

from ..algebra.gf2 import Bits, Indices
from ..algebra.group_ring import GroupRingElement
from ..code import Code
from ..plan.plan import Subcode


@dataclass(frozen=True, eq=False)
class Systematic:
    """Message bit i is column `positions[i]` of H. They ascend, and H fixes the other bits."""

    positions: Indices
    subcode: Subcode | None = None


@dataclass(frozen=True)
class Pass:
    """Adds (Σ mᵢ·x^positions[i])·g·u to the codeword, where g is `offset` and u is `element`."""

    element: GroupRingElement
    offset: int
    positions: tuple[int, ...]

    def generator_rows(self) -> Bits:
        return self.element.block_row(self.offset)[list(self.positions)]


@dataclass(frozen=True)
class Passes:
    """The paper's encoding. The message is cut into sections, and each pass multiplies one.

    `unit_derived` is the paper's Case 1: w is a unit, and every pass uses u = (w⁻¹)ᵗ.
    """

    passes: tuple[Pass, ...]
    unit_derived: bool


@dataclass(frozen=True, eq=False)
class Encoding:
    """A one-to-one linear map from messages of `k` bits to codewords of `n` bits.

    It says what the bits are, and nothing of how to compute them. A core folder saves it, so a
    core stays verifiable however the planner changes.
    """

    code: Code
    mapping: Systematic | Passes

    @property
    def n(self) -> int:
        return self.code.n

    @property
    def k(self) -> int:
        if isinstance(self.mapping, Systematic):
            return len(self.mapping.positions)
        return sum(len(one.positions) for one in self.mapping.passes)

    @property
    def message_positions(self) -> Indices | None:
        """Where each message bit stands in the codeword, or None if it is not systematic."""
        return self.mapping.positions if isinstance(self.mapping, Systematic) else None

    @property
    def is_subcode(self) -> bool:
        return isinstance(self.mapping, Systematic) and self.mapping.subcode is not None
