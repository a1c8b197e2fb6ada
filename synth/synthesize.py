"""The synthesis report of a core folder."""

import json
from typing import Any

from ..hdl.folder import CoreFolder
from ..model.errors import InputError, ToolError
from ..model.files import PathLike, write_file
from .paper_counts import count_pmc
from .tables import report_tables, to_markdown
from .yosys import tool_version

TARGETS = ("gates",)


def synthesize(folder: PathLike, *, target: str = "gates") -> dict[str, Any]:
    """Count a core's Verilog, as it stands. The report is also saved in the folder's `reports`."""
    if target not in TARGETS:
        raise InputError(f"unknown target {target!r}. Use one of: {', '.join(TARGETS)}.")
    core = CoreFolder.open(folder)
    with core.scratch() as (scratch, sources):
        try:
            counts = count_pmc(scratch, sources, core.top, core.code)
        except ToolError as error:
            raise ToolError(core.with_real_names(str(error))) from None
    report = {
        **{key: core.manifest[key] for key in ("top", "arch", "n", "k")},
        "target": target,
        "tools": {"yosys": tool_version("yosys")},
        **counts,
    }
    write_file(core.reports / f"{target}.json", json.dumps(report, indent=2) + "\n")
    write_file(core.reports / f"{target}.md", to_markdown(core.top, report_tables(report)))
    return report
