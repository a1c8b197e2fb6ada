"""Descents from many starts, each to a design that none of its moves improves."""

import time
from typing import NamedTuple

import numpy as np

from ...runtime.progress import progress
from ..algebra.abelian import AbelianGroup
from ..algebra.gf2 import Indices
from ..algebra.groups import FiniteGroup
from ..design import Design
from .cycles import CycleCounter, Cycles
from .moves import RedundantMoves, SingleMoves
from .rows import any_rows, noncommuting_rows

# An effort of 1 ends at whichever comes first. Small codes run out of descents.
_STEPS = 400_000_000
_DESCENTS = 400
# For a large code, one descent would use up all the steps on its first choice of rows.
_LEAST_DESCENTS = 6
# Work between two looks at the clock: about a tenth of a second.
_SLICE = 10_000_000
_KEPT = 8

Moves = SingleMoves | RedundantMoves


class Candidate(NamedTuple):
    design: Design
    cycles: Cycles


class Descents:
    """A search in progress. `tried` counts the sets of exponents that it has weighed."""

    def __init__(
        self, lift: AbelianGroup, group: FiniteGroup, rows: int, seed: int, effort: float
    ) -> None:
        self._lift, self._group, self._rows, self._effort = lift, group, rows, effort
        self._random = np.random.default_rng(seed)
        self._counter = CycleCounter(lift, rows, group.order)
        self._descents = self.tried = 0
        # Designs with redundant checks tend to have more cycles, so they have a list of their own.
        self._leaders: dict[type[Moves], list[Candidate]] = {SingleMoves: [], RedundantMoves: []}

    @property
    def best(self) -> list[Candidate]:
        """The designs kept, fewest cycles first."""
        return _in_order(self._leaders[SingleMoves] + self._leaders[RedundantMoves])

    def run(self, deadline: float) -> bool:
        """Descend at least once, and say whether the effort ran out before the time did."""
        while True:
            in_time = self._descend(*self._start(), deadline)
            self._descents += 1
            if not in_time or self._share_done >= 1:
                return in_time

    @property
    def _share_done(self) -> float:
        return max(self._counter.steps / _STEPS, self._descents / _DESCENTS) / self._effort

    def _start(self) -> tuple[tuple[int, ...], Indices, Moves]:
        lift, group, random = self._lift, self._group, self._random
        # Where H is too small for girth 8, commuting rows may be the better ones.
        choose = any_rows if self._descents % 8 in (4, 7) else noncommuting_rows
        rows = choose(group, self._rows, random)
        exponents = random.integers(lift.size, size=group.order)
        if self._descents % 4 == 1:
            # Start near one of the leaders, so that good rows get more of the time.
            leaders = self._leaders[SingleMoves]
            near = leaders[random.integers(1 + len(leaders) // 4)].design
            kept = random.permutation(group.order)[2:]
            rows, exponents[kept] = near.rows, np.array(near.exponents)[kept]
        elif self._descents % 4 > 1:
            moves = RedundantMoves(lift, group.quotients[list(rows)], random)
            if (start := moves.start()) is not None:
                return rows, start, moves
        return rows, exponents, SingleMoves(lift, group.order, random)

    def _descend(
        self, rows: tuple[int, ...], exponents: Indices, moves: Moves, deadline: float
    ) -> bool:
        counter, layout = self._counter, self._group.quotients[list(rows)]
        first_step = counter.steps
        last_step = first_step + _STEPS * self._effort / _LEAST_DESCENTS
        cycles = counter.count(layout, exponents)
        at_once = 1 + min(_SLICE // (counter.steps - first_step), moves.size // 4)
        tried = last_gain = 0
        in_time = True
        while in_time and tried - last_gain < moves.size:
            batch = moves.take(exponents, np.arange(tried, tried + at_once) % moves.size)
            before, cycles = cycles, counter.descend(layout, exponents, batch)
            tried += at_once
            if cycles != before:
                last_gain = tried
            self._report(cycles)
            in_time = time.monotonic() < deadline
            if counter.steps >= last_step:
                break
        self.tried += 1 + tried
        leaders = self._leaders[type(moves)]
        # Equal counts mostly mean the same graph under other labels.
        if all(cycles != leader.cycles for leader in leaders):
            design = Design(self._lift, self._group, tuple(exponents.tolist()), rows)
            leaders[:] = _in_order([*leaders, Candidate(design, cycles)])[:_KEPT]
        return in_time

    def _report(self, latest: Cycles) -> None:
        best = min([latest, *(kept.cycles for kept in self.best[:1])], key=lambda seen: seen.cost)
        progress(
            f"searching, {min(self._share_done, 1):.0%} done: the best has girth {best.girth}, "
            f"with {best.shortest:,} cycles of that length"
        )


def _in_order(candidates: list[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: candidate.cycles.cost)
