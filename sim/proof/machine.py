"""A circuit that runs, a clock at a time, on values that may be formulas."""

from collections.abc import Sequence

import numpy as np

from . import kernel
from .circuit import Circuit
from .netlist import INPUT, UNKNOWN
from .verdicts import NotProved

_MOST_NODES = 1 << 27  # 1.6 GB
_NODES_A_GATE = 3


class Machine:
    """`values` has a value for each slot. After a `clock`, `outputs` has those before its edge."""

    def __init__(self, circuit: Circuit, outputs: Sequence[int]) -> None:
        self.circuit, self.values = circuit, circuit.initial.copy()
        self.state = self.values[circuit.state]
        pins = (circuit.writes[:, :3].ravel(), circuit.following, circuit.slots_of(outputs))
        sampled = np.concatenate(pins)
        taken = np.zeros(len(sampled), np.int32)
        self.outputs = taken[len(taken) - len(outputs) :]
        flops = self.state[: len(circuit.following)]
        self._arrays = (circuit.gates, circuit.writes, sampled, flops, self.values, taken)
        self.nodes, self._recent = np.zeros((1024, 3), np.int32), np.zeros(1 << 16, np.int32)
        self.power_up()

    def power_up(self, initial_values: bool = False) -> None:
        """Forgets all formulas too."""
        self.nodes[0, 0] = kernel.FIRST_NODE
        self.state[:] = self.circuit.initial[self.circuit.state] if initial_values else UNKNOWN

    def variables(self, count: int) -> np.ndarray:
        self._make_room(count)
        first = int(self.nodes[0, 0])
        self.nodes[first : first + count] = INPUT, 0, 0
        self.nodes[0, 0] += count
        return 2 * np.arange(first, first + count, dtype=np.int32)

    def clock(self) -> None:
        self._make_room(_NODES_A_GATE * len(self.circuit.gates))
        kernel.clock(*self._arrays, self.nodes, self._recent)

    def successors(
        self, states: np.ndarray, inputs: np.ndarray, stimuli: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each packed state, with its row of values for `inputs`: the next, and the outputs."""
        after = np.zeros_like(states)
        outputs = np.zeros((len(after), len(self.outputs)), np.uint8)
        arrays = (*self._arrays, self.nodes, self._recent, self.state)
        kernel.successors(*arrays, inputs, stimuli, states, after, outputs)
        return after, outputs

    def _make_room(self, count: int) -> None:
        used = int(self.nodes[0, 0])
        if used + count > len(self.nodes):
            if used + count > _MOST_NODES:
                raise NotProved(f"its formulas have more than {_MOST_NODES:,} terms")
            larger = np.zeros((min(4 * (used + count), _MOST_NODES), 3), np.int32)
            larger[:used] = self.nodes[:used]
            self.nodes = larger
