"""Wi-Fi (802.11n, ac and ax): three lengths, each at four rates."""

from collections.abc import Iterator
from functools import partial

from ..standard import Standard
from .entry import Entry, sections, shift_table, spell_rate

_CLAUSE = "IEEE 802.11-2020, 19.3.11.7 and Annex F"
_OUTSIDE = (
    "scrambling, working out each packet's shortening and puncturing, repetition and stream parsing"
)


def entries() -> Iterator[Entry]:
    for name, rows in sections("wifi").items():
        _, length, rate = name.split("-")
        standard = Standard(f"Wi-Fi, rate {spell_rate(rate)}", _CLAUSE, "lsb", _OUTSIDE)
        terms = partial(shift_table, "wifi", name)
        yield Entry(name, standard, int(length) // 24, (len(rows), 24), terms)
