"""Flooding belief propagation on 16 frames at once. A lane takes a new frame when its own ends.

numba's cache watches this file alone, so edit it too when the code that it calls has changed.
"""

from typing import TYPE_CHECKING

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ...runtime.compiled import cached_njit
from ..algebra.gf2 import Bits, Indices
from . import min_sum, sum_product
from .graph import IDLE, Floats, Graph, State, idle_state, make_graph
from .lanes import LANES

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_EDGE_VISITS_A_CALL = 10**7  # compiled code cannot see Ctrl-C, so it returns this often


def decode(
    H: "csr_array", llrs: Floats, iterations: int, min_sum_factor: float | None = None
) -> tuple[Bits, Indices]:
    """The decided word, and the iterations used, for each row of ln(P(0)/P(1)).

    The rule is sum-product, or normalized min-sum if a factor is given. A frame ends at the first
    iteration that satisfies every check. Its result does not depend on the other frames.
    """
    inputs = np.ascontiguousarray(llrs, np.float32)
    if inputs.ndim != 2 or inputs.shape[1] != H.shape[1] or iterations < 1:
        raise ValueError(f"expected rows of {H.shape[1]} values, and at least one iteration")
    factor = float(min_sum_factor or 0)
    if not factor:
        inputs = inputs.clip(-sum_product.LARGEST_LLR, sum_product.LARGEST_LLR)
        np.exp(inputs, out=inputs)
    graph = make_graph(H)
    state = idle_state(graph)
    words, used = np.empty(inputs.shape, np.uint8), np.zeros(len(inputs), np.int64)
    rounds, started = 1 + _EDGE_VISITS_A_CALL // (H.nnz + sum(H.shape)), 0
    while started < len(inputs) or (state.frame_of_lane != IDLE).any():
        started = _advance(graph, state, inputs, words, used, started, rounds, iterations, factor)
    return words, used


@cached_njit(nogil=True, error_model="numpy")
def _advance(
    graph: Graph,
    state: State,
    inputs: Floats,
    words: Bits,
    used: Indices,
    started: int,
    rounds: int,
    iterations: int,
    factor: float,
) -> int:
    """Up to `rounds` iterations in every lane. Returns how many frames have been started."""
    frames = state.frame_of_lane
    for _ in range(rounds):
        busy = 0
        for lane in range(LANES):
            state.fresh[0, lane] = -1 if frames[lane] == IDLE else 1
            if frames[lane] == IDLE and started < len(inputs):
                _fill(state.channel, state.beliefs, lane, inputs[started])
                frames[lane] = started
                started += 1
            busy += frames[lane] != IDLE
        if not busy:
            break
        if factor:
            min_sum.update_checks(graph, state, factor)
            min_sum.update_bits(graph, state)
        else:
            sum_product.update_checks(graph, state)
            sum_product.update_bits(graph, state)
        unsatisfied = _unsatisfied_lanes(graph, state.decisions)
        for lane in range(LANES):
            frame = frames[lane]
            if frame != IDLE:
                used[frame] += 1
                if used[frame] == iterations or not unsatisfied >> lane & 1:
                    _read(state.decisions, lane, words[frame])
                    frames[lane] = IDLE
    return started


@njit(error_model="numpy")
def _fill(channel: Floats, beliefs: Floats, lane: int, frame: Floats) -> None:
    for bit in range(len(frame)):
        channel[bit, lane] = beliefs[bit, lane] = frame[bit]


@njit(error_model="numpy")
def _read(decisions: NDArray[np.uint16], lane: int, word: Bits) -> None:
    mask = np.uint16(1 << lane)
    for bit in range(len(word)):
        word[bit] = decisions[bit] & mask != 0


@njit(error_model="numpy")
def _unsatisfied_lanes(graph: Graph, decisions: NDArray[np.uint16]) -> int:
    starts, bits, lanes = graph.check_starts, graph.bit_of_edge, 0
    for check in range(len(starts) - 1):
        parity = 0
        for edge in range(starts[check], starts[check + 1]):
            parity ^= decisions[bits[edge]]
        lanes |= parity
    return lanes
