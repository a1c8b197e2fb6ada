"""A core's size on an FPGA family, and with place and route its speed."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from .nextpnr import place_and_route
from .reports import FpgaFigures
from .targets import FPGA_TARGETS
from .verilog.names import SEPARATOR
from .yosys import Statistics, run_yosys


def map_to_fpga(folder: Path, sources: Sequence[str], top: str, family: str) -> Counter[str]:
    """Write `netlist.json` in `folder`, and count its cells."""
    commands = [f"read_verilog {' '.join(sources)}"]
    # The vendors' cells, such as LUT4, are named in capitals, and would replace such a core.
    core = top if top.isupper() else top.removesuffix("_selftest")
    if core.isupper():
        safe = f"{core}{SEPARATOR}top"
        commands += [f"rename {core} {safe}", f"chtype -map {core} {safe}"]
        top = safe if top == core else top
    commands += [
        f"{FPGA_TARGETS[family].synth} -top {top}",
        "write_json netlist.json",
        "tee -q -o cells.json stat -json",
    ]
    run_yosys(commands, folder, f"synthesizing for {family}")
    cells = Statistics.read(folder / "cells.json").own_cells(top)
    del cells["$scopeinfo"]
    return cells


def measure_fpga(
    folder: Path, sources: Sequence[str], top: str, family: str, place: bool, bits_a_clock: float
) -> FpgaFigures:
    target = FPGA_TARGETS[family]
    cells = map_to_fpga(folder, sources, top, family)
    unplaced: FpgaFigures = {
        "flow": [target.synth],
        **target.count(cells),
        "mhz": None,
        "mbps": None,
        "mbps_per_1000_luts": None,
        "mbps_per_1000_cells": None,
        "critical_path": None,
        "cells": dict(sorted(cells.items())),
    }
    if not place or target.place is None:
        return unplaced
    placement = place_and_route(family, target.place.split(), folder)
    used, mbps = (
        target.count(cells, placement.used[target.placed_luts]),
        placement.mhz * bits_a_clock,
    )
    return {
        **unplaced,
        **used,
        "flow": [target.synth, f"nextpnr-{family} {target.place}"],
        "mhz": round(placement.mhz, 1),
        "mbps": round(mbps, 1),
        "mbps_per_1000_luts": round(1000 * mbps / used["luts"], 1),
        "mbps_per_1000_cells": round(1000 * mbps / used["logic_cells"], 1),
        "critical_path": placement.critical_path,
    }
