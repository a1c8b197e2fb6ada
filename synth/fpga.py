"""A core's size on an FPGA family, and with place and route its speed."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .nextpnr import place_and_route
from .targets import FPGA_TARGETS
from .yosys import Statistics, run_yosys, tool_version


def map_to_fpga(folder: Path, sources: Sequence[str], top: str, family: str) -> Counter[str]:
    """Write `netlist.json` in `folder`, and count its cells."""
    commands = [
        f"read_verilog {' '.join(sources)}",
        f"{FPGA_TARGETS[family].synth} -top {top}",
        "write_json netlist.json",
        "tee -q -o cells.json stat -json",
    ]
    run_yosys(commands, folder, f"synthesizing for {family}")
    cells = Statistics.read(folder / "cells.json").own_cells(top)
    del cells["$scopeinfo"]
    return cells


def measure_fpga(
    folder: Path, sources: Sequence[str], manifest: dict[str, Any], family: str, place: bool
) -> dict[str, Any]:
    target = FPGA_TARGETS[family]
    cells = map_to_fpga(folder, sources, manifest["top"], family)
    report: dict[str, Any] = {
        "flow": [target.synth],
        **target.count(cells),
        **dict.fromkeys(("mhz", "mbps", "mbps_per_1000_luts", "critical_path")),
        "cells": dict(sorted(cells.items())),
    }
    if not place or target.place is None:
        return report
    placement = place_and_route(family, target.place.split(), folder)
    luts = placement.used[target.placed_luts]
    mbps = placement.mhz * manifest["k"] / manifest["clocks_per_frame"]
    return report | {
        "tools": {tool: tool_version(tool) for tool in ("yosys", f"nextpnr-{family}")},
        "flow": [target.synth, f"nextpnr-{family} {target.place}"],
        "luts": luts,
        "mhz": round(placement.mhz, 1),
        "mbps": round(mbps, 1),
        "mbps_per_1000_luts": round(1000 * mbps / luts, 1),
        "critical_path": placement.critical_path,
    }
