"""Many XOR sums of the same inputs, as layers of four-input gates that the sums share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

# The signals of one sum, by index.
Row = tuple[int, ...]

LUT_INPUTS = 4
_ROWS_AT_ONCE = 64  # so that the sums that use a signal are the bits of one machine word
_SEEDS = 3  # gates that are tried for each one kept


@dataclass(frozen=True)
class Network:
    """Each gate sums signals of the layer before. Each output sums signals of the last layer.

    A gate of one input only carries a signal on. As a pipeline, it has a register after each
    `levels` layers, and after the last.
    """

    layers: list[list[Row]]
    outputs: list[Row]
    levels: int = 2

    @property
    def clocks(self) -> int:
        return -(-len(self.layers) // self.levels)


def matrix_rows(matrix: np.ndarray) -> list[Row]:
    return [tuple(np.flatnonzero(row).tolist()) for row in matrix]


def share(rows: Sequence[Row], leave: int = 1, regions: Sequence[int] | None = None) -> Network:
    """Add layers until no sum has more than `leave` signals. Neighbouring rows share the most.

    With `regions`, one for each input, a shared gate stays within one. That takes more gates, but
    keeps the wires of a large network short enough to be routed.
    """
    layers, current = [], list(rows)
    if regions is None:
        regions = [0] * (1 + max((max(row) for row in rows if row), default=0))
    while any(len(row) > leave for row in current):
        covers = _cover(current, leave, regions)
        # Shifted copies of a gate end up side by side, which keeps the Verilog in slices.
        gates = sorted(
            {gate for cover in covers for gate in cover},
            key=lambda gate: ([signal - gate[0] for signal in gate], gate[0]),
        )
        index = {gate: position for position, gate in enumerate(gates)}
        layers.append(gates)
        regions = [regions[gate[0]] for gate in gates]
        current = [tuple(sorted(index[gate] for gate in cover)) for cover in covers]
    return Network(layers, current)


def _cover(rows: list[Row], leave: int, regions: Sequence[int]) -> list[list[Row]]:
    """For each row, gates that together hold each of its signals once."""
    distinct = list(dict.fromkeys(rows))
    shared: dict[Row, list[Row]] = {row: [] for row in distinct}
    long = [row for row in distinct if len(row) >= leave + LUT_INPUTS]
    batches, region_of = -(-len(long) // _ROWS_AT_ONCE), np.array(regions)
    for batch in range(batches):
        some = long[batch * len(long) // batches : (batch + 1) * len(long) // batches]
        arrays = [np.array(row) for row in some]
        for region in np.unique(region_of):
            parts = [row[region_of[row] == region] for row in arrays]
            for row, gates in zip(some, _shared_gates(parts), strict=True):
                shared[row] += gates
    covers = {
        row: _complete(sorted(row, key=regions.__getitem__), gates, leave)
        for row, gates in shared.items()
    }
    return [covers[row] for row in rows]


def _shared_gates(rows: list[np.ndarray]) -> list[list[Row]]:
    """Greedily: grow a gate from a much-used signal, while enough rows use all of its inputs."""
    signals = np.unique(np.concatenate(rows))
    users = np.zeros(len(signals), np.uint64)
    for index, row in enumerate(rows):
        users[np.searchsorted(signals, row)] |= np.uint64(1 << index)
    signals, users = signals[np.bitwise_count(users) > 1], users[np.bitwise_count(users) > 1]
    gates: list[list[Row]] = [[] for _ in rows]
    while len(users) and (weights := np.bitwise_count(users).astype(np.int32)).max() > 1:
        seeds = np.argsort(-weights, kind="stable")[:_SEEDS].tolist()
        saved, members, common = max(_grow(users, weights, seed) for seed in seeds)
        if saved < LUT_INPUTS:  # an unshared gate saves one signal less than it has inputs
            users[seeds] = 0
            continue
        users[members] ^= np.uint64(common)
        gate = tuple(sorted(signals[members].tolist()))
        for index in range(len(rows)):
            if common >> index & 1:
                gates[index].append(gate)
    return gates


def _grow(users: np.ndarray, weights: np.ndarray, seed: int) -> tuple[int, list[int], int]:
    """The signals saved, the inputs and the users of the best gate found from `seed`."""
    members, common = [seed], users[seed]
    best = (0, members, 0)
    for _ in range(LUT_INPUTS - 1):
        # Among equals, take the signal that is closest to being used up.
        scores = np.bitwise_count(users & common).astype(np.int32) * 128 - weights
        scores[members] = -128
        partner = int(scores.argmax())
        if partner in members:
            break
        members, common = [*members, partner], common & users[partner]
        best = max(best, (int(common).bit_count() * (len(members) - 1), members, int(common)))
    return best


def _complete(row: list[int], shared: list[Row], leave: int) -> list[Row]:
    """Add a row's own gates. Signals that would not fill a gate wait for the next layer."""
    covered = {signal for gate in shared for signal in gate}
    gates, rest = list(shared), [signal for signal in row if signal not in covered]
    while (excess := len(gates) + len(rest) - leave) > 0 and len(rest) > 1:
        if len(rest) < LUT_INPUTS and len(rest) <= excess:
            break
        gates.append(tuple(rest[:LUT_INPUTS]))
        del rest[:LUT_INPUTS]
    return gates + [(signal,) for signal in rest]
