"""Which positions carry the parity: the default choice, and H reduced for any other."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, islice

import numpy as np

from ...runtime.errors import InputError
from ...runtime.progress import progress
from ..algebra import gf2
from ..algebra.gf2 import Indices
from ..algebra.reduction import MAX_REMAINDER_BITS, Reduction
from ..code import Code

SEARCHED_BITS = 4096
_SETS_SCREENED = 200
_SETS_TRIED = 8


def default_positions(code: Code) -> Indices:
    """The message positions that a code gets unless others are asked for."""
    if code._ends_in_staircase:
        return np.arange(code.k)
    return np.setdiff1d(np.arange(code.n), default_reduction(code).parity_positions)


def reduction_for(code: Code, message_positions: Indices) -> Reduction:
    """H in triangular form, with the parity in all other positions."""
    return _reduction_for(code, np.asarray(message_positions, np.int64).tobytes())


@lru_cache(maxsize=2)
def _reduction_for(code: Code, message_bytes: bytes) -> Reduction:
    message_positions = np.frombuffer(message_bytes, np.int64)
    parity = np.setdiff1d(np.arange(code.n), message_positions)
    if np.array_equal(parity, default_reduction(code).parity_positions):
        return default_reduction(code)
    if len(parity) != code.rank:
        raise InputError(
            f"{code.name} has {code.k:,} message bits, and {len(message_positions):,} positions "
            "are given. Give one for each."
        )
    counts = np.bincount(parity // code.lift.size)
    whole = set(np.flatnonzero(counts == code.lift.size).tolist())
    reduction = Reduction(
        code.lift, code._reduction.rows, code.shape[1], whole, set(parity.tolist())
    )
    if len(free := np.setdiff1d(parity, reduction.parity_positions)):
        raise InputError(
            f"these message positions are no information set: bit "
            f"{reduction.lacking_positions()[0]} follows from the other message bits, and bit "
            f"{free[0]} could still be 0 or 1. List the latter in place of the former."
        )
    return reduction


@lru_cache(maxsize=2)
def default_reduction(code: Code) -> Reduction:
    """Users' decoders depend on the positions that this chooses, so they must never change.

    The last columns carry the parity if they can. If not, the first ones do if they can and leave
    a smaller remainder. Otherwise a few sets of late block columns compete: a bit that must stand
    outside its set costs dense work.
    """
    first = code._reduction
    size, count, columns, rank = first.lift.size, len(first.rows), first.columns, first.rank
    if first.parity_is_last:
        return first
    # With redundant rows, a pivot may have landed on a column that belongs to the message.
    later = first.among(range(columns - rank // size, columns))
    if (
        rank < count * size
        and later.remainder_bits <= MAX_REMAINDER_BITS
        and later.candidate_rank == rank - rank % size  # needed for the next, and much quicker
        and later.parity_is_last
    ):
        return later
    early = first.among(range(count))
    if early.remainder_bits < first.remainder_bits and early.candidate_rank == rank:
        return early
    if size > 1 and count * size <= SEARCHED_BITS:
        return best_blocks(first, _SETS_SCREENED, _SETS_TRIED)
    return first


def best_blocks(start: Reduction, screened: int, tried: int) -> Reduction:
    """The latest few block columns that can carry all the parity, or else the most of it.

    Of the first `screened` sets, the first `tried` that look promising are eliminated.
    """
    best = start
    sets = _late_sets(start.columns, min(start.columns, -(-start.rank // start.lift.size)))
    promising = (one for one in islice(sets, screened) if _is_promising(start, one))
    for chosen in islice(promising, tried):
        if best.candidate_rank == start.rank:
            break
        progress(f"trying the parity in block columns {sorted(chosen)}")
        best = max(best, start.among(chosen), key=lambda one: one.candidate_rank)
    return best


def _is_promising(reduction: Reduction, chosen: set[int]) -> bool:
    """Over a 2-group, only an invertible set saves a table. Its value at x = 1 tells."""
    if reduction.lift.size.bit_count() > 1:
        return True
    weights = [[len(row.get(column, ())) % 2 for column in chosen] for row in reduction.rows]
    return gf2.rank(np.array(weights, np.uint8)) == len(chosen)


def _late_sets(columns: int, count: int) -> Iterator[set[int]]:
    """Sets of `count` block columns, those that start latest first."""
    for start in reversed(range(columns - count)):
        for rest in combinations(reversed(range(start + 1, columns)), count - 1):
            yield {start, *rest}
