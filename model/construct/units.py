"""The search for coefficients of w to mask, so that it becomes a unit."""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, islice

from ...runtime.errors import InputError
from ...runtime.progress import notice, progress
from ..algebra.group_ring import MAX_INVERSE_BITS
from ..design import Design
from .arguments import check_time_limit

_FIRST_TRIES = 16


def mask_to_unit(design: Design, time_limit: float) -> Design:
    """Mask the fewest coefficients that make w a unit, or the fewest found in the time."""
    check_time_limit(time_limit)
    bits = design.group.order * design.lift.size
    if bits > MAX_INVERSE_BITS:
        raise InputError(
            f"the search for a unit is limited to n·b = {MAX_INVERSE_BITS}, and w has {bits} bits. "
            "Use a smaller G or H."
        )
    support = [g for g, exponent in enumerate(design.exponents) if exponent is not None][::-1]
    if not support:
        raise InputError("w is zero, so no masking makes it a unit. Give it an exponent.")

    def masked(positions: tuple[int, ...]) -> Design:
        kept = (None if g in positions else exponent for g, exponent in enumerate(design.exponents))
        return replace(design, exponents=tuple(kept))

    deadline = time.monotonic() + time_limit
    best = tuple(support[:-1])  # one term alone is always a unit

    def candidates() -> Iterator[tuple[int, ...]]:
        # A few masks of each size come first, so that a search cut short has a good answer.
        for start, stop in ((0, _FIRST_TRIES), (_FIRST_TRIES, None)):
            # A unit has an odd number of terms: their sum must not vanish when x = g = 1.
            for count in range((len(support) - 1) % 2, len(support), 2):
                for positions in islice(combinations(support, count), start, stop):
                    if count >= len(best):
                        break
                    yield positions

    for positions in candidates():
        if time.monotonic() >= deadline:
            notice(
                f"the search for a unit stopped at its limit of {time_limit:g} s. "
                f"Its best masks {len(best)} of {len(support)} coefficients."
            )
            break
        progress(f"finding a unit: masking {len(positions)}; the best masks {len(best)}")
        if masked(positions).element.is_unit():
            best = positions
    return masked(best)
