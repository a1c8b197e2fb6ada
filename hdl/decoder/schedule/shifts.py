"""The multiplexers of the shifter, and the bits that steer them."""

from collections.abc import Sequence
from typing import NamedTuple

from ...facts import beats

# The wires of a rotation are long, and three of them fill a clock.
_MULTIPLEXERS_A_CLOCK = 3


class Shift(NamedTuple):
    """Rotates an `axis` by `step` times a number below `ways`, which is 2 or 3."""

    axis: int
    step: int
    ways: int

    @property
    def bits(self) -> int:
        return self.ways - 1


def _halvings(count: int) -> int:
    return (count - 1).bit_length()


def shifter_stages(shape: Sequence[int]) -> list[list[Shift]]:
    """The shifts on each clock. Only the first of a clock can have three ways."""
    clocks = max(1, beats(sum(map(_halvings, shape)), _MULTIPLEXERS_A_CLOCK))
    stages: list[list[Shift]] = [[] for _ in range(clocks)]
    twos: list[Shift] = []
    for axis, lanes in enumerate(shape):
        empty = [stage for stage in stages if not stage]
        levels = [threes + _halvings(beats(lanes, 3**threes)) for threes in range(len(empty) + 1)]
        threes = levels.index(min(levels))
        for power in range(threes):
            empty[power].append(Shift(axis, 3**power, 3))
        twos += [Shift(axis, 3**threes << power, 2) for power in range(min(levels) - threes)]
    for shift in twos:
        min(reversed(stages), key=len).append(shift)
    return stages


def steering(stages: Sequence[Sequence[Shift]], steps: Sequence[int]) -> int:
    """For a rotation by so many `steps` on each axis: each shift's number, from the lowest bits."""
    word = 0
    for shift in reversed([shift for stage in stages for shift in stage]):
        word = word << shift.bits | steps[shift.axis] // shift.step % shift.ways
    return word
