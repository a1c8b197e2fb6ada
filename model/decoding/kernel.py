"""Layered offset min-sum, on 16 frames at once. A frame that ends gives its place to the next."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ...runtime.compiled import cached_njit
from ..algebra.gf2 import Bits
from ..channel.fixed_lanes import (
    add,
    clip,
    either,
    load,
    magnitude,
    maximum,
    minimum,
    repeat,
    sign_mask,
    store,
    subtract,
    unless_negative,
    where_equal,
    with_sign,
    xor,
)
from ..channel.graph import IDLE, Lanes, Unsigned
from ..channel.vectors import LANES


class Layers(NamedTuple):
    """Edges are numbered check by check, and checks layer by layer."""

    layer_starts: Unsigned
    check_starts: Unsigned
    bit_of_edge: Unsigned
    edges_by_exponent: Unsigned  # within each layer
    received_bits: Unsigned  # the column of each LLR
    message_bits: Unsigned


class Rules(NamedTuple):
    iterations: int
    llr_step: int
    llr_limit: int  # values lie from −limit to limit − 1
    belief_limit: int
    thresholds: NDArray[np.int16]
    levels: NDArray[np.int16]


class State(NamedTuple):
    beliefs: Lanes
    said: Lanes  # by each check to each of its bits
    changes: Lanes  # of that, for the edges of one layer
    fresh: Lanes  # negative where `said` is an earlier frame's, and counts as 0
    frames: NDArray[np.int64]


class Results(NamedTuple):
    messages: Bits
    ok: NDArray[np.bool_]
    iterations: NDArray[np.int64]


@njit(error_model="numpy", inline="always")
def _level(rules: Rules, size: object) -> object:
    level = repeat(0)
    for index in range(1, 8):
        below = subtract(size, repeat(rules.thresholds[index]))
        level = maximum(level, unless_negative(below, repeat(rules.levels[index])))
    return level


@njit(error_model="numpy")
def _iterate(layers: Layers, rules: Rules, state: State) -> int:
    """One iteration. Returns a mask of the frames in which a check failed or a sign changed."""
    starts, bits = layers.check_starts, layers.bit_of_edge
    beliefs, said, changes = state.beliefs, state.said, state.changes
    lowest, highest = repeat(-rules.belief_limit), repeat(rules.belief_limit - 1)
    fresh, unsettled = load(state.fresh, 0), repeat(0)
    for layer in range(len(layers.layer_starts) - 1):
        first_check, end_check = layers.layer_starts[layer], layers.layer_starts[layer + 1]
        base = np.uint64(starts[first_check])
        # All the checks of a layer hear the beliefs as they stand, less their own last word.
        for check in range(first_check, end_check):
            first, end = np.uint64(starts[check]), np.uint64(starts[check + 1])
            signs = parity = repeat(0)
            least = second = repeat(2**15 - 1)
            for edge in range(first, end):
                belief, before = load(beliefs, bits[edge]), unless_negative(fresh, load(said, edge))
                heard = subtract(belief, before)
                store(said, edge, heard)
                store(changes, edge - base, before)
                signs, parity = xor(signs, heard), xor(parity, belief)
                second = minimum(second, maximum(least, magnitude(heard)))
                least = minimum(least, magnitude(heard))
            unsettled = either(unsettled, parity)
            to_others, to_weakest = _level(rules, least), _level(rules, second)
            for edge in range(first, end):
                heard = load(said, edge)
                size = maximum(to_others, where_equal(magnitude(heard), least, to_weakest))
                now = with_sign(size, xor(signs, heard))
                store(said, edge, now)
                store(changes, edge - base, subtract(now, load(changes, edge - base)))
        # Then each change is added. The order matters only where two meet in a bit, and saturate.
        for index in range(base, np.uint64(starts[end_check])):
            due = np.uint64(layers.edges_by_exponent[index])
            belief = load(beliefs, bits[due])
            changed = clip(add(belief, load(changes, due - base)), lowest, highest)
            store(beliefs, bits[due], changed)
            unsettled = either(unsettled, xor(belief, changed))
    return sign_mask(unsettled)


@cached_njit(nogil=True, error_model="numpy")
def advance(
    layers: Layers,
    rules: Rules,
    state: State,
    llrs: NDArray[np.int8],
    results: Results,
    started: int,
    rounds: int,
) -> int:
    """Up to `rounds` iterations of each frame in flight. Returns how many have been started."""
    frames, beliefs = state.frames, state.beliefs
    for _ in range(rounds):
        for place in range(LANES):
            state.fresh[0, place] = -1 if frames[place] == IDLE else 1
            if frames[place] == IDLE and started < len(llrs):
                if len(layers.received_bits) < len(beliefs):
                    beliefs[:, place] = 0
                for index, bit in enumerate(layers.received_bits):
                    llr = np.int64(llrs[started, index])
                    if rules.llr_step == 2:
                        llr = (llr + (llr > 0)) >> 1
                    beliefs[bit, place] = min(max(llr, -rules.llr_limit), rules.llr_limit - 1)
                frames[place] = started
                started += 1
        if frames.max() == IDLE:
            break
        unsettled = _iterate(layers, rules, state)
        for place in range(LANES):
            frame = frames[place]
            if frame != IDLE:
                results.iterations[frame] += 1
                results.ok[frame] = not unsettled >> place & 1
                if results.ok[frame] or results.iterations[frame] == rules.iterations:
                    for index, bit in enumerate(layers.message_bits):
                        results.messages[frame, index] = beliefs[bit, place] < 0
                    frames[place] = IDLE
    return started
