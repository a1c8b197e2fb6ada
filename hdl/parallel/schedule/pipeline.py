"""Cutting a circuit into pipeline stages."""

from dataclasses import dataclass

from .xor_graph import Circuit


@dataclass(frozen=True)
class Stage:
    """The signals that a stage computes, level by level, and those that it then registers."""

    levels: list[list[int]]
    registered: list[int]


def cut(circuit: Circuit, levels_per_stage: int) -> list[Stage]:
    """The first stage only registers the inputs, so that no logic hangs on the input port.

    The stages do not carry an output that is just an input: a delay line does that for less.
    """
    count = 1 + -(-circuit.depth // levels_per_stage)
    born = [-(-level // levels_per_stage) for level in circuit.levels]
    needed_until = [1] * circuit.inputs + [0] * len(circuit.gates)
    for signal, gate in enumerate(circuit.gates, circuit.inputs):
        for source in gate:
            needed_until[source] = max(needed_until[source], born[signal])
    for output in circuit.outputs:
        if output is not None and output >= circuit.inputs:
            needed_until[output] = count

    stages = [Stage([[] for _ in range(levels_per_stage)], []) for _ in range(count)]
    for signal, level in enumerate(circuit.levels):
        if level:
            stages[born[signal]].levels[(level - 1) % levels_per_stage].append(signal)
        for stage in stages[born[signal] : needed_until[signal]]:
            stage.registered.append(signal)
    return stages
