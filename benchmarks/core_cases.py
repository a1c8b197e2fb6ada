"""The cores of docs/figures.md, their measured rows in cores.csv, and the open peers."""

import csv
import io
import json
from pathlib import Path
from typing import NamedTuple

from ringldpc.jobs.compare.sweep import Trial
from ringldpc.model.load import load_codes
from ringldpc.runtime.files import write_file
from ringldpc.synth.tables import FPGA_COLUMNS

ROOT = Path(__file__).parent.parent
DATA = ROOT / "benchmarks" / "cores.csv"
FIGURES = ("k", "n", "lanes", "latency", "clocks_per_frame", *FPGA_COLUMNS)


class Case(NamedTuple):
    """`code` is the one that is measured. With a `family`, all of that is in the core."""

    code: str
    arch: str = "stream"
    width: int | None = 8
    family: str | None = None
    positions: str | None = None
    fold: int | str | None = None
    lanes: int | None = None
    harq: str | None = None

    @property
    def options(self) -> dict:
        shape = {"width": self.width, "positions": self.positions, "fold": self.fold}
        return {**shape, "lanes": self.lanes, "harq": self.harq, "bit_order": "lsb"}

    @property
    def label(self) -> str:
        arch = None if self.arch in ("stream", "decoder", "receiver") else self.arch
        return ", ".join(filter(None, [self.code, arch, *self.marks]))

    @property
    def marks(self) -> list[str]:
        """What sets it apart from the default."""
        marks = [self.positions, self.fold and "folded", self.lanes and f"{self.lanes} lanes"]
        marks += [self.harq and f"harq {self.harq}"]
        return [*filter(None, marks), *["family"] * bool(self.family and self.arch == "decoder")]

    @property
    def name(self) -> str:
        """Its key in cores.csv."""
        words = [self.code, self.arch, self.width, *self.marks]
        return " ".join(map(str, filter(None, words)))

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
    Case("c2", positions="small"),  # its default is too congested to route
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
    Case("wifi-1944-r56", "decoder", 16, "wifi"),
    Case("wifi-1944-r12", "decoder", 16, "wifi"),
    Case("nr-bg1-z384", "decoder", 32, "nr"),
    Case("dvbs2-normal-r12", "decoder", 32, "dvbs2"),
    Case("wimax-2304-r56", "decoder", 64, lanes=48),
    *(Case(name, "decoder", 64) for name in ["wimax-2304-r56", "ccsds-c2", "z8-2040"]),
    *(Case(name, "decoder", 64) for name in ["ccsds-ar4ja-1024-r12", "s16-4096", "nr-bg1-z384"]),
    Case("ccsds-ar4ja-1024-r12", "decoder", lanes=4),
    *(Case(name, "decoder") for name in ["ccsds-tc-128", "ccsds-tc-512"]),
]
CHAINS = [
    *(Case(name, "chain", 32) for name in ["nr", "wifi"]),
    *(Case(name, "chain") for name in ["dvbs2", "ccsds-c2-8160", "ccsds-ar4ja-1024-r12"]),
    Case("ccsds-tc-128", "chain"),
]
# Each with the row of its bare decoder.
RECEIVERS = {
    Case("nr", "receiver", 32): "nr-bg1-z384 decoder 32 family",
    Case("nr", "receiver", 32, harq="axi"): "nr-bg1-z384 decoder 32 family",
    Case("dvbs2", "receiver", 32): "dvbs2-normal-r12 decoder 32 family",
    Case("wifi", "receiver", 16): "wifi-1944-r56 decoder 16 family",
    Case("ccsds-c2-8160", "receiver", 64): "ccsds-c2 decoder 64",
    Case("ccsds-ar4ja-1024-r12", "receiver", 64): "ccsds-ar4ja-1024-r12 decoder 64",
    Case("ccsds-tc-128", "receiver"): "ccsds-tc-128 decoder 8",
    Case("ccsds-tc-512", "receiver"): "ccsds-tc-512 decoder 8",
}
CASES = {case.name: case for case in (*STANDARDS, *PAPER, *DECODERS, *CHAINS, *RECEIVERS)}


class Peer(NamedTuple):
    """An open core on the same flow. `code` is the one of ours that it is set against."""

    core: str
    code: str
    width: int | None
    luts: int
    flip_flops: int
    block_rams: int
    logic_cells: int
    mhz: int | None
    mbps: float | None
    clocks_per_frame: int | None = None


ENCODER_PEERS = [
    Peer("FEC `ldpc_enc`", "wimax-2304-r56", 8, 1294, 631, 0, 1294, 181, 1202),
    Peer("FEC `gsfc_ldpc_enc`", "ccsds-c2", 7, 8603, 2092, 0, 8603, 182, 1115),
    Peer("ccsds-ldpc", "ccsds-c2", 7, 10908, 2071, 0, 10908, 78, 256),
    Peer("ccsds-ldpc", "ccsds-ar4ja-1024-r12", None, 12063, 2084, 0, 12063, 82, 328),
    Peer("wifi_ldpc_codec, 12 codes", "wifi-1944-r56", 27, 12302, 1338, 0, 12302, 86, 1885),
    Peer("FEC `ldpc_3gpp_enc_fix`", "nr-bg1-z384", None, 5015, 2182, 6, 7415, 198, 478),
    Peer("dvb_fpga, all codes", "dvbs2-normal-r12", None, 1603, 528, 10, 5603, 90, 17.5),
    Peer("FEC", "dvbs2-normal-r12", None, 21550, 8364, 31, 33950, None, None),
]
DECODER_PEERS = [
    Peer("FEC `ldpc_dec`", "wimax-2304-r56", None, 9282, 7623, 34, 22882, 164, 53, 6000),
    Peer("FEC `gsfc_ldpc_dec`", "ccsds-c2", None, 6712, 6395, 35, 20712, 163, 48, 24382),
    Peer("FEC `ldpc_3gpp_dec_fix`", "nr-bg1-z384", None, 11130, 14475, 122, 63275, 138, 138, 5632),
]


def read_rows() -> dict[str, dict]:
    """Each case's figures, and the `commit` whose Verilog gave them."""
    return {
        row["case"]: {key: json.loads(row[key] or "null") for key in FIGURES}
        | {"commit": row["commit"]}
        for row in csv.DictReader(DATA.read_text().splitlines())
    }


def write_rows(rows: dict[str, dict]) -> None:
    text = io.StringIO()
    columns = ["case", *FIGURES, "commit"]
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows({**rows[name], "case": name} for name in CASES if name in rows)
    write_file(DATA, text.getvalue())
