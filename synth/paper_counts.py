"""The gate count of `pmc`, with u programmable and constant, beside the paper's formulas."""

from collections.abc import Sequence
from pathlib import Path

from amaranth.utils import ceil_log2

from ..model.code import Code
from .gates import count_gates, summarize
from .reports import GateCount, GateFigures, PaperRow
from .verilog.names import SEPARATOR
from .yosys import Statistics


def count_pmc(folder: Path, sources: Sequence[str], top: str, code: Code) -> GateFigures:
    # The first release put one underscore before a block's name.
    verilog = "".join((folder / source).read_text("utf-8", "replace") for source in sources)
    prefix = top + (SEPARATOR if f"{top}{SEPARATOR}pmc" in verilog else "_")
    # With the table of u opaque, its outputs are free inputs to the circuit, as in the paper.
    blocks = count_gates(
        folder, sources, top, "counting gates, u programmable", [f"blackbox {prefix}u"]
    )
    programmable = summarize(blocks, top)
    # Dissolving only the blocks that u passes through keeps every other saving out of the count.
    dissolved = " ".join(f"{prefix}{block}" for block in ("u", "pmc", "mm"))
    propagate = [
        "setattr -mod -set keep_hierarchy 1",
        f"setattr -mod -unset keep_hierarchy {dissolved}",
        "flatten",
        "opt_expr -fine -mux_undef",
        "opt_clean",
        "opt_mem",
        "opt_expr -mux_bool",
        "opt_clean",
    ]
    flat = count_gates(folder, sources, top, "counting gates, u constant", propagate)
    # ABC's result for a block varies with its neighbours' names, so unchanged blocks keep theirs.
    constant = summarize(Statistics({**blocks.modules, top: flat.modules[top]}), top)
    return {**programmable, "constant_u": constant, "paper": _compare(code, programmable)}


def _compare(code: Code, measured: GateCount) -> list[PaperRow]:
    n, b = code.shape[1], code.lift.size
    t, log_b = sum(order > 1 for order in code.lift.orders), ceil_log2(b)
    blocks = measured["blocks"]

    def instances(*names: str) -> int:
        return sum(blocks[name]["instances"] for name in names if name in blocks)

    def gates(name: str, kind: str) -> int:
        return blocks[name]["by_type"][kind] if name in blocks else 0

    rows = [
        ("2-to-1 multiplexers", "nb", n * b, gates("mm", "MUX"), "One in each MM."),
        ("1-to-2 demultiplexers", "nb", n * b, instances("mm_demux"), "One in each MM."),
        ("1-to-n demultiplexers", "n", n, instances("switch_demux"), "The switch."),
        (
            "Ψ LUTs",
            "nb+1",
            n * b + 1,
            instances("mm_psi", "psi"),
            "They are only wires where H is cyclic or a 2-group.",
        ),
        (
            "AND gates",
            "nb+log₂b−2",
            n * b + log_b - 2,
            gates("mm", "AND") + gates("control", "AND"),
            "The MMs and the control, which also counts passes.",
        ),
        (
            "XOR gates of b inputs",
            "n",
            n,
            gates("pmc", "XOR") // (b - 1),
            "Each is b−1 two-input gates.",
        ),
        (
            "XOR gates of 2 inputs",
            "n",
            n,
            gates("ro", "XOR"),
            "The ROs are flip-flops with a gate each. The paper shares one for each RO.",
        ),
        (
            "Adders for each factor of H",
            "2nb",
            2 * n * b,
            instances("mm_adder") // t,
            "Counted as modular adders, each of which is two of the paper's: add, then reduce.",
        ),
        ("RAM bits", "2nb²", 2 * n * b * b, measured["ram_bits"], "Two b×1 RAMs in each MM."),
        (
            "Flip-flops",
            "(tb+1)n+log₂b",
            (t * b + 1) * n + log_b,
            measured["flip_flops"],
            "Here the RIs, the ROs and the control. The MMs need none outside their RAMs.",
        ),
    ]
    return [
        PaperRow(item=item, formula=formula, paper=paper, measured=count, note=note)
        for item, formula, paper, count, note in rows
    ]
