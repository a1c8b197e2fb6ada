"""Tables of numbers, as the words of a ROM."""

from collections.abc import Sequence

from amaranth.lib import data


def packed_table(
    names: Sequence[str], rows: Sequence[Sequence[int]]
) -> tuple[data.StructLayout, list[int]]:
    """A layout with fields just wide enough for these rows, and the rows in it."""
    widths = [max(1, int(max(column)).bit_length()) for column in zip(*rows, strict=True)]
    layout = data.StructLayout(dict(zip(names, widths, strict=True)))
    offsets = [field.offset for _, field in layout]
    words = [sum(int(one) << at for one, at in zip(row, offsets, strict=True)) for row in rows]
    return layout, words
