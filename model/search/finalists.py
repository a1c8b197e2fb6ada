"""The choice among designs whose cycle counts are as good as equal."""

import time

from ...runtime.progress import progress
from ..code import Code
from .descent import Candidate
from .trapping import TrappingSet, can_screen, worst_trapping_set

# Once no 4- or 6-cycle is left, the count of cycles tells less about the error rate than k does.
_LONG_CYCLE, _SLACK_FOR_LONG_CYCLES = 8, 2
_MOST_SCREENED = 4
# Above this many entries of H, finding k would take longer than the search.
_MOST_ENTRIES_FOR_RANK = 2**26


class Finalist:
    """`k` is None if H is too large to find it quickly."""

    def __init__(self, candidate: Candidate) -> None:
        self.design, self.cycles = candidate
        self.code = code = Code.from_design(candidate.design, "searched")
        self.k = code.k if code.n * code.checks <= _MOST_ENTRIES_FOR_RANK else None
        self.trapping_set: TrappingSet | None = None


def choose(candidates: list[Candidate], deadline: float) -> tuple[Finalist, bool]:
    """The winner among `candidates`, which come best first, and whether the time sufficed.

    It has the mildest trapping set, then the largest k, then the fewest cycles. The same checks
    with a larger k reach the same error rate at a lower Eb/N0.
    """
    fewest, finalists = candidates[0].cycles, list[Finalist]()
    most = fewest.shortest * (_SLACK_FOR_LONG_CYCLES if fewest.girth >= _LONG_CYCLE else 1)
    for candidate in candidates:
        if candidate.cycles.girth < fewest.girth or candidate.cycles.shortest > most:
            break
        if finalists and time.monotonic() >= deadline:
            return max(finalists, key=lambda finalist: finalist.k or 0), False
        progress(f"finding the dimension of finalist {len(finalists) + 1}")
        finalists.append(Finalist(candidate))
    screened = sorted(finalists, key=lambda finalist: -(finalist.k or 0))[:_MOST_SCREENED]
    # The redundant checks that raise k may come with a trapping set, so keep one other choice.
    if finalists[0] not in screened:
        screened.append(finalists[0])
    winner, mildest = screened[0], 0
    if not can_screen(*winner.code.shape):
        return winner, True
    for number, finalist in enumerate(screened, 1):
        if time.monotonic() >= deadline:
            return winner, False
        progress(f"looking for trapping sets in finalist {number}")
        finalist.trapping_set = worst_trapping_set(finalist.code)
        if finalist.trapping_set is None:
            return finalist, True
        if finalist.trapping_set.weight > mildest:
            winner, mildest = finalist, finalist.trapping_set.weight
    return winner, True
