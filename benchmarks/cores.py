"""Every core on the reference flow, beside the open peers: the table and plot of docs/figures.md.

An interrupted run resumes. `--only WORD` measures the rows that have that code or core, and draws
nothing.
"""

import argparse
from pathlib import Path

from ringldpc.cli.output import showing_progress
from ringldpc.jobs.compare.plot import speed_against_size
from ringldpc.jobs.compare.sweep import Trial, sweep, sweep_table
from ringldpc.model.load import load_codes
from ringldpc.synth.tables import to_markdown

ROOT = Path(__file__).parent.parent
# The code that is measured, the core, its width, and for multi the family that is in the core.
CORES = [
    ("wimax-2304-r56", "stream", 8, None),
    ("ccsds-c2", "stream", 8, None),
    ("nr-bg1-z384", "multi", 32, "nr"),
    ("wifi-1944-r56", "multi", 32, "wifi"),
    ("dvbs2-normal-r12", "multi", 8, "dvbs2"),
    ("wifi-1944-r56", "stream", 64, None),
    ("z8-2040", "stream", 8, None),
    ("z8-2040", "sraa", 8, None),
    ("unit-60", "pmc", 8, None),
    ("z8-2040", "parallel", None, None),
    ("s16-4096", "stream", 8, None),
    ("s16-8192", "stream", 8, None),
]
# Bits a beat, cells and Mb/s on the same flow. docs/figures.md names each one.
PEERS = [
    ("wimax-2304-r56", 8, 1294, 1202),
    ("ccsds-c2", 7, 8603, 1115),
    ("ccsds-c2", 7, 10908, 256),
    ("wifi-1944-r56", 27, 12302, 1885),
    ("nr-bg1-z384", None, 7415, 478),
    ("dvbs2-normal-r12", None, 5603, 17.5),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--only")
    arguments = parser.parse_args()

    trials = []
    for name, arch, width, family in CORES:
        if arguments.only in (None, name, arch):
            codes = load_codes(family or name)
            measured = [code.name for code in codes].index(name)
            options = {"width": width, "bit_order": "lsb"}
            trials.append(Trial(codes, arch, options, "ecp5", place=True, measured=measured))
    with showing_progress():
        rows = sweep(trials, ROOT / "out" / "benchmark" / "measurements.json", arguments.jobs)
    print(to_markdown("The reference flow", [sweep_table("ECP5-85, after routing", rows)]))
    for row in rows:
        print(row["code"], row["arch"], row["critical_path"])
    if not arguments.only:
        keys = ("code", "width", "logic_cells", "mbps")
        peers = [dict(zip(keys, peer, strict=True), arch="open peer") for peer in PEERS]
        image = speed_against_size("ECP5-85, each core alone, after routing", [*rows, *peers])
        (ROOT / "docs" / "images" / "cores.png").write_bytes(image)


if __name__ == "__main__":
    main()
