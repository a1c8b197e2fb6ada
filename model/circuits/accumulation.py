"""How message beats add up to the syndrome, in accumulators that turn with the stream.

The state is one register of b bits for each block row. It is shifted on every beat by as much as
the stream has moved, so a lane of a block column always meets the same state bits. A subcode adds
a few state bits that stand still, for what the syndrome cannot tell.
"""

from dataclasses import dataclass

import numpy as np

from ..algebra.gf2 import Bits, Indices
from ..encoding.systematic import SystematicEncoder
from .sharing import Row

# The clocks of a phase on which something holds, as the bits of an integer.
Clocks = int


@dataclass(frozen=True)
class Accumulation:
    """The first `early` beats only fill a window, and enter together with the next beat.

    On the beats `gates[i][1]`, bit `gates[i][0]` of the window passes gate i. The newest beat is
    the top of the window. `taps` lists the gates that each state bit adds. `shifts` says on which
    beats the state turns by which exponent, and `offset` is how far it has turned in the end.
    """

    early: int
    gates: list[tuple[int, Clocks]]
    taps: list[Row]
    shifts: dict[int, Clocks]
    offset: int


def group_clocks(keys: list[int], first: int) -> dict[int, Clocks]:
    """The clocks of each key, where `keys[0]` is that of clock `first`."""
    clocks: dict[int, Clocks] = {}
    for clock, key in enumerate(keys, first):
        clocks[key] = clocks.get(key, 0) | 1 << clock
    return clocks


def accumulate(encoder: SystematicEncoder, width: int, early: int, fill: Bits) -> Accumulation:
    """Each row of `fill` adds a state bit that stands still, and gathers those message bits."""
    code, lift, size = encoder.code, encoder.code.lift, encoder.code.lift.size
    bits = np.arange(encoder.k)
    beats = np.maximum(bits // width, early)
    window = bits - (beats - early) * width
    offsets: Indices = np.arange(beats[-1] + 1) * width % size
    columns, places = np.divmod(encoder.message_positions, size)
    relative = lift.subtract(places, offsets[beats])

    classes: dict[tuple[int, int, int, bytes], Clocks] = {}
    keys = zip(
        columns.tolist(), window.tolist(), relative.tolist(), map(bytes, fill.T), strict=True
    )
    for key, beat in zip(keys, beats.tolist(), strict=True):
        classes[key] = classes.get(key, 0) | 1 << beat

    by_column: dict[int, list[tuple[int, int]]] = {}
    for row, column, exponent in code.terms.tolist():
        by_column.setdefault(column, []).append((row, exponent))
    taps: list[list[int]] = [[] for _ in range(code.checks + len(fill))]
    gates: list[tuple[int, Clocks]] = []
    for (column, source, place, fixed), clocks in sorted(classes.items()):
        for row, exponent in by_column.get(column, ()):
            taps[row * size + lift.difference(place, exponent)].append(len(gates))
        for index in np.flatnonzero(np.frombuffer(fixed, np.uint8)):
            taps[code.checks + index].append(len(gates))
        gates.append((source, clocks))
    shifts = group_clocks(
        lift.subtract(offsets[early + 1 :], offsets[early:-1]).tolist(), early + 1
    )
    return Accumulation(early, gates, [tuple(row) for row in taps], shifts, int(offsets[-1]))
