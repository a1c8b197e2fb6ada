"""Place and route, and what nextpnr says of it."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..runtime.errors import ToolError
from ..runtime.progress import progress
from ..runtime.tools import first_error
from .reports import CriticalPath
from .yowasp import run_yowasp

_RESOURCES = {
    "TRELLIS_COMB": "LUTs",
    "TRELLIS_FF": "flip-flops",
    "TRELLIS_RAMW": "LUT RAMs",
    "TRELLIS_IO": "pins",
    "DP16KD": "block RAMs",
    "ICESTORM_LC": "logic cells",
    "ICESTORM_RAM": "block RAMs",
    "SB_IO": "pins",
}


class DoesNotFit(ToolError):
    """The device is too small for the design."""


@dataclass(frozen=True)
class Placement:
    used: dict[str, int]
    mhz: float
    critical_path: CriticalPath


def place_and_route(family: str, arguments: Sequence[str], folder: Path) -> Placement:
    """Place `netlist.json` in `folder`."""
    shortages = []

    def watch(line: str) -> None:
        if usage := re.match(r"Info:\s+(\w+):\s+(\d+)/\s*(\d+)\s+\d+%", line):
            name, needed, present = usage[1], int(usage[2]), int(usage[3])
            if needed > present:
                what = _RESOURCES.get(name, "cells")
                shortages.append(f"{needed:,} {what} ({name}), and there are {present:,}")
        elif step := re.match(r"Info:\s+at iteration #(\d+)", line, re.IGNORECASE):
            progress(f"placing: iteration {step[1]}")
        elif step := re.match(r"Info:\s+\d+ \|.*\|\s+(\d+)\|", line):
            progress(f"routing: {int(step[1]):,} connections to go")

    progress("packing")
    tool = f"nextpnr-{family}"
    files = ["--json", "netlist.json", "--report", "placed.json", "--timing-allow-fail"]
    status, log = run_yowasp(tool, [*arguments, *files], folder, watch)
    if status and (shortages or "Unable to" in log):
        cause = f"it needs {'; '.join(shortages)}" if shortages else first_error(log)
        pins = " This flow puts every port on a pin." * (" pins " in cause)
        raise DoesNotFit(f"the core does not fit the {family} device: {cause}.{pins}")
    if status:
        raise ToolError(f"{tool} failed: {first_error(log)}")
    report = json.loads((folder / "placed.json").read_text())
    return Placement(
        {name: usage["used"] for name, usage in report["utilization"].items()},
        min(clock["achieved"] for clock in report["fmax"].values()),
        _critical_path(report["critical_paths"]),
    )


def _critical_path(paths: list[dict[str, Any]]) -> CriticalPath:
    """The slowest path between registers, named by its first and last nets."""
    clocked = [one["path"] for one in paths if "<async>" not in (one["from"], one["to"])]
    path = max(clocked, key=lambda steps: sum(step["delay"] for step in steps))
    wires = [step for step in path if step["type"] == "routing"]
    total, routing = (sum(step["delay"] for step in steps) for steps in (path, wires))
    return {
        "from": _plain(wires[0]["net"]),
        "to": _plain(path[-1]["to"]["cell"]),
        "nets": len(wires),
        "logic_ns": round(total - routing, 2),
        "routing_ns": round(routing, 2),
    }


def _plain(name: str) -> str:
    """Yosys names a cell after a register and the cells on the way from it. Keep the register."""
    return re.split(r"_(?:TRELLIS|LUT4|CCU2C|SB)_", name)[0]
