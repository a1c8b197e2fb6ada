"""How the rest of the codeword is read from the accumulators, a whole beat on every clock.

The head of a codeword is the beats that are all message, and the tail is the others. The state
keeps rotating during the tail, so a lane of a parity block is always the same sum of state bits.
"""

from dataclasses import dataclass

import numpy as np

from ..algebra.gf2 import Bits, Indices
from ..encoding.encoding import PADDING
from ..encoding.systematic import SystematicEncoder
from .accumulation import (
    Accumulation,
    Rotations,
    Schedule,
    Term,
    accumulate,
    only_rows,
    rotations_between,
    rows_in_use,
)
from .beat_layout import frame_layouts
from .responses import correction_factors, ring_filters, subcode_correction
from .sharing import Row, matrix_rows

# For each lane, the terms that it adds up. Their schedules count the beats of the tail.
LaneTerms = list[list[Term]]


@dataclass(frozen=True)
class Readout:
    """`sums` and `corrections` are rows of state bits. The latter are read on the first tail beat.

    `parity_lanes` has the terms from the former, and then those from the latter. Their sources
    count through both. `head_lanes` picks from the message buffer, by the beats of the message.
    `message_lanes` picks from it as it stood on the last of those. The state rotates by
    `rotations` after each tail beat.
    """

    accumulation: Accumulation
    head_beats: int
    tail_beats: int
    sums: list[Row]
    corrections: list[Row]
    parity_lanes: list[LaneTerms]
    head_lanes: LaneTerms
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
    sent_bits, sent_as = encoder.encoding.sent_message
    leading = int(np.count_nonzero(sent_as == np.arange(len(sent_as))))
    head = min(leading // width, codeword.beats - 1)
    # A beat that holds both message and parity would keep the state busy for two clocks. Letting
    # the first beats of the message enter together wins those clocks back, and those of any
    # punctured message bits.
    prefill = message.beats - max(head, 1)
    head_bits = head * width
    tail = codeword.columns[head_bits:]
    beats, lanes = codeword.beat[head_bits:] - head, codeword.lane[head_bits:]
    blocks, offsets = np.divmod(tail, size)

    # Only what the sent bits need is built.
    filters = ring_filters(encoder.base_plan)
    filters[:, np.setdiff1d(np.arange(code.shape[1]), blocks[tail != PADDING])] = 0
    extra_sums, functionals, flips = _corrections(encoder, tail)
    kept = rows_in_use(code, np.repeat(filters.any(axis=(1, 2)), size)[None], functionals)
    accumulation, filters = accumulate(code, kept, message, prefill, extra_sums), filters[kept]
    corrections = matrix_rows(accumulation.for_final_state(only_rows(code, kept, functionals)))
    corrections += [(accumulation.checks + index,) for index in range(len(extra_sums))]

    starts = offsets[lanes == 0]
    totals = lift.add(accumulation.final_rotation, lift.subtract(starts, starts[0]))
    weights = filters.sum(axis=(0, 2), dtype=np.int64)
    read = (weights[blocks] > 0) & (tail != PADDING)
    keys = lift.subtract(offsets, totals[beats]) * len(weights) + blocks
    distinct, indices = np.unique(keys[read], return_inverse=True)
    if weights[distinct % len(weights)].sum() > most_taps:
        return None
    sums = []
    for offset, block in (divmod(key, len(weights)) for key in distinct.tolist()):
        rows, exponents = np.nonzero(filters[:, block])
        sums.append(tuple(np.sort(rows * size + lift.subtract(offset, exponents)).tolist()))

    def by_lane(where: np.ndarray, sources: np.ndarray) -> LaneTerms:
        return _lane_terms(width, lanes[where], beats[where], sources)

    flipped, correction = np.nonzero(flips.T)
    first_buffered = (message.beats - 1 - prefill) * width
    return Readout(
        accumulation=accumulation,
        head_beats=head,
        tail_beats=codeword.beats - head,
        sums=sums,
        corrections=corrections,
        parity_lanes=[by_lane(read, indices), by_lane(flipped, len(sums) + correction)],
        head_lanes=_head_lanes(sent_bits[:head_bits], width, prefill, message.beats),
        message_lanes=by_lane(
            sent_as[head_bits:] - head_bits, sent_bits[head_bits:] - first_buffered
        ),
        rotations=rotations_between(lift, totals, 0),
    )


def _corrections(encoder: SystematicEncoder, tail: Indices) -> tuple[Bits, Bits, Bits]:
    """Sums of message bits or else of syndrome bits, and the bits of the tail that each flips."""
    if encoder.subcode:
        sums, flips = subcode_correction(encoder.plan)
        sums = sums[:, np.isin(encoder.plan.message_positions, encoder.encoding.taken)]
    else:
        sums, flips = correction_factors(encoder.plan)
    flips = flips[:, tail] & (tail != PADDING)
    used = flips.any(axis=1) & sums.any(axis=1)
    if encoder.subcode:
        return sums[used], np.zeros((0, encoder.code.checks), np.uint8), flips[used]
    return np.zeros((0, encoder.k), np.uint8), sums[used], flips[used]


def _lane_terms(width: int, lanes: Indices, beats: Indices, sources: Indices) -> LaneTerms:
    found: list[dict[int, Schedule]] = [{} for _ in range(width)]
    for lane, beat, source in np.column_stack([lanes, beats, sources]).tolist():
        found[lane][source] = found[lane].get(source, 0) | 1 << beat
    return [[Term(*item) for item in sorted(lane.items())] for lane in found]


def _head_lanes(message_bits: Indices, width: int, prefill: int, beats: int) -> LaneTerms:
    """Head beat j leaves when message beat j is the oldest in the buffer."""
    beat, lane = np.divmod(np.arange(len(message_bits)), width)
    lanes = _lane_terms(width, lane, beat + prefill, message_bits - beat * width)
    always = (1 << (1 << max(1, beats - 1).bit_length())) - 1  # which needs no decoding
    return [
        terms if terms[1:] else [Term(terms[0].source if terms else lane, always)]
        for lane, terms in enumerate(lanes)
    ]
