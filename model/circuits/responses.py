"""A plan's parity as a function of the syndrome, with the steps between collapsed."""

import numpy as np

from ..algebra.gf2 import Bits
from ..plan.plan import Plan
from ..plan.steps import Registers, needed, packed_identity, run, unpack_frames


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


def parity_table(plan: Plan) -> Bits:
    """For each codeword bit, the syndrome bits that the plan adds to it. Packed, eight a byte."""
    checks = _checks(plan)
    return plan.gather(_solve(plan, packed_identity(checks, range(checks))), plan.parity)
