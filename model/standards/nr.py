"""5G NR: two base graphs, each at 51 lifting sizes."""

from collections.abc import Iterator
from functools import partial

from ..standard import Standard
from .entry import Entry, numbers

_SHAPES = {1: (46, 68), 2: (42, 52)}
_OUTSIDE = "the CRCs, code block segmentation, rate matching, bit interleaving and scrambling"


def entries() -> Iterator[Entry]:
    sets = {size: index for index, sizes in enumerate(numbers("nr", "sets")) for size in sizes}
    for graph, shape in _SHAPES.items():
        for size, index in sorted(sets.items()):
            title = f"5G NR, base graph {graph}, Z = {size}"
            standard = Standard(
                title, "3GPP TS 38.212, 5.3.2", "msb", _OUTSIDE, punctured=range(2 * size)
            )
            terms = partial(_terms, graph, index, size)
            yield Entry(f"nr-bg{graph}-z{size}", standard, size, shape, terms)


def _terms(graph: int, index: int, size: int) -> list[tuple[int, int, int]]:
    return [(i, j, shifts[index] % size) for i, j, *shifts in numbers("nr", f"bg{graph}")]
