"""One clock of a circuit whose bits are formulas, compiled by numba.

A value is ZERO, ONE, UNKNOWN, or twice the number of a node, plus 1 if it is inverted. A node is a
row of `nodes`: a variable, or the XOR or the AND of two earlier values. Row 0 counts the rows.
Every rule here is exact, or else gives UNKNOWN.
"""

import numpy as np

from ...runtime.compiled import cached_njit
from .netlist import ADDRESS, AND, INPUT, MUX, ONE, OR, UNKNOWN, XOR, ZERO

FIRST_NODE = 2
_NO_ADDRESS = 1 << 29

# Nothing here allocates, and counting references to the arrays would take most of the time.
_compiled = cached_njit(_nrt=False)


@_compiled
def _node(kind: int, one: int, other: int, nodes: np.ndarray, recent: np.ndarray) -> int:
    """A node that was made lately is used again, so that a waiting circuit adds none."""
    one, other = min(one, other), max(one, other)
    place = (one * 40503 + other * 9973 + kind) & (len(recent) - 1)
    node, count = recent[place], nodes[0, 0]
    same = nodes[node, 0] == kind and nodes[node, 1] == one and nodes[node, 2] == other
    if not (same and FIRST_NODE <= node < count):
        node = recent[place] = count
        nodes[node, 0], nodes[node, 1], nodes[node, 2] = kind, one, other
        nodes[0, 0] = count + 1
    return 2 * node


@_compiled
def _not(value: int) -> int:
    return UNKNOWN if value == UNKNOWN else value ^ 1


@_compiled
def _xor(one: int, other: int, nodes: np.ndarray, recent: np.ndarray) -> int:
    if one == UNKNOWN or other == UNKNOWN:
        return UNKNOWN
    if one <= ONE or other <= ONE or one ^ other <= ONE:
        return one ^ other
    return _node(XOR, one & ~1, other & ~1, nodes, recent) | (one ^ other) & 1


@_compiled
def _and(one: int, other: int, nodes: np.ndarray, recent: np.ndarray) -> int:
    if one == ZERO or other == ONE:
        return one
    if other == ZERO or one == ONE:
        return other
    if one == UNKNOWN or other == UNKNOWN:
        return UNKNOWN
    if one ^ other <= ONE:
        return one if one == other else ZERO
    return _node(AND, one, other, nodes, recent)


@_compiled
def _choose(low: int, high: int, select: int, nodes: np.ndarray, recent: np.ndarray) -> int:
    """A multiplexer whose select is no constant."""
    if low == high:
        return low
    if high <= ONE:  # so that it becomes one AND
        low, high, select = high, low, _not(select)
    change = _and(select, _xor(low, high, nodes, recent), nodes, recent)
    return _xor(low, change, nodes, recent)


@_compiled
def _settle(gates: np.ndarray, values: np.ndarray, nodes: np.ndarray, recent: np.ndarray) -> None:
    results = values[len(values) - len(gates) :]
    for index in range(len(gates)):
        kind, one = gates[index, 0], values[gates[index, 1]]
        other, third = values[gates[index, 2]], gates[index, 3]
        if kind == MUX:
            select = values[third]
            if select <= ONE:
                value = other if select else one
            else:
                value = _choose(one, other, select, nodes, recent)
        elif kind == XOR:
            value = one ^ other if one | other <= ONE else _xor(one, other, nodes, recent)
        elif kind == AND:
            value = one & other if one | other <= ONE else _and(one, other, nodes, recent)
        elif kind == OR:
            if one | other <= ONE:
                value = one | other
            else:
                value = _not(_and(_not(one), _not(other), nodes, recent))
        elif kind == ADDRESS:
            value = min(2 * one + other, _NO_ADDRESS) if other <= ONE else _NO_ADDRESS
        else:
            value = values[gates[index, 2] + one] if one < third else UNKNOWN
        results[index] = value


@_compiled
def _write(writes: np.ndarray, values: np.ndarray, taken: np.ndarray) -> None:
    """`taken` has each write's address, enable and data, from before the edge."""
    for index in range(len(writes)):
        address, enable, data = taken[3 * index], taken[3 * index + 1], taken[3 * index + 2]
        if enable == ZERO:
            continue
        first, size = writes[index, 3], writes[index, 4]
        sure = enable == ONE
        earlier = index - 1
        while earlier >= 0 and writes[earlier, 3] == first:  # two ports may meet at one address
            rival = taken[3 * earlier]
            sure &= taken[3 * earlier + 1] == ZERO or (rival < size and rival != address)
            earlier -= 1
        if address < size and sure:
            values[first + address] = data
            continue
        start, stop = (address, address + 1) if address < size else (0, size)
        for slot in range(first + start, first + stop):
            if values[slot] != data:
                values[slot] = UNKNOWN


