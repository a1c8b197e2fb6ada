"""The stream core's fallback: each parity bit is one row of a table, times the syndrome."""

from dataclasses import dataclass

import numpy as np

from ...runtime.errors import InputError
from ..algebra import gf2
from ..algebra.abelian import AbelianGroup
from ..encoding.systematic import SystematicEncoder
from ..plan.whole_blocks import generator_rows
from .accumulation import Accumulation, Rotations, accumulate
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
    bits = (encoder.n - encoder.k) * (code.checks + code.k - encoder.k)
    if bits > MAX_TABLE_BITS:
        raise InputError(
            f"stream for {code.name} would need a table of {bits:,} bits, over the limit of "
            f"{MAX_TABLE_BITS:,}. Use a code with fewer checks, or a quasi-cyclic one."
        )
    # A subcode gathers the message bits that it gives up, and adds their generator rows.
    plan = encoder.base_plan
    extra_sums, codewords = np.zeros((0, encoder.k), np.uint8), np.zeros((0, encoder.n), np.uint8)
    if subcode := encoder.subcode:
        extra_sums, codewords = subcode.sums, generator_rows(plan, subcode.positions)
    message, codeword = frame_layouts(encoder, width)
    accumulation = accumulate(code, message, 0, extra_sums)
    is_message = np.isin(codeword.columns, message.columns)
    parity = codeword.columns[~is_message]
    table = np.unpackbits(parity_table(plan)[parity], 1, code.checks, "little")
    table = np.hstack([accumulation.for_final_state(table), codewords.T[parity]])
    order = _wiring_order(code.lift, accumulation.rotations)
    columns = [start + bit for start in range(0, code.checks, len(order)) for bit in order]
    columns += range(code.checks, table.shape[1])
    rows = gf2.to_ints(table[:, columns])
    return TableProgram(accumulation, columns, rows, packing_instructions(is_message, width))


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


def packing_instructions(is_message: np.ndarray, width: int) -> list[Instruction]:
    """An instruction ends with a parity bit, with its message beat or with its codeword beat."""
    instructions, mask, word, used = [], 0, 0, 0
    for position, message in enumerate(is_message.tolist()):
        lane, row = position % width, position - used
        if message:
            mask, word, used = mask | 1 << lane, used // width, used + 1
        send = lane == width - 1 or position == len(is_message) - 1
        if send or not message or used % width == 0:
            instructions.append(Instruction(mask, word, row % width, not message, lane, row, send))
            mask = 0
    return instructions
