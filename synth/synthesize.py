"""The synthesis report of a core folder."""

import json
from pathlib import Path
from typing import Any

from ..hdl.folder import CoreFolder
from ..model.errors import InputError
from ..model.files import PathLike, write_file
from .fpga import measure_fpga
from .gates import count_gates, summarize
from .paper_counts import count_pmc
from .tables import report_tables, to_markdown
from .targets import FPGA_TARGETS, TARGETS
from .yosys import tool_version


def check_target(target: str, place: bool) -> None:
    if target not in TARGETS:
        raise InputError(f"unknown target {target!r}. Use one of: {', '.join(TARGETS)}.")
    placeable = [name for name, family in FPGA_TARGETS.items() if family.place]
    if place and target not in placeable:
        raise InputError(f"--place needs --target {' or '.join(placeable)}, not {target}.")


def synthesize(folder: PathLike, *, target: str = "gates", place: bool = False) -> dict[str, Any]:
    """Measure a core's Verilog, as it stands. The report is also saved in the folder's `reports`.

    With `place`, it is placed and routed too, which gives its speed.
    """
    check_target(target, place)
    core = CoreFolder.open(folder)
    with core.scratch() as (scratch, sources):
        if target == "gates":
            figures = _count_gates(core, scratch, sources)
        else:
            figures = measure_fpga(scratch, sources, core.manifest, target, place)
    report = {
        **{key: core.manifest[key] for key in ("top", "arch", "n", "k")},
        "target": target,
        "tools": {"yosys": tool_version("yosys")},
        **figures,
    }
    write_file(core.reports / f"{target}.json", json.dumps(report, indent=2) + "\n")
    write_file(core.reports / f"{target}.md", to_markdown(core.top, report_tables(report)))
    return report


def _count_gates(core: CoreFolder, scratch: Path, sources: list[str]) -> dict[str, Any]:
    if core.manifest["arch"] == "pmc":
        return count_pmc(scratch, sources, core.top, core.code)
    return summarize(count_gates(scratch, sources, core.top, "counting gates"), core.top)
