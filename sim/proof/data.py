"""The data proof: under each schedule, every codeword is right for all messages."""

from collections.abc import Sequence

from .bench import SymbolicBench
from .generator import check_codewords, name_of
from .protocol import Frame, Ports
from .report import DataProof
from .schedules import schedules
from .verdicts import OverBudget, Refuted, Unknown

# Gates and flip-flops times clocks, and bits of generator matrices.
GATE_BUDGET = 10**10
GENERATOR_BUDGET = 10**9


def prove_data(
    ports: Ports, frames: Sequence[Frame], seed: int, *, budgeted: bool, may_assume: bool
) -> DataProof:
    """With `may_assume`, a core that needs its initial values is proved from those."""
    encodings = {frame.encoding: None for frame in frames if frame.encoding}
    bits = sum(encoding.k * encoding.n for encoding in encodings)
    if budgeted and bits > GENERATOR_BUDGET:
        raise OverBudget(f"the generator has {bits:,} bits, and the budget is {GENERATOR_BUDGET:,}")
    bench, plan = SymbolicBench(ports), schedules(frames, ports.facts, seed)
    size = bench.circuit.size
    clocks = sum(burst.clocks for bursts in plan.values() for burst in bursts)
    if budgeted and size * clocks > GATE_BUDGET:
        raise OverBudget(
            f"{size:,} gates for {clocks:,} clocks are over the budget of {GATE_BUDGET:,} steps"
        )

    def attempt(initial_values: bool) -> DataProof:
        bench.clocks = 0
        codewords = [one for name in plan for one in bench.run(name, plan[name], initial_values)]
        check_codewords(codewords, ports.facts["bit_order"])
        return {
            "schedules": list(plan),
            "frames": len(codewords),
            "clocks": bench.clocks,
            "seed": seed,
            "codes": list(dict.fromkeys(name_of(one) for one in encodings)),
            "power_up": "initial values" if initial_values else "any",
        }

    try:
        return attempt(initial_values=False)
    except Unknown as unknown:
        problem = str(unknown)
    # A second run tells a register that lacks a reset from a fault that it hides.
    try:
        assumed = attempt(initial_values=True)
    except Unknown:
        raise Refuted(
            f"{problem}. It may depend on an undefined value, on an input that is not valid, or on "
            "a memory that the data addresses. If it does not, the core is beyond this proof"
        ) from None
    except Refuted as reason:
        raise Refuted(f"{problem}. From the initial values, in {reason}") from None
    if may_assume:
        return assumed
    raise Refuted(
        f"{problem} after power-up and a reset, but right from the initial values. "
        "Reset the register that it depends on"
    )
