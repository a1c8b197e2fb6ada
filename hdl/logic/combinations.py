"""Very many dense sums of a few inputs, by the method of the Four Russians.

The inputs are cut into groups. Each combination within a group that any sum needs is made once, so
a sum is left with one signal for each group.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import chain, groupby

from .sharing import LUT_INPUTS, Network, Row

# Each one goes all over the circuit, and with many more than this it cannot be routed.
_MOST_COMBINATIONS = 300
_MAX_GROUP = 8  # inputs in a group, which has up to 2⁸ combinations


def combine(rows: Sequence[Row], leave: int) -> Network | None:
    """Two layers that leave at most `leave` signals in each sum, or None if these do not suit."""
    uses = Counter(signal for row in rows for signal in row)
    # An input is dense if a quarter of the sums use it. The others pass by themselves.
    dense = sorted(signal for signal, count in uses.items() if LUT_INPUTS * count >= len(rows))
    # Each LUT that adds to a sum takes three groups.
    counts = range(LUT_INPUTS - 1, leave + 1, LUT_INPUTS - 1)
    networks = [
        _grouped(rows, dense, count) for count in counts if 0 < len(dense) <= count * _MAX_GROUP
    ]
    fitting = [
        one
        for one in networks
        if max(map(len, one.outputs)) <= leave and _shared_count(one) <= _MOST_COMBINATIONS
    ]
    return min(fitting, key=count_luts, default=None)


def count_luts(network: Network) -> int:
    """With those that add each output to one more signal."""
    gates = sum(len(gate) > 1 for layer in network.layers for gate in layer)
    return gates + sum(-(-len(row) // (LUT_INPUTS - 1)) for row in network.outputs)


def _shared_count(network: Network) -> int:
    return sum(count > 1 for count in Counter(chain(*network.outputs)).values())


def _grouped(rows: Sequence[Row], dense: list[int], count: int) -> Network:
    """The first layer sums within each four inputs of a group, and the second joins those."""
    group = {signal: index * count // len(dense) for index, signal in enumerate(dense)}
    quarter = {
        signal: index // LUT_INPUTS
        for _, members in groupby(dense, group.__getitem__)
        for index, signal in enumerate(members)
    }
    first: dict[Row, int] = {}
    second: dict[Row, int] = {}

    def made(signals: Sequence[int]) -> int:
        parts = (tuple(part) for _, part in groupby(signals, quarter.get))
        gate = tuple(first.setdefault(part, len(first)) for part in parts)
        return second.setdefault(gate, len(second))

    outputs = []
    for row in rows:
        shared = groupby((signal for signal in row if signal in group), group.__getitem__)
        own = [made([signal]) for signal in row if signal not in group]
        outputs.append((*(made(list(signals)) for _, signals in shared), *own))
    return Network([list(first), list(second)], outputs)
