"""The stream core's fallback: each parity bit is one row of a table, times the syndrome."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...runtime.errors import InputError
from ..algebra import gf2
from ..algebra.abelian import AbelianGroup
from ..encoding.encoding import PADDING
from ..encoding.systematic import SystematicEncoder
from ..plan.whole_blocks import generator_rows
from .accumulation import Accumulation, Rotations, accumulate, only_rows, rows_in_use
from .beat_layout import frame_layouts
from .responses import parity_table

MAX_TABLE_BITS = 2**24


@dataclass(frozen=True)
class Instruction:
    """One clock of output. The lanes in `mask` take message beat `word`, rotated up by `rotation`.

    With `has_parity`, lane `lane` takes the parity bit of table row `row`. `send` ends the beat.
    """

    mask: int
    word: int
    rotation: int
    has_parity: bool
    lane: int
    row: int
    send: bool


@dataclass(frozen=True)
class TableProgram:
    """`rows` has a mask for each parity bit, in the order of the codeword.

    Bit i of a mask stands for state bit `columns[i]`.
    """

    accumulation: Accumulation
    columns: list[int]
    rows: list[int]
    instructions: list[Instruction]


def plan_table(encoder: SystematicEncoder, width: int) -> TableProgram:
    code = encoder.code
    message, codeword = frame_layouts(encoder, width)
    sent_bits, sent_as = encoder.encoding.sent_message
    is_message = np.isin(np.arange(encoder.n), sent_as)
    parity, subcode = codeword.columns[~is_message], encoder.subcode
    bits = len(parity) * (code.checks + (len(subcode.positions) if subcode else 0))
    if bits > MAX_TABLE_BITS:
        raise InputError(
            f"stream for {code.name} would need a table of {bits:,} bits, over the limit of "
            f"{MAX_TABLE_BITS:,}. Use the multi core for a quasi-cyclic code or one of DVB's, or "
            "else a code with fewer checks."
        )
    # A subcode gathers the message bits that it gives up, and adds their generator rows.
    plan = encoder.base_plan
    extra_sums, codewords = np.zeros((0, encoder.k), np.uint8), np.zeros((0, code.n), np.uint8)
    if subcode:
        extra_sums = subcode.sums[:, np.isin(encoder.plan.message_positions, message.columns)]
        codewords = generator_rows(plan, subcode.positions)
    table = np.unpackbits(parity_table(plan)[parity], 1, code.checks, "little")
    kept = rows_in_use(code, table[parity != PADDING])
    accumulation = accumulate(code, kept, message, 0, extra_sums)
    table = accumulation.for_final_state(only_rows(code, kept, table))
    table = np.hstack([table, codewords.T[parity]]) & (parity != PADDING)[:, None]
    order, checks = _wiring_order(code.lift, accumulation.rotations), accumulation.checks
    columns = [start + bit for start in range(0, checks, len(order)) for bit in order]
    columns += range(checks, table.shape[1])
    instructions = packing_instructions(is_message, width, sent_bits.tolist())
    return TableProgram(accumulation, columns, gf2.to_ints(table[:, columns]), instructions)


def _wiring_order(lift: AbelianGroup, rotations: Rotations) -> list[int]:
    """The bits of a block, each one after a bit that it is wired to, where there is one.

    Neighbouring columns share a block RAM, so their state bits should lie together on the chip.
    """
    moved = [lift.add(np.arange(lift.size), exponent).tolist() for exponent in rotations]
    order: dict[int, None] = {}
    pending = list(reversed(range(lift.size)))
    while pending:
        if (bit := pending.pop()) not in order:
            order[bit] = None
            pending += [neighbours[bit] for neighbours in moved]
    return list(order)


def packing_instructions(
    is_message: np.ndarray, width: int, message_bits: Sequence[int] | None = None
) -> list[Instruction]:
    """`message_bits` are those that are sent: by default, all.

    An instruction ends with a parity bit, with its message beat or its codeword beat, or before a
    punctured message bit.
    """
    bits = range(len(is_message)) if message_bits is None else message_bits
    instructions, mask, word, rotation, used = [], 0, 0, 0, 0
    for position, message in enumerate(is_message.tolist()):
        lane, row, goes_on = position % width, position - used, False
        if message:
            bit, used = bits[used], used + 1
            mask, word, rotation = mask | 1 << lane, bit // width, (lane - bit) % width
            goes_on = (bit + 1) % width != 0 and (used == len(bits) or bits[used] == bit + 1)
        send = lane == width - 1 or position == len(is_message) - 1
        if send or not goes_on:
            instructions.append(Instruction(mask, word, rotation, not message, lane, row, send))
            mask = 0
    return instructions
