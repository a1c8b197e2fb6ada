"""A plan's parity as a function of the syndrome, with the steps between collapsed."""

import numpy as np

from ....model.algebra import gf2
from ....model.algebra.gf2 import Bits
from ....model.plan.plan import Plan
from ....model.plan.steps import Matrix, Registers, needed, packed_identity, run, unpack_frames


def _solve(plan: Plan, syndromes: Bits, correction: Bits | None = None) -> Registers:
    """Run the plan from packed syndromes, and if it is given, from a packed correction."""
    blocks = syndromes.reshape(len(plan.syndromes), plan.lift.size, -1)
    given = {
        register: block
        for register, block in zip(plan.syndromes, blocks, strict=True)
        if register is not None
    }
    given |= dict.fromkeys(range(len(plan.outputs)), np.zeros_like(blocks[0]))
    if plan.correction is not None and correction is not None:
        given[plan.correction] = correction
    return run(plan.lift, needed(plan.steps, plan.parity), given)


def _checks(plan: Plan) -> int:
    return len(plan.syndromes) * plan.lift.size


def ring_filters(plan: Plan) -> Bits:
    """`[i, j]` is block j of the parity, before correction, for syndrome bit 0 of block row i."""
    rows, size = len(plan.syndromes), plan.lift.size
    impulses = packed_identity(_checks(plan), np.arange(rows) * size)
    no_correction = np.zeros((plan.size_of(plan.correction), impulses.shape[1]), np.uint8)
    parity = plan.gather(_solve(plan, impulses, no_correction), plan.parity)
    return unpack_frames(parity, rows).reshape(rows, -1, size)


def correction_factors(plan: Plan) -> tuple[Bits, Bits]:
    """Two matrices: the syndrome bits that make each correction bit, and the bits that it flips."""
    rank, checks = plan.size_of(plan.correction), _checks(plan)
    if plan.correction is None:
        return np.zeros((0, checks), np.uint8), np.zeros((0, plan.n), np.uint8)
    functionals = _solve(plan, packed_identity(checks, range(checks)))[plan.correction]
    singles = packed_identity(rank, range(rank))
    flips = _solve(plan, np.zeros((checks, singles.shape[1]), np.uint8), singles)
    return (
        unpack_frames(functionals, checks).T,
        unpack_frames(plan.gather(flips, plan.parity), rank),
    )


def subcode_correction(plan: Plan) -> tuple[Bits, Bits]:
    """As `correction_factors` for a whole-block subcode, but made from the message bits.

    Both the subcode and the ring's answer commute with shifts, so their difference does too. It
    lies in a small module, and so a correction bit is a simple, periodic sum of the message.
    """
    lift, size, positions = plan.lift, plan.lift.size, plan.message_positions
    word = packed_identity(plan.n, positions[::size])
    given = dict(enumerate(word.reshape(-1, size, word.shape[1])))
    exact = plan.gather(run(lift, plan.steps, given), plan.outputs)
    # Take the correction, and the message bits that the subcode gives up, as 0.
    for step in plan.steps:
        if isinstance(step, Matrix):
            given[step.target] = np.zeros((len(step.rows), word.shape[1]), np.uint8)
    rough = plan.gather(run(lift, plan.steps, given), plan.outputs)
    errors = unpack_frames(exact ^ rough, len(positions) // size).reshape(-1, plan.n // size, size)

    offsets, span = np.arange(size), gf2.Span()
    shifts = lift.subtract(offsets, offsets[:, None])
    for error in errors:
        for vector in gf2.to_ints(error[:, shifts].transpose(1, 0, 2).reshape(size, -1)):
            span.add(vector)
    patterns = span.reduced_basis()
    marks = [divmod(length - 1, size) for length in patterns]
    sums = np.array([errors[:, block, shifts[:, bit]] for block, bit in marks], np.uint8)
    return sums.reshape(len(marks), len(positions)), gf2.from_ints(list(patterns.values()), plan.n)


def parity_table(plan: Plan) -> Bits:
    """For each codeword bit, the syndrome bits that the plan adds to it. Packed, eight a byte."""
    checks = _checks(plan)
    return plan.gather(_solve(plan, packed_identity(checks, range(checks))), plan.parity)
