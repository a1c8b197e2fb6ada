"""The message positions `small`: those that leave the least dense work and the least waiting.

Users' decoders depend on this choice, as on the default, so it must never change. The score and
its weights are therefore part of the definition, and estimate nothing.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from ..algebra import gf2
from ..algebra.cosets import subgroup_chain, whole_cosets
from ..algebra.gf2 import Indices
from ..algebra.reduction import Reduction
from ..code import Code
from .positions import SEARCHED_BITS, best_blocks, default_positions, default_reduction

_SETS_SCREENED = 5000
_ELIMINATED_BITS = 300_000  # over all the sets that are tried
_MOST_MISPLACED_BITS = 96
# The weight of an entry in a dense row: one that stands alone, and one whose shifts serve a coset.
_LONE_ENTRY, _COSET_ENTRY = 1 / 15, 1 / 35
# The weight of a message bit that comes after the first parity bit, and the most for all of them.
_LATE_BIT, _ALL_LATE_BITS = 3, 600

Scored = tuple[float, Indices]


def small_positions(code: Code, shortened: Sequence[int] = ()) -> Indices:
    """The default, unless other positions score better. They keep `shortened` in the message."""
    if code._ends_in_staircase:
        return default_positions(code)
    default = default_reduction(code)
    best = _scored(default, default.parity_positions)
    if best[0] > -default.rank % code.lift.size * code.checks * _LONE_ENTRY:
        for candidate in _candidates(default):
            if candidate[0] < best[0] and not np.isin(shortened, candidate[1]).any():
                best = candidate
    return np.setdiff1d(np.arange(code.n), best[1])


def _candidates(default: Reduction) -> Iterator[Scored]:
    if default.lift.size == 1:
        # With a free choice among all columns, peeling leaves the fewest rows over.
        if (anywhere := default.among(range(default.columns))).remainder_bits <= SEARCHED_BITS:
            yield _scored(anywhere, anywhere.parity_positions)
    elif (checks := len(default.rows) * default.lift.size) <= SEARCHED_BITS:
        blocks = best_blocks(default, _SETS_SCREENED, _ELIMINATED_BITS // checks)
        yield _scored(blocks, blocks.parity_positions)
        if _misplaced_bits(blocks, blocks.parity_positions) > _MOST_MISPLACED_BITS:
            for subgroup in islice(subgroup_chain(default.lift), 1, None):
                yield _scored(default, _parity_in_cosets(default, subgroup), subgroup)


def _misplaced_bits(reduction: Reduction, parity: Indices) -> int:
    """Message bits in parity blocks, and parity bits in message blocks. Each needs a correction."""
    counts = np.bincount(parity // reduction.lift.size)
    return int(np.minimum(counts, reduction.lift.size - counts).sum())


def _scored(reduction: Reduction, parity: Indices, subgroup: Indices | None = None) -> Scored:
    lift = reduction.lift
    checks, misplaced = len(reduction.rows) * lift.size, _misplaced_bits(reduction, parity)
    late = reduction.columns * lift.size - len(parity) - int(parity[0]) if len(parity) else 0
    waiting = min(late * _LATE_BIT, _ALL_LATE_BITS)
    if lift.size > 1 and misplaced <= _MOST_MISPLACED_BITS:
        return misplaced * checks * _LONE_ENTRY + waiting, parity
    unpeeled = parity[~np.isin(parity // lift.size, [c for _, c in reduction.peeling.pivots])]
    cosets = unpeeled[:, None] if subgroup is None else whole_cosets(lift, subgroup, unpeeled)
    lone = len(unpeeled) - cosets.size
    return (len(cosets) * _COSET_ENTRY + lone * _LONE_ENTRY) * checks + waiting, parity


def _parity_in_cosets(default: Reduction, subgroup: Indices) -> Indices:
    """The peeled blocks, the latest whole cosets that are independent, and single bits."""
    lift, span = default.lift, gf2.Span()
    columns = np.arange(default.columns * lift.size)
    vectors = default.remainder_vectors(columns.tolist())
    chosen = np.setdiff1d(default.parity_positions, default.remainder_positions).tolist()
    for coset in whole_cosets(lift, subgroup, columns)[::-1].tolist():
        grown = span.copy()
        if all(grown.add(vectors[position]) for position in coset):
            span = grown
            chosen += coset
    chosen += [position for position in columns[::-1].tolist() if span.add(vectors[position])]
    return np.sort(chosen)
