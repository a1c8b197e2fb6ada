"""How the rest of the codeword is read from the accumulators, a whole beat on every clock.

The head of a codeword is the beats that are all message, and the tail is the others. The state
keeps rotating during the tail, so a lane of a parity block is always the same sum of state bits.
"""

from dataclasses import dataclass

import numpy as np

from ..encoding.systematic import SystematicEncoder
from .accumulation import Accumulation, Rotations, Schedule, Term, accumulate, rotations_between
from .beat_layout import frame_layouts
from .responses import correction_factors, ring_filters, subcode_correction
from .sharing import Row, matrix_rows

# For each lane, the terms that it adds up. Their schedules count the beats of the tail.
LaneTerms = list[list[Term]]


@dataclass(frozen=True)
class Readout:
    """`sums` and `corrections` are rows of state bits. The latter are read on the first tail beat.

    `parity_lanes` has the terms from the former, and then those from the latter. Their sources
    count through both. `message_lanes` picks from the message buffer as it stood on the last
    message beat. The state rotates by `rotations` after each tail beat.
    """

    accumulation: Accumulation
    head_beats: int
    tail_beats: int
    sums: list[Row]
    corrections: list[Row]
    parity_lanes: list[LaneTerms]
    message_lanes: LaneTerms
    rotations: Rotations


def all_terms(*groups: LaneTerms) -> list[Term]:
    """The terms in one list: group by group, and in each, lane by lane."""
    return [term for lanes in groups for lane in lanes for term in lane]


def lane_sums(*groups: LaneTerms) -> list[Row]:
    """For each lane, its entries of `all_terms`, and its bit of a beat that follows those."""
    rows: list[list[int]] = [[] for _ in groups[0]]
    count = 0
    for lanes in groups:
        for row, terms in zip(rows, lanes, strict=True):
            row += range(count, count + len(terms))
            count += len(terms)
    return [(*row, count + lane) for lane, row in enumerate(rows)]


def plan_readout(encoder: SystematicEncoder, width: int, most_taps: int) -> Readout | None:
    """None if the sums would have more than `most_taps` inputs in all."""
    code, lift, size = encoder.code, encoder.code.lift, encoder.code.lift.size
    message, codeword = frame_layouts(encoder, width)
    sent_as = codeword.bits_of(message.columns)
    leading = int(np.count_nonzero(sent_as == np.arange(len(sent_as))))
    head = min(leading // width, codeword.beats - 1)
    # A beat that holds both message and parity would keep the state busy for two clocks. Letting
    # the first beats of the message enter together wins those clocks back.
    prefill = message.beats - max(head, 1)
    if encoder.whole_blocks:
        extra_sums, flips = subcode_correction(encoder.plan)
        accumulation = accumulate(code, message, prefill, extra_sums)
        corrections: list[Row] = [(code.checks + index,) for index in range(len(extra_sums))]
    else:
        functionals, flips = correction_factors(encoder.plan)
        accumulation = accumulate(code, message, prefill, np.zeros((0, encoder.k), np.uint8))
        corrections = matrix_rows(accumulation.for_final_state(functionals))

    head_bits = head * width
    tail = codeword.columns[head_bits:]
    beats, lanes = codeword.beat[head_bits:] - head, codeword.lane[head_bits:]
    blocks, offsets = np.divmod(tail, size)
    starts = offsets[lanes == 0]
    totals = lift.add(accumulation.final_rotation, lift.subtract(starts, starts[0]))

    filters = ring_filters(encoder.base_plan)
    weights = filters.sum(axis=(0, 2), dtype=np.int64)
    read = weights[blocks] > 0
    keys = lift.subtract(offsets, totals[beats]) * len(weights) + blocks
    distinct, indices = np.unique(keys[read], return_inverse=True)
    if weights[distinct % len(weights)].sum() > most_taps:
        return None
    sums = []
    for offset, block in (divmod(key, len(weights)) for key in distinct.tolist()):
        rows, exponents = np.nonzero(filters[:, block])
        sums.append(tuple(np.sort(rows * size + lift.subtract(offset, exponents)).tolist()))

    def by_lane(where: np.ndarray, sources: np.ndarray) -> LaneTerms:
        found: list[dict[int, Schedule]] = [{} for _ in range(width)]
        for lane, beat, source in np.column_stack([lanes[where], beats[where], sources]).tolist():
            found[lane][source] = found[lane].get(source, 0) | 1 << beat
        return [[Term(*item) for item in sorted(lane.items())] for lane in found]

    flipped, correction = np.nonzero(flips[:, tail].T)
    late = np.arange(head_bits, len(sent_as))
    first_buffered = (message.beats - 1 - prefill) * width
    return Readout(
        accumulation=accumulation,
        head_beats=head,
        tail_beats=codeword.beats - head,
        sums=sums,
        corrections=corrections,
        parity_lanes=[by_lane(read, indices), by_lane(flipped, len(sums) + correction)],
        message_lanes=by_lane(sent_as[late] - head_bits, late - first_buffered),
        rotations=rotations_between(lift, totals, 0),
    )
