"""Every core on the reference flow, beside the open peers: the tables and plot of docs/figures.md.

An interrupted run resumes. `--only WORD` measures the rows that have that code or core, and draws
nothing.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure, SubFigure

from ringldpc.cli.output import showing_progress
from ringldpc.jobs.compare.plot import draw_points
from ringldpc.jobs.compare.sweep import Trial, sweep, sweep_table
from ringldpc.model.load import load_codes
from ringldpc.runtime.pictures import to_png
from ringldpc.synth.tables import to_markdown

ROOT = Path(__file__).parent.parent
STORE = ROOT / "out" / "benchmark" / "measurements.json"


class Case(NamedTuple):
    """`code` is the one that is measured. For multi, the whole `family` is in the core."""

    code: str
    arch: str = "stream"
    width: int | None = 8
    family: str | None = None
    positions: str | None = None
    fold: int | str | None = None
    lanes: int | None = None

    @property
    def options(self) -> dict:
        shape = {"width": self.width, "positions": self.positions, "fold": self.fold}
        return {**shape, "lanes": self.lanes, "bit_order": "lsb"}

    @property
    def label(self) -> str:
        arch = None if self.arch == "stream" else self.arch
        return ", ".join(filter(None, [self.code, arch, self.positions, self.fold and "folded"]))

    def trial(self) -> Trial:
        codes = load_codes(self.family or self.code)
        measured = [code.name for code in codes].index(self.code) if self.family else 0
        return Trial(codes, self.arch, self.options, "ecp5", place=True, measured=measured)


STANDARDS = [
    Case("wimax-2304-r56"),
    Case("ccsds-c2"),
    Case("ccsds-ar4ja-1024-r12"),
    Case("wifi-1944-r56", width=64),
    Case("nr-bg1-z384", "multi", 32, "nr"),
    Case("wifi-1944-r56", "multi", 32, "wifi"),
    Case("dvbs2-normal-r12", "multi", 8, "dvbs2"),
    Case("nr-bg1-z384", "multi", 128, "nr"),
    Case("wifi-1944-r56", "multi", 64, "wifi"),
    Case("dvbs2-normal-r12", "multi", 32, "dvbs2"),
]
# Every code that the paper simulates, and again with `small` wherever that moves the message.
PAPER = [
    *map(Case, ["z8-2040", "z2z4-2040", "d8-2040", "q8-2040", "c1"]),
    Case("c2", positions="small"),  # nextpnr does not finish routing its default
    *map(Case, ["c3", "c4"]),
    *(
        Case(name, positions=positions)
        for name in ["c5", "s13-3328", "s16-2048", "s16-4096", "s16-8192"]
        for positions in (None, "small")
    ),
    Case("z8-2040", "parallel", None),
    Case("z8-2040", "sraa"),
    Case("unit-60", "pmc"),
    *(Case(name, "pmc", fold="auto") for name in ["z8-2040", "c1", "s16-4096"]),
]
DECODERS = [
    *(Case(name, "decoder", 64) for name in ["wimax-2304-r56", "ccsds-c2", "z8-2040"]),
    *(Case(name, "decoder", 64) for name in ["ccsds-ar4ja-1024-r12", "s16-4096"]),
    Case("nr-bg1-z384", "decoder", 64, lanes=48),  # its default takes too long to route
]
CHAINS = [
    *(Case(name, "chain", 32) for name in ["nr", "wifi"]),
    *(Case(name, "chain") for name in ["dvbs2", "ccsds-c2-8160", "ccsds-ar4ja-1024-r12"]),
    Case("ccsds-tc-128", "chain"),
]
# Bits a beat, cells and Mb/s on the same flow. docs/figures.md names each one.
PEERS = [
    ("wimax-2304-r56", 8, 1294, 1202),
    ("ccsds-c2", 7, 8603, 1115),
    ("ccsds-c2", 7, 10908, 256),
    ("ccsds-ar4ja-1024-r12", None, 12063, 328),
    ("wifi-1944-r56", 27, 12302, 1885),
    ("nr-bg1-z384", None, 7415, 478),
    ("dvbs2-normal-r12", None, 5603, 17.5),
]


def draw_bars(figure: SubFigure, rows: list[dict]) -> None:
    """The paper's codes are too many, and too much alike, to be told apart as points."""
    figure.suptitle("The paper's codes: stream at 8 bits a beat, unless another core is named")
    sides = figure.subplots(1, 2, sharey=True)
    for axes, key, name in zip(
        sides, ("logic_cells", "mbps"), ("Cells", "Message Mb/s"), strict=True
    ):
        figures = [row[key] for row in rows]
        longest = max(row[key] for row in rows if row["arch"] != "parallel")
        colours = ["tab:blue" if row["arch"] == "stream" else "tab:grey" for row in rows]
        lengths = [min(one, 1.1 * longest) for one in figures]
        bars = axes.barh([row["code"] for row in rows], lengths, color=colours)
        texts = [f"{one:,.0f}{' (bar cut)' * (one > 1.1 * longest)}" for one in figures]
        axes.bar_label(bars, texts, padding=3, fontsize=8)
        axes.set(xlabel=name, xticks=[], xlim=(0, 1.6 * longest), ylim=(len(rows) - 0.3, -0.7))


def draw(standards: list[dict], paper: list[dict]) -> bytes:
    keys = ("code", "width", "logic_cells", "mbps")
    peers = [dict(zip(keys, peer, strict=True), arch="open peer") for peer in PEERS]
    figure = Figure(figsize=(9, 10.5), layout="constrained")
    top, bottom = figure.subfigures(2)
    draw_points(top, "The standards: ECP5-85, each core alone, after routing", [*standards, *peers])
    draw_bars(bottom, paper)
    return to_png(figure)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--only")
    arguments = parser.parse_args()

    every = (*STANDARDS, *PAPER, *DECODERS, *CHAINS)
    cases = [one for one in every if arguments.only in (None, one.code, one.arch)]
    with showing_progress():
        rows = sweep([case.trial() for case in cases], STORE, arguments.jobs)
    named = [{**row, "code": case.label} for case, row in zip(cases, rows, strict=True)]
    print(to_markdown("The reference flow", [sweep_table("ECP5-85, after routing", named)]))
    for row in named:
        print(row["code"], row["critical_path"])
    if not arguments.only:
        image = draw(rows[: len(STANDARDS)], named[len(STANDARDS) :][: len(PAPER)])
        (ROOT / "docs" / "images" / "cores.png").write_bytes(image)


if __name__ == "__main__":
    main()
