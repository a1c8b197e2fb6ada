"""What the README and docs/figures.md show of the measured rows: their tables and the picture."""

import re
from collections import defaultdict
from pathlib import Path

from core_cases import (
    CASES,
    CHAINS,
    DECODER_PEERS,
    DECODERS,
    ENCODER_PEERS,
    PAPER,
    RECEIVERS,
    ROOT,
    STANDARDS,
    Case,
    Peer,
)
from matplotlib.figure import Figure, SubFigure

from ringldpc.jobs.compare.plot import draw_points
from ringldpc.runtime.pictures import to_png
from ringldpc.synth.tables import FPGA_COLUMNS

PICTURE = ROOT / "docs" / "images" / "cores.png"
HEADINGS = {
    "title": "On an ECP5-85",
    "code": "Code",
    "core": "Core",
    "label": "Code",
    "width": "Width",
    "lanes": "Lanes",
    "k": "Bits in",
    "n": "Bits out",
    "latency": "Latency",
    "clocks_per_frame": "Clocks",
    **FPGA_COLUMNS,
    "lead": "Against peer",
    "mhz_share": "Of bare MHz",
    "mbps_share": "Of bare Mb/s",
}
HEADLINES = {
    "wimax-2304-r56 stream 8": "WiMAX (2304,1920) encoder",
    "ccsds-c2 stream 8": "CCSDS C2 encoder",
    "ccsds-ar4ja-1024-r12 stream 8": "CCSDS AR4JA (2048,1024) encoder",
    "nr-bg1-z384 multi 128": "All-5G encoder, largest code",
    "wifi-1944-r56 multi 64": "All-Wi-Fi encoder, (1944,1620)",
    "dvbs2-normal-r12 multi 32": "All-DVB-S2 encoder, (64800,32400)",
    "nr chain 32": "5G transmit chain",
    "wifi-1944-r56 decoder 16 family": "All-Wi-Fi decoder, (1944,1620)",
    "nr-bg1-z384 decoder 32 family": "All-5G decoder, largest code",
    "dvbs2-normal-r12 decoder 32 family": "All-DVB-S2 decoder, (64800,32400)",
    "wimax-2304-r56 decoder 64 48 lanes": "WiMAX (2304,1920) decoder, 48 lanes",
    "ccsds-ar4ja-1024-r12 decoder 8 4 lanes": "CCSDS AR4JA decoder, 4 lanes",
    "dvbs2 receiver 32": "DVB-S2 receive chain",
    "z8-2040 pmc 8 folded": "Paper's (2040,1279), folded `pmc`",
    "z8-2040 stream 8": "Paper's (2040,1279), `stream`",
    "z8-2040 parallel": "Paper's (2040,1279), `parallel`",
}


def ours(cases: list[Case], rows: dict[str, dict]) -> list[dict]:
    shown = []
    for case in (one for one in cases if one.name in rows):
        core = ", ".join([case.arch, *case.marks])
        names = {"code": case.code, "arch": case.arch, "core": core, "label": case.label}
        shown.append({**rows[case.name], **names, "width": case.width})
    return shown


def receivers(rows: dict[str, dict]) -> list[dict]:
    shown = []
    for case, bare in RECEIVERS.items():
        for row in ours([case], rows):
            for key in ("mhz", "mbps"):
                alone = rows.get(bare, {}).get(key)
                row[f"{key}_share"] = row[key] and alone and f"{row[key] / alone:.1%}"
            shown.append(row)
    return shown


def theirs(peers: list[Peer]) -> list[dict]:
    return [
        peer._asdict()
        | {"arch": "open peer"}
        | {"mbps_per_1000_cells": peer.mbps and 1000 * peer.mbps / peer.logic_cells}
        for peer in peers
    ]


def lead(case: Case, row: dict) -> str | None:
    """Speed for each cell over the best peer's. A peer that is not routed might be the best."""
    peers = DECODER_PEERS if case in DECODERS else ENCODER_PEERS if case in STANDARDS else []
    speeds = [one["mbps_per_1000_cells"] for one in theirs(peers) if one["code"] == case.code]
    if not (row["mbps"] and speeds and all(speeds)):
        return None
    return f"{1000 * row['mbps'] / row['logic_cells'] / max(speeds):.1f}×"


def text(value: str | float | None) -> str:
    if isinstance(value, float) and value < 30:
        return f"{value:.1f}"
    return f"{value:,.0f}" if isinstance(value, int | float) else value or "–"


def table(rows: list[dict], *keys: str) -> str:
    rule = ["---" if key in ("title", "code", "core", "label") else "---:" for key in keys]
    cells = [[text(row[key]) for key in keys] for row in rows]
    lines = [[HEADINGS[key] for key in keys], rule, *cells]
    return "\n".join(f"|{'|'.join(line)}|" for line in lines)


