"""One code on several cores and widths."""

import json
from collections.abc import Sequence
from pathlib import Path

from ..model.errors import InputError
from ..model.files import PathLike, check_not_a_file, explained, write_file
from ..model.load import CodeLike, load_code
from ..model.options import CoreOptions
from ..model.progress import notice
from ..model.workers import count_jobs
from .sweep import Row, Trial, sweep, sweep_table
from .sweep_plot import speed_against_size
from .tables import to_markdown
from .targets import FPGA_TARGETS

DEFAULT_WIDTHS = (8, 16, 32, 64)
# pmc has two RAMs for each codeword bit, so a longer one is measured only on request.
_PMC_BY_DEFAULT_UP_TO = 256


def compare(
    code: CodeLike,
    folder: PathLike,
    *,
    archs: Sequence[str] | None = None,
    widths: Sequence[int] | None = None,
    target: str = "ecp5",
    place: bool = True,
    whole_blocks: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> list[Row]:
    """Measure each core, and write `compare.md`, `compare.json` and `compare.png` in `folder`.

    Only `stream` is swept over `widths`: the serial cores gain nothing from more than the least.
    A core that cannot be built or does not fit gets a row with the reason. A second run with the
    same folder measures only what is missing.
    """
    if target not in FPGA_TARGETS:
        raise InputError(f"compare needs an FPGA. Use --target {', '.join(FPGA_TARGETS)}.")
    if widths and archs and set(archs) == {"parallel"}:
        notice("parallel takes a whole frame in each beat, so --width changes nothing.")
    place = place and FPGA_TARGETS[target].place is not None
    code, folder, widths = load_code(code), Path(folder), sorted(set(widths or DEFAULT_WIDTHS))
    if not archs:
        small = code.n <= _PMC_BY_DEFAULT_UP_TO and not whole_blocks
        archs = ["parallel", "stream", "sraa", *["pmc"] * small]
    swept: dict[str, Sequence[int | None]] = {"stream": widths, "parallel": [None]}
    trials = [
        Trial(code, CoreOptions(arch, width, whole_blocks=whole_blocks), target, place)
        for arch in dict.fromkeys(archs)
        for width in swept.get(arch, widths[:1])
    ]
    count_jobs(jobs)  # so that a refusal leaves no folder behind
    check_not_a_file(folder)
    with explained("write", folder):
        folder.mkdir(parents=True, exist_ok=True)
    rows = sweep(trials, folder / "measurements.json", jobs, scheduler)
    if not any(row["luts"] for row in rows):
        raise InputError(f"no core could be measured: {rows[0]['note']}")
    title = comparison_title(target, rows)
    write_file(folder / "compare.png", speed_against_size(title, rows))
    write_file(folder / "compare.md", to_markdown("Comparison", [sweep_table(title, rows)]))
    write_file(folder / "compare.json", json.dumps(rows, indent=2) + "\n")
    return rows


def comparison_title(target: str, rows: list[Row]) -> str:
    stage = "routing" if any(row["mhz"] for row in rows) else "synthesis"
    return f"{rows[0]['code']} on {target}, after {stage}"
