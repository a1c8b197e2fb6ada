"""The plot of speed against size."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

from matplotlib import colormaps
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatter, LogLocator

from ...hdl.architectures import ARCHITECTURES
from ...runtime.pictures import to_png

_MARKERS = "osD^v>h"
_PEER_MARKER = "X"
_SIZES = {
    "logic_cells": "Cells: the larger of LUTs and flip-flops, plus 400 for each block RAM",
    "gate_equivalents": "NAND2 equivalents, without the large memories",
}


def speed_against_size(title: str, rows: Sequence[Mapping[str, Any]]) -> bytes:
    """A PNG of `draw_points`."""
    figure = Figure(figsize=(9, 5), layout="constrained")
    draw_points(figure, title, rows)
    return to_png(figure)


def draw_points(figure: Figure | SubFigure, title: str, rows: Sequence[Mapping[str, Any]]) -> None:
    """With a colour for each code and a marker for each core. Other cores are crosses."""

    class PlainNumbers(LogFormatter):
        def __call__(self, x: float, pos: int | None = None) -> str:
            return super().__call__(x, pos) and f"{x:,.9g}"

    size = "gate_equivalents" if "gate_equivalents" in rows[0] else "logic_cells"
    rows = [row for row in rows if row[size]]
    placed = all(row["mbps"] for row in rows)
    axes = figure.subplots()
    palette = cycle(map(colormaps["tab20"], [*range(0, 20, 2), *range(1, 20, 2)]))  # dark first
    colours = dict(zip(dict.fromkeys(row["code"] for row in rows), palette, strict=False))
    ours = dict(zip(ARCHITECTURES, cycle(_MARKERS)))
    markers = {row["arch"]: ours.get(row["arch"], _PEER_MARKER) for row in rows}
    for row in rows:
        point = row[size], row["mbps"] if placed else row["k"] / row["clocks_per_frame"]
        axes.plot(*point, markers[row["arch"]], color=colours[row["code"]], markersize=8)
        if row["width"]:
            label = f"{row['width']} bits"
            axes.annotate(label, point, (0, 6), textcoords="offset points", fontsize=7, ha="center")
    handles = [Line2D([], [], color=colour, linewidth=6) for colour in colours.values()]
    handles += [Line2D([], [], color="grey", marker=one, linestyle="") for one in markers.values()]
    # The space keeps matplotlib from hiding a name that starts with an underscore.
    labels = [f" {name}" for name in (*colours, *markers)]
    for text in figure.legend(handles, labels, loc="outside right upper").get_texts():
        text.set_parse_math(False)
    speed = "Message Mb/s" if placed else "Message bits a clock"
    axes.set(xscale="log", yscale="log", xlabel=_SIZES[size], ylabel=speed)
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_data_interval()
        if high > 3 * low:  # labels at every digit would run into each other
            axis.set_minor_locator(LogLocator(subs=(2, 5)))
        axis.set_major_formatter(PlainNumbers())
        axis.set_minor_formatter(PlainNumbers(minor_thresholds=(2, 2)))
    axes.tick_params(which="both", length=3, pad=3)
    axes.set_title(title, parse_math=False)
    axes.margins(0.1)
    axes.grid(which="both", alpha=0.25)
