"""Counting a core in generic two-input gates, flip-flops and RAM bits."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from .reports import GateCount, Gates
from .verilog.names import SEPARATOR
from .yosys import Statistics, run_yosys

GATES = ("AND", "OR", "XOR", "NOT", "MUX")
NETLIST_FILE = "netlist.v"
# Single-bit nets, since a simulator handles a whole vector again for each bit that changes.
_WRITE_NETLIST = ("splitnets", "opt_clean -purge", f"write_verilog -noattr {NETLIST_FILE}")
# A table named rom counts as RAM bits. It is a `case`, or in older folders an array.
_TABLES = "w:*rom_data %a %ci1 c:*rom %u"


def count_gates(
    folder: Path,
    sources: Sequence[str],
    top: str,
    task: str,
    prepare: Sequence[str] = (),
    netlist: bool = False,
) -> Statistics:
    """Synthesize each module once. `prepare` may first change the hierarchy.

    With `netlist`, the gates are also written to `NETLIST_FILE`.
    """
    run_yosys(
        [
            f"read_verilog {' '.join(sources)}",
            f"hierarchy -check -top {top}",
            "proc",
            "opt -fast -nosdff",
            "memory_dff",
            "opt_clean",
            "memory_collect",
            f"memory_map -rom-only t:$mem_v2 {_TABLES} %d",
            *prepare,
            "opt -fast -full",
            "wreduce",
            "alumacc",
            "techmap",
            "opt -fast",
            "abc -g AND,OR,XOR,MUX",
            "opt_clean",
            *(_WRITE_NETLIST if netlist else ()),
            "memory_unpack",
            "tee -q -o gates.json stat -json",
        ],
        folder,
        task,
    )
    return Statistics.read(folder / "gates.json")


def tally(cells: Counter[str]) -> Gates:
    by_type = {gate: cells[f"$_{gate}_"] for gate in GATES}
    return {
        "gates": sum(by_type.values()),
        "by_type": by_type,
        "flip_flops": sum(count for cell, count in cells.items() if "DFF" in cell),
        "ram_bits": cells[Statistics.RAM_BIT],
    }


def block_name(module: str, top: str) -> str:
    """`top__mm__adder0` and `top__mm__adder1` are both the block `mm_adder`."""
    path = module.removeprefix(top).replace(SEPARATOR, "_")
    return re.sub(r"\d+(?=_|$)", "", path).lstrip("_") or "top"


def summarize(statistics: Statistics, top: str) -> GateCount:
    """The totals, and the same figures for each block, summed over its instances."""
    instances: Counter[str] = Counter()
    blocks: dict[str, Counter[str]] = {}
    for module, count in statistics.instances(top).items():
        name = block_name(module, top)
        instances[name] += count
        cells = {cell: count * each for cell, each in statistics.own_cells(module).items()}
        blocks.setdefault(name, Counter()).update(cells)
    return {
        **tally(sum(blocks.values(), Counter())),
        "blocks": {
            name: {"instances": instances[name], **tally(cells)}
            for name, cells in sorted(blocks.items())
        },
    }
