"""Every core on the reference flow, beside the open peers: the table and plot of docs/figures.md.

    python benchmarks/cores.py SAMPLES

SAMPLES is the folder of the standard codes' matrices. Without it, only the catalogue is measured.
An interrupted run resumes.
"""

import argparse
from pathlib import Path

from ringldpc import load_code
from ringldpc.cli.output import showing_progress
from ringldpc.jobs.compare.plot import speed_against_size
from ringldpc.jobs.compare.sweep import Trial, sweep, sweep_table
from ringldpc.synth.tables import to_markdown

ROOT = Path(__file__).parent.parent
CCSDS, WIMAX, WIFI = "CCSDS C2", "WiMAX (2304,1920)", "Wi-Fi (1944,1620)"
FILES = {CCSDS: "ccsds_c2.qc", WIMAX: "wimax_2304_1920.alist", WIFI: "wifi_1944_1620.qc"}
CORES = [
    (WIMAX, "stream", {"width": 8}),
    (CCSDS, "stream", {"width": 8, "whole_blocks": True}),
    ("z8-2040", "stream", {"width": 8}),
    (WIFI, "stream", {"width": 64}),
    ("z8-2040", "sraa", {"width": 8}),
    ("unit-60", "pmc", {"width": 8}),
    ("z8-2040", "parallel", {}),
    ("s16-4096", "stream", {"width": 8}),
    ("s16-8192", "stream", {"width": 8}),
]
# Bits a beat, cells and Mb/s on the same flow. docs/figures.md names each one.
PEERS = [
    (CCSDS, 7, 8603, 1115),
    (CCSDS, 7, 10908, 256),
    (WIMAX, 8, 1294, 1202),
    (WIFI, 27, 12302, 1885),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", nargs="?", type=Path)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--first", type=int, help="measure only so many: the last three are slow")
    arguments = parser.parse_args()

    trials = []
    for name, arch, options in CORES[: arguments.first]:
        if arguments.samples or name not in FILES:
            code = load_code(arguments.samples / FILES[name] if name in FILES else name)
            code.name = name
            trials.append(Trial(code, arch, options, "ecp5", place=True))
    with showing_progress():
        rows = sweep(trials, ROOT / "out" / "benchmark" / "measurements.json", arguments.jobs)
    print(to_markdown("The reference flow", [sweep_table("ECP5-85, after routing", rows)]))
    for row in rows:
        print(row["code"], row["arch"], row["critical_path"])
    if arguments.samples:
        keys = ("code", "width", "logic_cells", "mbps")
        rows += [dict(zip(keys, peer, strict=True), arch="open peer") for peer in PEERS]
        image = speed_against_size("ECP5-85, each core alone, after routing", rows)
        (ROOT / "docs" / "images" / "cores.png").write_bytes(image)


if __name__ == "__main__":
    main()
