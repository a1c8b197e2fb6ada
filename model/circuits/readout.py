"""How the rest of the codeword is read from the accumulators, a whole beat on every clock.

The head of a codeword is the beats that are all message, and the tail is the others. The state
keeps turning during the tail, so a lane of a parity block is always the same sum of state bits.
"""

from dataclasses import dataclass

import numpy as np

from ..encoding.systematic import SystematicEncoder
from .accumulation import Accumulation, Clocks, accumulate, group_clocks
from .responses import correction_factors, ring_filters, subcode_correction
from .sharing import Row, matrix_rows

# For each lane, which signals it shows on which beats of the tail. They add up.
LaneSources = list[list[tuple[int, Clocks]]]


@dataclass(frozen=True)
class Readout:
    """`sums` and `corrections` are rows of state bits. The latter are read on the first tail beat.

    `message_lanes` picks from the accumulation's window as it stood on the last message beat.
    """

    accumulation: Accumulation
    head_beats: int
    tail_beats: int
    sums: list[Row]
    corrections: list[Row]
    sum_lanes: LaneSources
    correction_lanes: LaneSources
    message_lanes: LaneSources
    shifts: dict[int, Clocks]


def plan_readout(encoder: SystematicEncoder, width: int, most_taps: int) -> Readout | None:
    """None if the sums would have more than `most_taps` inputs in all."""
    lift, size, positions = encoder.code.lift, encoder.code.lift.size, encoder.message_positions
    in_beats, out_beats = -(-encoder.k // width), -(-encoder.n // width)
    leading = int(np.count_nonzero(positions == np.arange(encoder.k)))
    head = min(leading // width, out_beats - 1)
    # A beat that holds both message and parity would keep the state busy for two clocks. Letting
    # the first beats of the message enter together wins those clocks back.
    early = in_beats - max(head, 1)
    if encoder.whole_blocks:
        fill, flips = subcode_correction(encoder.plan)
        accumulation = accumulate(encoder, width, early, fill)
        corrections: list[Row] = [(encoder.code.checks + index,) for index in range(len(fill))]
    else:
        functionals, flips = correction_factors(encoder.plan)
        accumulation = accumulate(encoder, width, early, np.zeros((0, encoder.k), np.uint8))
        corrections = matrix_rows(turned(encoder, functionals, accumulation.offset))

    starts = np.arange(head, out_beats) * width % size
    offsets = lift.add(accumulation.offset, lift.subtract(starts, starts[0]))
    tail = np.arange(head * width, encoder.n)
    beats, lanes = np.divmod(tail - head * width, width)
    columns, places = np.divmod(tail, size)

    filters = ring_filters(encoder.base_plan)
    weights = filters.sum(axis=(0, 2), dtype=np.int64)
    read = weights[columns] > 0
    keys = lift.subtract(places, offsets[beats]) * len(weights) + columns
    distinct, indices = np.unique(keys[read], return_inverse=True)
    if weights[distinct % len(weights)].sum() > most_taps:
        return None
    sums = []
    for place, column in (divmod(key, len(weights)) for key in distinct.tolist()):
        rows, exponents = np.nonzero(filters[:, column])
        sums.append(tuple(np.sort(rows * size + lift.subtract(place, exponents)).tolist()))

    def by_lane(where: np.ndarray, signals: np.ndarray) -> LaneSources:
        found: list[dict[int, Clocks]] = [{} for _ in range(width)]
        for lane, beat, signal in np.column_stack([lanes[where], beats[where], signals]).tolist():
            found[lane][signal] = found[lane].get(signal, 0) | 1 << beat
        return [sorted(lane.items()) for lane in found]

    flipped, correction = np.nonzero(flips[:, tail].T)
    late = np.arange(head * width, encoder.k)
    return Readout(
        accumulation,
        head,
        out_beats - head,
        sums,
        corrections,
        by_lane(read, indices),
        by_lane(flipped, correction),
        by_lane(positions[late] - head * width, late - (in_beats - 1 - early) * width),
        group_clocks(lift.subtract(offsets[1:], offsets[:-1]).tolist(), 0),
    )


def turned(encoder: SystematicEncoder, matrix: np.ndarray, offset: int) -> np.ndarray:
    """A matrix with a column for each syndrome bit, for a state that has turned by `offset`."""
    lift, rows = encoder.code.lift, np.arange(encoder.code.shape[0])[:, None]
    return matrix[:, (rows * lift.size + lift.add(np.arange(lift.size), offset)).ravel()]
