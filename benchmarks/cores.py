"""Every core on the reference flow: the tables of the README and docs/figures.md, and the picture.

It routes each core, keeps the rows in cores.csv, and rewrites the pages from that file. An
interrupted run resumes.
"""

import argparse
import json
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from core_cases import CASES, ROOT, Case, read_rows, write_rows
from core_pages import PICTURE, pages, picture

import ringldpc
from ringldpc.cli.output import showing_progress
from ringldpc.jobs.compare.sweep import sweep
from ringldpc.runtime.files import write_file

STORE = ROOT / "out" / "benchmark" / "measurements.json"
SOURCES = ("hdl", "jobs", "model", "synth")
# The keys of core.json that options set, as against those that a change of the circuit moves.
CHOICES = (
    *("code", "arch", "n", "k", "in_width", "tkeep", "header", "trailer", "message_positions"),
    *("fold", "lanes", "iterations", "llr_bits", "gain", "tail", "harq"),
)


def source_commit() -> str:
    """The last commit that can have changed the Verilog."""

    def git(*arguments: str) -> str:
        command = ["git", *arguments, "--", *SOURCES]
        return subprocess.check_output(command, cwd=ROOT, text=True).strip()

    if git("status", "--porcelain"):
        raise SystemExit("A row names the commit that it measures. Commit the source first.")
    return git("log", "-1", "--format=%h")


def open_core(folder: Path) -> tuple[dict, str]:
    manifest = json.loads((folder / "core.json").read_text())
    return manifest, (folder / manifest["files"][0]).read_text()


def generate(case: Case) -> tuple[dict, str]:
    with TemporaryDirectory() as folder:
        ringldpc.generate(case.family or case.code, folder, arch=case.arch, **case.options)
        return open_core(Path(folder))


def measure(words: list[str], jobs: int | None) -> dict[str, dict]:
    cases = [case for name, case in CASES.items() if set(words) <= set(name.split())]
    if not cases:
        raise SystemExit(f"No case has all of {words}. The first column of cores.csv lists them.")
    commit, rows = source_commit(), {}
    for case, row in zip(cases, sweep([one.trial() for one in cases], STORE, jobs), strict=True):
        print(f"{case.name}: {row['note'] or row['critical_path']}")
        if not row["note"]:
            rows[case.name] = {**generate(case)[0], **row, "commit": commit}
    return rows


def take(folder: Path, commit: str | None) -> dict[str, dict]:
    """The row that a folder's report gives, under the name of the case that has its options."""
    try:
        manifest, verilog = open_core(folder)
        report = json.loads((folder / "reports" / "ecp5.json").read_text())
    except OSError as error:
        raise SystemExit(f"{error}. Run `ringldpc synth {folder} --target ecp5` first.") from None
    rows = {}
    for name, case in CASES.items():
        if (case.family or case.code, case.arch) != (manifest["code"], manifest["arch"]):
            continue
        expected, todays_verilog = generate(case)
        if any(manifest.get(key) != expected.get(key) for key in CHOICES):
            continue
        if not commit and verilog != todays_verilog:
            raise SystemExit(f"This source writes other Verilog than {folder} has. Give --commit.")
        row = {**manifest, **report, "commit": commit or source_commit()}
        if case.family:
            row |= next(code for code in manifest["codes"] if code["name"] == case.code)
            if row["mhz"]:
                row["mbps"] = report["mbps_by_code"][case.code]
                row["mbps_per_1000_cells"] = round(1000 * row["mbps"] / row["logic_cells"], 1)
        rows[name] = row
    if not rows:
        raise SystemExit(f"No case in core_cases.py has the code and the options of {folder}.")
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    how = parser.add_mutually_exclusive_group()
    how.add_argument("--rewrite", action="store_true", help="measure nothing")
    how.add_argument("--only", nargs="+", metavar="WORD", help="route the cases with these words")
    how.add_argument("--take", nargs="+", type=Path, metavar="DIR", help="use a folder's report")
    parser.add_argument("--commit", help="with --take: the commit that wrote the folders")
    parser.add_argument("--jobs", type=int, help="cores that are routed at once")
    arguments = parser.parse_args()
    if arguments.commit and not arguments.take:
        parser.error("--commit needs --take")

    measured = {}
    with showing_progress():
        for folder in arguments.take or []:
            measured |= take(folder, arguments.commit)
        if not (arguments.take or arguments.rewrite):
            measured = measure(arguments.only or [], arguments.jobs)
    write_rows(read_rows() | measured)
    rows = read_rows()
    for path, content in {**pages(rows), PICTURE: picture(rows)}.items():
        write_file(path, content)
    print(f"Rewrote the pages and the picture. New rows: {', '.join(measured) or 'none'}.")


if __name__ == "__main__":
    main()