@_compiled
def clock(
    gates: np.ndarray,
    writes: np.ndarray,
    sampled: np.ndarray,
    flops: np.ndarray,
    values: np.ndarray,
    taken: np.ndarray,
    nodes: np.ndarray,
    recent: np.ndarray,
) -> None:
    """`flops` is a view of `values`. `taken` gets the `sampled` slots just before the edge.

    Those are the pins of the writes, the inputs of the flip-flops, and then any outputs.
    """
    _settle(gates, values, nodes, recent)
    for index in range(len(sampled)):
        taken[index] = values[sampled[index]]
    _write(writes, values, taken)
    inputs = taken[3 * len(writes) :]
    for index in range(len(flops)):
        flops[index] = inputs[index]


@_compiled
def successors(
    gates: np.ndarray,
    writes: np.ndarray,
    sampled: np.ndarray,
    flops: np.ndarray,
    values: np.ndarray,
    taken: np.ndarray,
    nodes: np.ndarray,
    recent: np.ndarray,
    state: np.ndarray,
    inputs: np.ndarray,
    stimuli: np.ndarray,
    before: np.ndarray,
    after: np.ndarray,
    outputs: np.ndarray,
) -> None:
    """One clock from each state `before`, under its row of `stimuli`. No value may be a formula.

    `state` is a view of `values`. A row of `before` or `after` holds it at two bits a slot.
    """
    for row in range(len(after)):
        packed, stimulus = before[row], stimuli[row]
        for slot in range(len(state)):
            state[slot] = packed[slot >> 2] >> 2 * (slot & 3) & 3
        for index in range(len(inputs)):
            values[inputs[index]] = stimulus[index]
        clock(gates, writes, sampled, flops, values, taken, nodes, recent)
        for slot in range(len(state)):
            after[row, slot >> 2] |= state[slot] << 2 * (slot & 3)
        for index in range(outputs.shape[1]):
            outputs[row, index] = taken[len(taken) - outputs.shape[1] + index]


@cached_njit()
def extract(nodes: np.ndarray, roots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nodes behind the values `roots`, numbered anew, and the roots in those numbers.

    A variable keeps its old number as its first operand.
    """
    top = max(roots.max() >> 1, FIRST_NODE - 1)
    renamed = np.zeros(top + 1, np.int32)
    for root in roots:
        renamed[root >> 1] = 1
    count = FIRST_NODE
    for node in range(top, FIRST_NODE - 1, -1):
        if renamed[node]:
            count += 1
            if nodes[node, 0] != INPUT:
                renamed[nodes[node, 1] >> 1] = renamed[nodes[node, 2] >> 1] = 1
    kept, count = np.full((count, 3), -1, np.int32), FIRST_NODE
    renamed[0], renamed[1] = 0, 1
    for node in range(FIRST_NODE, top + 1):
        if renamed[node]:
            renamed[node], kept[count, 0], kept[count, 1] = count, nodes[node, 0], node
            if nodes[node, 0] != INPUT:
                for side in (1, 2):
                    kept[count, side] = 2 * renamed[nodes[node, side] >> 1] | nodes[node, side] & 1
            count += 1
    moved = roots.copy()
    for index, root in enumerate(roots):
        moved[index] = 2 * renamed[root >> 1] | root & 1
    return kept, moved


@_compiled
def evaluate(nodes: np.ndarray, lanes: np.ndarray) -> None:
    """Fills in the row of `lanes` for each node but the variables: 64 cases in each word."""
    for node in range(FIRST_NODE, len(nodes)):
        kind, one, other = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        if kind == XOR:
            for word in range(lanes.shape[1]):
                lanes[node, word] = lanes[one >> 1, word] ^ lanes[other >> 1, word]
        elif kind == AND:
            for word in range(lanes.shape[1]):
                left = lanes[one >> 1, word] ^ -(one & 1)
                lanes[node, word] = left & (lanes[other >> 1, word] ^ -(other & 1))
