"""The rows that a shift-register encoder loads (Li, Chen, Zeng, Lin and Fong, 2006)."""

from dataclasses import dataclass

import numpy as np

from ...runtime.errors import Unsuited
from ..algebra import gf2
from ..encoding.systematic import SystematicEncoder
from ..plan.whole_blocks import generator_rows

MAX_ROM_BITS = 2**24


@dataclass(frozen=True)
class GeneratorRows:
    """The head is the leading blocks that are all message, and the tail is the rest.

    `rows` holds the tail of the first generator row of each head block. Shifts give the other
    rows. Then it holds a row for each message bit in the tail, at `tail_positions` there.
    """

    head_bits: int
    rows: list[int]
    tail_positions: list[int]


def plan_generator_rows(encoder: SystematicEncoder) -> GeneratorRows:
    lift, positions = encoder.code.lift, encoder.message_positions
    if not lift.is_circulant:
        raise Unsuited(f"sraa shifts circulants, and H = {lift} has several factors.")
    leading = int(np.count_nonzero(positions == np.arange(encoder.k)))
    head = min(leading, encoder.n - 1) // lift.size * lift.size
    loaded = np.concatenate([positions[: head : lift.size], positions[head:]])
    if (bits := len(loaded) * (encoder.n - head)) > MAX_ROM_BITS:
        raise Unsuited(
            f"sraa would need a ROM of {bits:,} bits, over the limit of {MAX_ROM_BITS:,}."
        )
    rows = gf2.to_ints(generator_rows(encoder.plan, loaded)[:, head:])
    return GeneratorRows(head, rows, (positions[head:] - head).tolist())
