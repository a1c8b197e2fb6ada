"""The plan: a sparse syndrome, back-substitution, and as little dense work as was found."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ...runtime.progress import progress
from ..algebra import gf2
from ..algebra.abelian import AbelianGroup
from ..algebra.gf2 import Bits, Indices
from ..algebra.reduction import Reduction
from .remainder import Solution, solve_remainder
from .steps import Divide, Matrix, Program, Registers, Step, needed, run


@dataclass(frozen=True, eq=False)
class Subcode:
    """Gives up some of a code's message bits: bit `positions[i]` is `sums[i]` times the others."""

    positions: Indices
    sums: Bits


@dataclass(frozen=True, eq=False)
class Plan:
    """A straight-line program from message to codeword.

    Register j starts as block column j of the codeword, with zeros in place of the parity. The
    other fields name registers, with None for zero: `syndromes` is H times that word, `parity` is
    what each block column lacks, and `outputs` is the codeword. `correction` and `table` hold the
    bits that those steps compute. `residues` has, by block row, what peeling leaves in the others.
    """

    lift: AbelianGroup
    message_positions: Indices
    steps: list[Step]
    syndromes: list[int | None]
    parity: list[int | None]
    outputs: list[int | None]
    correction: int | None
    table: int | None
    residues: dict[int, int | None]

    @property
    def n(self) -> int:
        return len(self.outputs) * self.lift.size

    @cached_property
    def _step_of(self) -> dict[int, Step]:
        return {step.target: step for step in self.steps}

    def size_of(self, register: int | None) -> int:
        """The bits in a register: 0 for None."""
        if register is None:
            return 0
        step = self._step_of.get(register)
        return len(step.rows) if isinstance(step, Matrix) else self.lift.size

    def gather(self, registers: Registers, blocks: list[int | None]) -> Bits:
        """Some block registers, end to end."""
        zero = np.zeros((self.lift.size, next(iter(registers.values())).shape[1]), np.uint8)
        return np.concatenate([zero if block is None else registers[block] for block in blocks])

    def encode_packed(self, messages: Bits) -> Bits:
        """Codewords from messages, both with a row for each bit: see `steps.pack_frames`."""
        word = np.zeros((self.n, messages.shape[1]), np.uint8)
        word[self.message_positions] = messages
        given = dict(enumerate(word.reshape(len(self.outputs), self.lift.size, -1)))
        return self.gather(run(self.lift, self.steps, given), self.outputs)

    @property
    def dense_products(self) -> int:
        return sum(isinstance(step, Divide) for step in self.steps)

    @cached_property
    def xors(self) -> int:
        """Two-input XORs for one frame, with plain dense products. Known zeros cost nothing."""
        live = np.zeros(self.n, np.int64)
        live[self.message_positions] = 1
        masks = dict(enumerate(live.reshape(-1, self.lift.size)))
        total, indices = 0, np.arange(self.lift.size)
        # With no blocks there is a term for each 1 of H, which is too many to give each to numpy.
        full = {register for register, mask in masks.items() if mask.all()}
        for step in self.steps:
            if isinstance(step, Matrix):
                total += sum(row.bit_count() - 1 for row in set(step.rows) if row)
                masks[step.target] = np.array([row != 0 for row in step.rows], np.int64)
                if all(step.rows):
                    full.add(step.target)
                continue
            terms = step.terms
            partial = [(source, exponent) for source, exponent in terms if source not in full]
            inputs = np.full(self.lift.size, len(terms) - len(partial))
            for source, exponent in partial:
                inputs += masks[source][self.lift.add(indices, exponent)]
            masks[step.target] = np.minimum(inputs, 1)
            if len(partial) < len(terms):
                full.add(step.target)
            total += int(inputs.sum() - masks[step.target].sum())
        return total


@lru_cache(maxsize=2)
def make_plan(reduction: Reduction, subcode: Subcode | None = None) -> Plan:
    """The plan for a code, or for a subcode of it, with the parity where `reduction` has it."""
    progress("planning")
    lift, size, columns = reduction.lift, reduction.lift.size, reduction.columns
    program = Program(lift, columns)
    positions = np.setdiff1d(np.arange(columns * size), reduction.parity_positions)
    known: list[int | None] = [None] * columns
    for column in np.unique(positions // size).tolist():
        known[column] = column
    if subcode is not None:
        positions = np.setdiff1d(positions, subcode.positions)
        _fill_blocks(program, known, positions, subcode)

    syndromes = [
        program.sum((known[column], shift) for column, shifts in row.items() for shift in shifts)
        for row in reduction.rows
    ]
    solution, residues = Solution({}), {}
    if reduction.remainder_positions:
        # With the remainder's bits taken as 0, the leftover rows show what those must make up.
        trial = _back_substitute(program, reduction, syndromes, {})
        residues = {
            row: _check(program, reduction, syndromes, trial, row)
            for row in reduction.peeling.leftover
        }
        zero = program.matrix([0], [0] * size)
        blocks = [zero if residue is None else residue for residue in residues.values()]
        solution = solve_remainder(program, reduction, blocks)
    solved = _back_substitute(program, reduction, syndromes, solution.blocks)
    parity = [solved.get(column) for column in range(columns)]
    outputs = [
        have if lack is None else lack if have is None else program.sum([(have, 0), (lack, 0)])
        for have, lack in zip(known, parity, strict=True)
    ]
    steps = needed(program.steps, outputs)
    correction, table = solution.correction, solution.table
    return Plan(lift, positions, steps, syndromes, parity, outputs, correction, table, residues)


def _fill_blocks(
    program: Program, known: list[int | None], message: Indices, subcode: Subcode
) -> None:
    size, filled = program.lift.size, subcode.positions
    sources = np.unique(message // size).tolist()
    sums = np.zeros((len(filled), len(sources) * size), np.uint8)
    sums[:, np.searchsorted(sources, message // size) * size + message % size] = subcode.sums
    rows = dict(zip(filled.tolist(), gf2.to_ints(sums), strict=True))
    for column in np.unique(filled // size).tolist():
        block = (rows.get(column * size + offset, 0) for offset in range(size))
        known[column] = program.matrix(sources, block)


def _check(
    program: Program,
    reduction: Reduction,
    syndromes: list[int | None],
    solved: dict[int, int],
    row: int,
    shift: int = 0,
) -> int | None:
    """What a block row sums to, with the parity solved so far, shifted back by `shift`."""
    terms = [(syndromes[row], 0)]
    terms += [(solved.get(c), d) for c, shifts in reduction.rows[row].items() for d in shifts]
    return program.sum((source, program.lift.difference(d, shift)) for source, d in terms)


def _back_substitute(
    program: Program, reduction: Reduction, syndromes: list[int | None], known: dict[int, int]
) -> dict[int, int]:
    solved = dict(known)
    for row, column in reduction.peeling.pivots:
        (shift,) = reduction.rows[row][column]
        if (block := _check(program, reduction, syndromes, solved, row, shift)) is not None:
            solved[column] = block
    return solved
