"""The one value that fixes every bit of every codeword."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..algebra.gf2 import Bits, Indices
from ..algebra.group_ring import GroupRingElement
from ..code import Code
from ..plan.plan import Subcode

PADDING = -1  # in place of a column, for a bit that is sent as 0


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

    The mapping fills the columns of H. Of those, the `shortened` ones hold message bits that are 0
    and neither taken nor sent, and the `punctured` ones are not sent. `padding` zeros come last.
    """

    code: Code
    mapping: Systematic | Passes
    shortened: Sequence[int] = ()
    punctured: Sequence[int] = ()
    padding: int = 0

    @cached_property
    def taken(self) -> Indices:
        """The column of each message bit. Only a systematic encoding has these."""
        assert isinstance(self.mapping, Systematic)
        return self.mapping.positions[~np.isin(self.mapping.positions, self.shortened)]

    @cached_property
    def sent(self) -> Indices:
        """The column of each codeword bit, or `PADDING`."""
        columns = np.delete(np.arange(self.code.n), [*self.shortened, *self.punctured])
        return np.concatenate([columns, np.full(self.padding, PADDING)])

    @property
    def n(self) -> int:
        return len(self.sent)

    @property
    def k(self) -> int:
        if isinstance(self.mapping, Systematic):
            return len(self.taken)
        return sum(len(one.positions) for one in self.mapping.passes)

    @cached_property
    def sent_message(self) -> tuple[Indices, Indices]:
        """Which message bits are sent, and where each of those stands in the codeword."""
        _, bits, positions = np.intersect1d(self.taken, self.sent, return_indices=True)
        return bits, positions

    @property
    def message_positions(self) -> list[int | None] | None:
        """Where each message bit stands in the codeword, if it is sent and if it is systematic."""
        if not isinstance(self.mapping, Systematic):
            return None
        found = dict(np.column_stack(self.sent_message).tolist())
        return [found.get(bit) for bit in range(self.k)]

    def fill(self, messages: Bits) -> Bits:
        """Rows of message bits, with the shortened ones put in."""
        if not isinstance(self.mapping, Systematic) or not self.shortened:
            return messages
        filled = np.zeros((len(messages), len(self.mapping.positions)), np.uint8)
        filled[:, np.searchsorted(self.mapping.positions, self.taken)] = messages
        return filled

    def transmit(self, words: Bits) -> Bits:
        """From rows that satisfy H to the bits that are sent."""
        if not (self.shortened or self.punctured or self.padding):
            return words
        return words[:, self.sent] & (self.sent != PADDING)

    @property
    def is_subcode(self) -> bool:
        return isinstance(self.mapping, Systematic) and self.mapping.subcode is not None
