"""Three ways to split the work between the accumulators and the sums that read them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ....model.algebra.abelian import AbelianGroup
from ....model.algebra.gf2 import Bits, Indices
from ....model.encoding.systematic import SystematicEncoder
from ....model.plan.plan import Plan
from ....model.plan.whole_blocks import generator_rows, split_message
from .accumulation import Checks
from .responses import correction_factors, parity_table, ring_filters, subcode_correction

_MOST_FILL = 8  # how much denser than H a remainder may be


@dataclass(frozen=True)
class Form:
    """The parity as a function of the sums of `checks`. `name` is the back end's.

    `filters[i, j]` is block j of it for bit 0 of block row i, and the shifts follow. Then each row
    of `flips` is added if its correction bit is 1. Each of those bits is a sum: of the checks in a
    row of `functionals`, or for a subcode of the message's columns in a row of `extra_sums`.
    """

    name: str
    checks: Checks
    filters: Bits
    functionals: Bits
    extra_sums: Bits
    flips: Bits


def solver_forms(encoder: SystematicEncoder) -> Iterator[Form]:
    """The accumulators gather the sparse syndrome, and the sums are the plan, collapsed.

    If the remainder is sparse too, they can gather its rows in place of the leftover ones. The
    dense sums then read those alone.
    """
    code, plan, reduction = encoder.code, encoder.base_plan, encoder.reduction
    yield _solver_form(encoder, plan, code.terms)
    if plan.dense_products and reduction.peeling.pivots:
        leftover = np.array(reduction.peeling.leftover)
        remainder = np.stack([reduction.remainder_column(j) for j in range(code.shape[1])], axis=1)
        rows, columns, exponents = np.nonzero(remainder)
        if len(rows) <= _MOST_FILL * len(code.terms):
            kept = code.terms[~np.isin(code.terms[:, 0], leftover)]
            terms = np.vstack([kept, np.column_stack([leftover[rows], columns, exponents])])
            sums = [plan.residues.get(row, own) for row, own in enumerate(plan.syndromes)]
            yield _solver_form(encoder, replace(plan, syndromes=sums), terms)


def _solver_form(encoder: SystematicEncoder, plan: Plan, terms: Indices) -> Form:
    code = encoder.code
    functionals, extra_sums = _none(code.checks), _none(code.n)
    if encoder.subcode:
        sums, flips = subcode_correction(encoder.plan)
        extra_sums = _by_column(encoder, sums)
    else:
        functionals, flips = correction_factors(plan)
    checks = Checks(code.lift, code.shape[0], terms)
    return Form("solver", checks, ring_filters(plan), functionals, extra_sums, flips)


def generator_form(encoder: SystematicEncoder) -> Form:
    """The shift-register encoder: dense taps gather the parity itself, and a sum is one bit.

    A message block adds the shifts of its first generator row. Those also reach the stray message
    bits, which share a block with parity. There the accumulator shows what is left to correct.
    """
    code, lift, size = encoder.code, encoder.code.lift, encoder.code.lift.size
    whole, strays = split_message(encoder.plan)
    others = np.setdiff1d(np.arange(code.shape[1]), whole)
    first_rows = generator_rows(encoder.plan, whole * size).reshape(len(whole), -1, size)
    blocks, rows, offsets = np.nonzero(first_rows[:, others])
    own = np.column_stack([np.arange(len(others)), others, np.zeros_like(others)])
    terms = np.vstack([np.column_stack([rows, whole[blocks], lift.negate(offsets)]), own])

    filters = np.zeros((len(others), code.shape[1], size), np.uint8)
    filters[own[:, 0], others, 0] = 1
    stray_bits = np.searchsorted(others, strays // size) * size + strays % size
    functionals = (stray_bits[:, None] == np.arange(len(others) * size)).view(np.uint8)
    flips = generator_rows(encoder.plan, strays)
    checks = Checks(lift, len(others), terms)
    return Form("generator", checks, filters, functionals, _none(code.n), flips)


def flat_form(encoder: SystematicEncoder) -> Form:
    """For a small code of any kind. Nothing rotates, and each parity bit has a sum of its own."""
    code, plan = encoder.code, encoder.base_plan
    rows, columns = code.ones()
    terms = np.column_stack([rows, columns, np.zeros_like(rows)])
    filters = np.unpackbits(parity_table(plan), 1, code.checks, "little").T[:, :, None]
    given_up, extra_sums = given_up_bits(encoder)
    checks = Checks(AbelianGroup((1,)), code.checks, terms)
    return Form(
        "flat", checks, filters, _none(code.checks), extra_sums, generator_rows(plan, given_up)
    )


def given_up_bits(encoder: SystematicEncoder) -> tuple[Indices, Bits]:
    """The message bits that a subcode gives up, and the columns whose sum each one is."""
    if not encoder.subcode:
        return np.arange(0), _none(encoder.code.n)
    return encoder.subcode.positions, _by_column(encoder, encoder.subcode.sums)


def _by_column(encoder: SystematicEncoder, sums: Bits) -> Bits:
    spread = np.zeros((len(sums), encoder.code.n), np.uint8)
    spread[:, encoder.plan.message_positions] = sums
    return spread


def _none(columns: int) -> Bits:
    return np.zeros((0, columns), np.uint8)
