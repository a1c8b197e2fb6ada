"""The gate count of `pmc`, with u programmable and constant, beside the paper's formulas."""

from collections.abc import Sequence
from pathlib import Path

from amaranth.utils import ceil_log2

from ..model.code import Code
from .gates import count_gates, summarize
from .reports import GateCount, GateFigures, PaperRow
from .verilog.names import SEPARATOR
from .yosys import Statistics


def count_pmc(folder: Path, sources: Sequence[str], top: str, code: Code, fold: int) -> GateFigures:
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
    return {**programmable, "constant_u": constant, "paper": _compare(code, fold, programmable)}


def _compare(code: Code, fold: int, measured: GateCount) -> list[PaperRow]:
    n, b = code.shape[1], code.lift.size
    t, log_b = sum(order > 1 for order in code.lift.orders), ceil_log2(b)
    blocks = measured["blocks"]

    def instances(*names: str) -> int:
        return sum(blocks[name]["instances"] for name in names if name in blocks)

    def gates(name: str, kind: str) -> int:
        return blocks[name]["by_type"][kind] if name in blocks else 0

    # Folding leaves each PMC ⌈b/F⌉ of its b MMs, and the n MMs of one term share all but the data.
    mms, each = ("⌈b/F⌉", -(-b // fold)) if fold > 1 else ("b", b)
    shared = "The n MMs of one term share one. " * (fold > 1)
    rows = [
        ("2-to-1 multiplexers", f"n{mms}", n * each, gates("mm", "MUX"), "One in each MM."),
        (
            "1-to-2 demultiplexers",
            f"n{mms}",
            n * each,
            instances("mm_demux"),
            shared or "One in each MM.",
        ),
        ("1-to-n demultiplexers", "n", n, instances("switch_demux"), "The switch."),
        (
            "Ψ LUTs",
            f"n{mms}+1",
            n * each + 1,
            instances("mm_psi", "psi"),
            f"{shared}They are only wires where H is cyclic or a 2-group.",
        ),
        (
            "AND gates",
            f"n{mms}+log₂b−2",
            n * each + log_b - 2,
            gates("mm", "AND") + gates("control", "AND"),
            "The MMs and the control, which also counts passes.",
        ),
        (
            f"XOR gates of {mms} inputs",
            "n",
            n if each > 1 else 0,
            gates("pmc", "XOR") // max(1, each - 1),
            f"Each is {mms}−1 two-input gates.",
        ),
        ("XOR gates of 2 inputs", "n", n, gates("ro", "XOR"), "One for each RO, which turns."),
        (
            "Adders for each factor of H",
            f"2n{mms}",
            2 * n * each,
            instances("mm_adder") // t,
            f"{shared}Counted as modular adders, each of which is two of the paper's.",
        ),
        (
            "RAM bits",
            "2nb⌈b/F⌉" if fold > 1 else "2nb²",
            2 * n * b * each,
            measured["ram_bits"],
            "Two b×1 RAMs in each MM.",
        ),
        (
            "Flip-flops",
            f"(t{mms}+1)n+log₂b",
            (t * each + 1) * n + log_b,
            measured["flip_flops"],
            "Here the RIs, the ROs, the control and, if it is folded, the pipeline.",
        ),
    ]
    return [
        PaperRow(item=item, formula=formula, paper=paper, measured=count, note=note.strip())
        for item, formula, paper, count, note in rows
    ]
