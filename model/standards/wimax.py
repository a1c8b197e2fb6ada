"""WiMAX: six tables, each scaled to 19 lengths."""

from collections.abc import Iterator
from functools import partial

from ..standard import Standard
from .entry import Entry, sections, shift_table, spell_rate

_OUTSIDE = "randomization, bit interleaving and repetition"


def entries() -> Iterator[Entry]:
    for rate, rows in sections("wimax").items():
        title = f"WiMAX, rate {spell_rate(rate)}"
        standard = Standard(title, "IEEE 802.16, 8.4.9.2.5", "msb", _OUTSIDE)
        for size in range(24, 97, 4):
            terms = partial(_terms, rate, size)
            yield Entry(f"wimax-{24 * size}-{rate}", standard, size, (len(rows), 24), terms)


def _terms(rate: str, size: int) -> list[tuple[int, int, int]]:
    return [
        (row, column, shift % size if rate == "r23a" else shift * size // 96)
        for row, column, shift in shift_table("wimax", rate)
    ]
