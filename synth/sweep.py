"""Measuring many cores side by side, and picking up where an earlier run stopped."""

import hashlib
import json
import tempfile
from concurrent.futures import as_completed
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..model.code import Code
from ..model.errors import InputError
from ..model.files import read_bytes, write_file
from ..model.options import CoreOptions
from ..model.progress import notice, progress
from ..model.workers import worker_pool
from .generate import render, write_files
from .nextpnr import DoesNotFit
from .synthesize import synthesize
from .tables import FPGA_COLUMNS, Table
from .targets import FPGA_TARGETS
from .yosys import tool_version

Row = dict[str, Any]

_MEASURED = (*FPGA_COLUMNS, "critical_path", "tools", "flow")


@dataclass(frozen=True)
class Trial:
    code: Code
    options: CoreOptions
    target: str
    place: bool


def sweep(
    trials: list[Trial], store: Path, jobs: int | None = None, scheduler: str | None = None
) -> list[Row]:
    """A row for each trial. `store` keeps each finished measurement, under its Verilog's hash."""
    known = _load(store)
    earlier = set(known)
    with worker_pool(jobs, scheduler) as pool:
        futures = [pool.submit(_measure, trial, dict(known)) for trial in trials]
        progress(f"measuring {len(trials)} cores, {pool.size} at a time")
        for done, future in enumerate(as_completed(futures), 1):
            _, key, figures = future.result()
            if key and key not in known:
                known[key] = figures
                write_file(store, json.dumps(known, indent=1) + "\n")
            progress(f"measured {done} of {len(trials)} cores")
    results = [future.result() for future in futures]
    if reused := sum(key in earlier for _, key, _ in results):
        notice(f"{reused} of {len(trials)} measurements were already in {store}.")
    return [facts | figures for facts, _, figures in results]


def _load(store: Path) -> dict[str, Row]:
    """What cannot be read is measured again."""
    try:
        known = json.loads(read_bytes(store))
        return {key: row for key, row in known.items() if {*_MEASURED, "note"} == set(row)}
    except (ValueError, AttributeError, TypeError):
        return {}


def _measure(trial: Trial, known: dict[str, Row]) -> tuple[Row, str | None, Row]:
    """A core's facts, its key and its figures. This may run on another machine."""
    options = trial.options
    facts = {"code": trial.code.name, "arch": options.arch, "width": options.width}
    facts |= dict.fromkeys(("k", "latency", "clocks_per_frame"))
    figures: Row = dict.fromkeys((*_MEASURED, "note"))
    try:
        manifest, files = render(trial.code, options)
    except InputError as error:
        return facts, None, figures | {"note": str(error)}
    facts |= {key: manifest[key] for key in ("k", "latency", "clocks_per_frame")}
    tools = [tool_version(tool) for tool in ("yosys", "nextpnr-ecp5", "nextpnr-ice40")]
    flow = (FPGA_TARGETS[trial.target], trial.place, tools, files[manifest["files"][0]])
    key = hashlib.sha256(repr(flow).encode()).hexdigest()
    if key in known:
        return facts, key, known[key]
    with tempfile.TemporaryDirectory(prefix="ringldpc-") as folder:
        write_files(Path(folder), files)
        try:
            report = synthesize(folder, target=trial.target, place=trial.place)
        except DoesNotFit as error:
            return facts, key, figures | {"note": str(error)}
    return facts, key, figures | {name: report[name] for name in _MEASURED}


def sweep_table(title: str, rows: list[Row]) -> Table:
    columns = {"code": "Code", "arch": "Core", "width": "Width", "latency": "Latency"}
    columns |= {"clocks_per_frame": "Clocks a frame", **FPGA_COLUMNS, "note": "Note"}
    shown = [key for key in columns if any(row[key] is not None for row in rows)]
    return Table(
        title, [columns[key] for key in shown], [[row[key] for key in shown] for row in rows]
    )
