"""A picture of H in which every 1 shows, however large H is."""

import io
import math

import numpy as np
from numpy.typing import NDArray

from ..code import Code

_PLOT_WIDTH, _PLOT_HEIGHT = 1600, 1000
_LEFT, _RIGHT, _BELOW, _ABOVE = 90, 40, 60, 50
_NARROWEST_FIGURE = 760
_LARGEST_CELL = 24
_THINNEST_PLOT = 48
_SMALLEST_RULED_BLOCK = 12
_FAINTEST_ONE = 0.45
_DPI = 100


def format_picture(code: Code) -> bytes:
    from matplotlib.figure import Figure

    pixels = shades(code)
    height, width = pixels.shape
    whole_width = max(_LEFT + width + _RIGHT, _NARROWEST_FIGURE)
    whole_height = _BELOW + height + _ABOVE
    figure = Figure((whole_width / _DPI, whole_height / _DPI), _DPI)
    left = _LEFT + (whole_width - _LEFT - _RIGHT - width) // 2
    # Placed pixel for pixel: resampling would drop the thin diagonals.
    figure.figimage(pixels, left, _BELOW, cmap="Greys", vmin=0, vmax=1, origin="upper", zorder=-1)
    box = (left / whole_width, _BELOW / whole_height, width / whole_width, height / whole_height)
    axes = figure.add_axes(box, facecolor="none", xlabel="column", ylabel="row")
    axes.set(xlim=(0, code.n), ylim=(code.checks, 0))
    axes.spines[:].set_position(("outward", 2))
    size = code.lift.size
    for axis, blocks, span in zip((axes.yaxis, axes.xaxis), code.shape, pixels.shape, strict=True):
        axis.set_ticks(_ticks(blocks, size, span))
        if size > 1 and span >= _SMALLEST_RULED_BLOCK * blocks:
            axis.set_ticks(np.arange(1, blocks) * size, minor=True)
            axis.grid(which="both", color="tab:blue", alpha=0.3, linewidth=0.6)
    title = f"{code.name}: {code.checks:,}×{code.n:,}, {len(code.terms) * size:,} ones"
    if size > 1:
        title += f", {code.shape[0]}×{code.shape[1]} blocks over {code.lift}"
    figure.suptitle(title, y=1 - 14 / whole_height, parse_math=False)
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=_DPI)
    return file.getvalue()


def shades(code: Code) -> NDArray[np.float64]:
    """H as pixels from 0 (no ones) to 1. Where ones share a pixel, more of them are darker."""
    scale = min(_PLOT_WIDTH / code.n, _PLOT_HEIGHT / code.checks, _LARGEST_CELL)
    bins, zooms = [], []
    for count in (code.checks, code.n):
        span = max(count * scale, min(_THINNEST_PLOT, count * _LARGEST_CELL))
        bins.append(min(count, round(span)))
        zooms.append(max(int(span / count), 1))
    rows, columns = code.ones()
    cells = rows * bins[0] // code.checks * bins[1] + columns * bins[1] // code.n
    counts = np.bincount(cells, minlength=math.prod(bins)).reshape(bins)
    full = np.percentile(counts[counts > 0], 90) if counts.any() else 1
    darkness = np.where(counts > 0, np.clip(counts / full, _FAINTEST_ONE, 1), 0)
    return darkness.repeat(zooms[0], axis=0).repeat(zooms[1], axis=1)


def _ticks(blocks: int, size: int, span: int) -> list[int]:
    """Labels on block edges, far enough apart to read."""
    step = math.ceil(blocks / max(span // 80, 1))
    if size == 1:
        magnitude = 10 ** (len(str(step)) - 1)
        step = next(nice * magnitude for nice in (1, 2, 5, 10) if nice * magnitude >= step)
    return list(range(0, blocks * size + 1, step * size))