def commits(rows: dict[str, dict]) -> str:
    names = defaultdict(list)
    for name, row in rows.items():
        names[row["commit"]].append(f"`{name}`")
    most, *others = sorted(names, key=lambda commit: -len(names[commit]))
    ending = ", but for these:" if others else "."
    lines = [f"Rows were measured on the Verilog of commit `{most}`{ending}"]
    return "\n".join(lines + [f"- At `{one}`: {', '.join(names[one])}." for one in others])


def readme_blocks(rows: dict[str, dict]) -> dict[str, str]:
    headlines = [
        {**rows[name], "title": title, "lead": lead(CASES[name], rows[name])}
        for name, title in HEADLINES.items()
    ]
    first = {key: text(value) for key, value in headlines[0].items()}
    size = "On an ECP5-85 it takes {luts} LUTs, {flip_flops} flip-flops and {block_rams} block RAMs"
    speed = ", and encodes {mbps} Mb/s at {mhz} MHz" if headlines[0]["mhz"] else ""
    return {
        "size": f"{size}{speed}.".format_map(first),
        "headlines": table(headlines, "title", "luts", "flip_flops", "block_rams", "mbps", "lead"),
    }


def figures_blocks(rows: dict[str, dict]) -> dict[str, str]:
    figures = ("clocks_per_frame", *FPGA_COLUMNS)
    return {
        "commits": commits(rows),
        "standards": table(ours(STANDARDS, rows), "code", "core", "width", "latency", *figures),
        "paper": table(ours(PAPER, rows), "code", "core", "latency", *figures),
        "decoders": table(ours(DECODERS, rows), "label", "width", "lanes", "latency", *figures),
        "chains": table(ours(CHAINS, rows), "code", "width", "k", "n", *figures),
        "receivers": table(
            receivers(rows), "label", "width", *figures[:-1], "mhz_share", "mbps_share"
        ),
        "encoder-peers": table(theirs(ENCODER_PEERS), "core", "code", "width", *FPGA_COLUMNS),
        "decoder-peers": table(theirs(DECODER_PEERS), "core", *figures),
    }


def pages(rows: dict[str, dict]) -> dict[Path, str]:
    """Each page, with what stands between `<!--NAME-->` and `<!--/NAME-->` written anew."""
    blocks = {
        ROOT / "README.md": readme_blocks(rows),
        ROOT / "docs" / "figures.md": figures_blocks(rows),
    }
    written = {page: page.read_text() for page in blocks}
    for page, named in blocks.items():
        for name, block in named.items():
            start, end = f"<!--{name}-->", f"<!--/{name}-->"
            parts = re.split(f"{start}.*?{end}", written[page], flags=re.S)
            if len(parts) != 2:
                raise SystemExit(f"{page} must have {start} and {end}, once each.")
            written[page] = f"{start}\n\n{block}\n\n{end}".join(parts)
    return written


def draw_bars(figure: SubFigure, rows: list[dict]) -> None:
    """The paper's codes are too many, and too much alike, to be told apart as points."""
    figure.suptitle("The paper's codes: stream at 8 bits a beat, unless another core is named")
    sides = figure.subplots(1, 2, sharey=True)
    for axes, key, name in zip(
        sides, ("logic_cells", "mbps"), ("Cells", "Message Mb/s"), strict=True
    ):
        figures = [row[key] or 0 for row in rows]
        longest = max(row[key] or 0 for row in rows if row["arch"] != "parallel")
        colours = ["tab:blue" if row["arch"] == "stream" else "tab:grey" for row in rows]
        lengths = [min(one, 1.1 * longest) for one in figures]
        bars = axes.barh([row["label"] for row in rows], lengths, color=colours)
        texts = [
            text(one or "not routed") + " (bar cut)" * (one > 1.1 * longest) for one in figures
        ]
        axes.bar_label(bars, texts, padding=3, fontsize=8)
        axes.set(xlabel=name, xticks=[], xlim=(0, 1.6 * longest), ylim=(len(rows) - 0.3, -0.7))


def picture(rows: dict[str, dict]) -> bytes:
    """A row that is not routed has no speed, and so no point."""
    decoders = [{**row, "width": None} for row in ours(DECODERS, rows)]
    panels = {
        "The standards' encoders": ours(STANDARDS, rows) + theirs(ENCODER_PEERS),
        "Decoders, 10 iterations (5G: ours at rate 1/3, the peer at 22/24)": decoders
        + theirs(DECODER_PEERS),
        "Transmit chains": ours(CHAINS, rows),
    }
    figure = Figure(figsize=(9, 15), layout="constrained")
    figure.suptitle("ECP5-85, each core alone, after routing", fontweight="bold")
    *tops, bottom = figure.subfigures(4, height_ratios=(4.3, 3, 2.7, 5))
    for panel, (title, points) in zip(tops, panels.items(), strict=True):
        if routed := [row for row in points if row["mbps"]]:
            draw_points(panel, title, routed)
    draw_bars(bottom, ours(PAPER, rows))
    return to_png(figure)
