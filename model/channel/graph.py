"""The Tanner graph and the decoder's memory, as arrays that compiled code can take."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .lanes import LANES, lane_array

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Floats = NDArray[np.float32]
Unsigned = NDArray[np.uint32]  # spares numba its test for a negative index

IDLE = -1


class Graph(NamedTuple):
    """Edges are numbered check by check."""

    check_starts: Unsigned
    bit_of_edge: Unsigned
    bit_starts: Unsigned
    edges_by_bit: Unsigned


class State(NamedTuple):
    """Each array of floats has a column for each lane."""

    channel: Floats
    beliefs: Floats
    messages: Floats  # from checks to bits
    scratch: Floats
    fresh: Floats  # negative where the messages are an earlier frame's, which saves clearing them
    decisions: NDArray[np.uint16]  # for each bit, a mask of the lanes in which it is 1
    frame_of_lane: NDArray[np.int64]


def make_graph(H: "csr_array") -> Graph:
    bit_starts = np.concatenate([[0], np.bincount(H.indices, minlength=H.shape[1]).cumsum()])
    parts = H.indptr, H.indices, bit_starts, np.argsort(H.indices, kind="stable")
    return Graph(*(part.astype(np.uint32) for part in parts))


def idle_state(graph: Graph) -> State:
    n = len(graph.bit_starts) - 1
    return State(
        channel=lane_array(n),
        beliefs=lane_array(n),
        messages=lane_array(len(graph.bit_of_edge)),
        scratch=lane_array(3 * int(np.diff(graph.check_starts).max())),
        fresh=lane_array(1),
        decisions=np.zeros(n, np.uint16),
        frame_of_lane=np.full(LANES, IDLE, np.int64),
    )
