"""How many lanes a decoder gets, and which codes it cannot take."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from math import inf
from typing import Any

from ....model.code import Code
from ....model.decoding.arithmetic import Arithmetic
from ....model.decoding.checks import Ones, Spread, block_group, ones_left, set_spread, spread
from ....model.decoding.choose import choose_arithmetic, choose_set_arithmetic
from ....model.decoding.graph import Graph, graph
from ....model.decoding.limits import (
    MAX_BLOCK_SIZE,
    MAX_VISITS,
    MOST_DEFAULT_LANES,
    MOST_FAST_LANES,
    check_members,
    is_within_limits,
    note_odd_lanes,
)
from ....model.encoding.choose import unsent_columns
from ....model.encoding.encoding import Encoding
from ....model.encoding.frame_fields import lead_code
from ....runtime.errors import InputError
from ....runtime.progress import progress
from ...contract.facts import DEFAULT_WIDTH, beats
from ...logic.size import Size
from .design import Design
from .layout import Edges, Layout
from .timing import Timing

_MAX_CODES, _MAX_ENTRIES = 512, 2**17
_SLOW_CLOCK = 1.35  # times as long, past `MOST_FAST_LANES`
_LANES_WITH_NO_BLOCKS = (1, 2, 4, 8, 16)
_ROOM = Size(luts=60_000, flip_flops=60_000, block_rams=180)  # most of an ECP5-85
# The estimates are no better than this. Among those so near the best, the fastest lanes win.
_NEAR = 0.85


def check_decodable(code: Code, options: Mapping[str, Any]) -> None:
    """From H and the options alone, since choosing an encoding can take minutes."""
    if code.lift.size > MAX_BLOCK_SIZE:
        raise InputError(
            f"a block of {code.name} has {code.lift.size:,} columns, over the decoder's limit of "
            f"{MAX_BLOCK_SIZE:,}. Use a code with smaller blocks."
        )
    if code.lift.size != (size := block_group(code).size):
        return  # DVB's ones are counted once they are in their blocks.
    lanes = options.get("lanes")
    if is_within_limits(code, lanes := lanes and (min(lanes, size) if size > 1 else lanes)):
        return
    # Any punctured bit may turn out to be parity, so no encoding leaves fewer ones than these.
    shortened, punctured = unsent_columns(code, options.get("shorten"), options.get("puncture"))
    ones = ones_left(code, list(shortened), list(punctured))
    if len(ones[0]) > MAX_VISITS:
        next(_within_limit(code, ones, lanes))


def _within_limit(code: Code, ones: Ones, lanes: int | None) -> Iterator[tuple[Spread, Edges]]:
    """The candidates whose iterations are short enough, the most lanes first. Refuses if none."""
    counts = [lanes] if lanes else _candidates(code)
    edges, least = cache(partial(Edges, ones=ones)), inf
    for one in reversed(dict.fromkeys(spread(code, count) for count in counts)):
        progress(f"counting the visits of {one.lanes} lanes")
        # A visit takes at most one edge in each lane.
        if (visits := beats(len(ones[0]), one.lanes)) <= MAX_VISITS:
            visits = edges(one.group).visits(one)
        if visits <= MAX_VISITS:
            yield one, edges(one.group)
        least = min(least, visits)
    if least > MAX_VISITS:
        _refuse_visits(code, least)


def _refuse_visits(code: Code, visits: float) -> None:
    has_blocks = block_group(code).size > 1
    cure = "more `lanes=`" if has_blocks else "a code with circulants, or a shorter one"
    raise InputError(
        f"an iteration of {code.name} would take at least {visits:,} clocks, over the limit of "
        f"{MAX_VISITS:,}. Use {cure}."
    )


def choose_design(
    encodings: Sequence[Encoding],
    width: int,
    lanes: int | None = None,
    whole_frames: bool = False,
    **numbers: Any,
) -> Design:
    """With no `lanes`: those that give the most speed for each cell. `numbers` is arithmetic.

    The codes have passed `check_decodable`.
    """
    if len(encodings) > 1:
        arithmetic = choose_set_arithmetic(encodings, **numbers)
        layouts = _set_layouts(encodings, arithmetic, width, lanes)
        return Design(layouts, arithmetic, width, whole_frames)
    own, arithmetic = graph(encodings[0], False), choose_arithmetic(encodings[0], **numbers)
    if lanes:
        note_odd_lanes(own.encoding.code, lanes)
    candidates = _within_limit(own.encoding.code, own.ones, lanes)
    return _best([Design([Layout(own, *one)], arithmetic, width) for one in candidates][::-1])


def _set_layouts(
    encodings: Sequence[Encoding], arithmetic: Arithmetic, width: int, lanes: int | None
) -> list[Layout]:
    codes = [one.code for one in encodings]
    if len(codes) > _MAX_CODES:
        raise InputError(f"that is {len(codes):,} codes, over the limit of {_MAX_CODES}.")
    check_members(codes)
    sizes = [block_group(code).size for code in codes]
    entries = sum(
        len(one.terms) * one.lift.size // size for one, size in zip(codes, sizes, strict=True)
    )
    if entries > _MAX_ENTRIES:
        raise InputError(
            f"the codes have {entries:,} circulants, over the limit of {_MAX_ENTRIES:,}. Use fewer."
        )

    @cache
    def parts(code: int) -> tuple[Graph, Edges]:
        progress(f"reading the graph of {codes[code].name}")
        own = graph(encodings[code], True)
        return own, Edges(own.group, own.ones)

    def layouts(members: Sequence[int], most: int) -> list[Layout]:
        return [Layout(parts(at)[0], set_spread(codes[at], most), parts(at)[1]) for at in members]

    if lanes:
        spread(codes[sizes.index(max(sizes))], lanes)  # It refuses more than any code can use.
    else:
        # The lead code, the largest and the one with the smallest ring stand for them all.
        lead, work = lead_code(encodings), [len(one.terms) * one.lift.size for one in codes]
        trials = []
        for most in _candidates(codes[lead]):
            rings = [set_spread(code, most).lanes for code in codes]
            if rings[lead] == most:
                members = [lead, work.index(max(work)), rings.index(min(rings))]
                trials.append(Design(layouts(members, most), arithmetic, width))
        lanes = _best([one for one in trials if one.visits <= MAX_VISITS] or trials[-1:]).lanes
    chosen = layouts(range(len(codes)), lanes)
    if (longest := max(chosen, key=lambda one: one.visits)).visits > MAX_VISITS:
        _refuse_visits(longest.encoding.code, longest.visits)
    return chosen


def decoder_lanes(encodings: Sequence[Encoding], width: int = DEFAULT_WIDTH, **options: Any) -> int:
    return choose_design(encodings, width, **options).lanes


def decoder_size(encoding: Encoding, facts: Mapping[str, Any]) -> Size:
    """An estimate for a decoder that has been generated. A set counts as its lead code."""
    size = block_group(encoding.code).size
    lanes = min(facts["lanes"], size) if size > 1 else facts["lanes"]
    own, one = graph(encoding, False), spread(encoding.code, lanes)
    arithmetic = choose_arithmetic(encoding, llr_bits=facts["llr_bits"])
    layout = Layout(own, one, Edges(one.group, own.ones))
    return Design([layout], arithmetic, facts["in_width"]).least_size()


def _candidates(code: Code) -> list[int]:
    if (size := block_group(code).size) == 1:
        return [lanes for lanes in _LANES_WITH_NO_BLOCKS if lanes <= code.checks]
    counts = {beats(size, turns) for turns in range(1, size + 1)}
    return sorted(lanes for lanes in counts if lanes <= MOST_DEFAULT_LANES)


def _best(designs: list[Design]) -> Design:
    """The cost is the cells times the time for a frame of each code.

    Only those that could win are scheduled.
    """

    def least_cost(one: Design) -> int:
        visits = sum(layout.visits for layout in one.layouts)
        return one.least_size().cells * visits * one.arithmetic.iterations

    designs = [one for one in designs if one.least_size().fits(_ROOM)] or designs
    if len(designs) == 1:
        return designs[0]
    times: dict[Design, float] = {}
    costs: dict[Design, float] = {}
    for one in sorted(designs, key=least_cost):
        if least_cost(one) * _NEAR <= min(costs.values(), default=inf) and (
            one.size().fits(_ROOM) or one is designs[0]
        ):
            timings = (Timing(one, code) for code in range(len(one.layouts)))
            clocks = sum(each.clocks_per_frame(one.arithmetic.iterations) for each in timings)
            times[one] = clocks * (_SLOW_CLOCK if one.lanes > MOST_FAST_LANES else 1)
            costs[one] = one.size().cells * times[one]
    near = [one for one in costs if costs[one] * _NEAR <= min(costs.values())]
    return min(near, key=lambda one: (times[one], costs[one]))
