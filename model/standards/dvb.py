"""DVB-S2, DVB-S2X and DVB-T2.

H stands as the standards send it, bit by bit. It is quasi-cyclic only with its checks and parity
reordered, and even then one block lacks a 1.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..algebra.gf2 import Indices
from ..standard import Standard
from .entry import Entry, numbers, sections, spell_rate

GROUP_BITS = 360
_LENGTHS = {"normal": 64800, "medium": 32400, "short": 16200}
_OUTSIDE = "BB scrambling, the BCH code, whose codeword is the message here, and bit interleaving"
_FAMILIES = {
    "dvbs2": ("DVB-S2", "ETSI EN 302 307-1, 5.3.2"),
    "dvbs2x": ("DVB-S2X", "ETSI EN 302 307-2, Annexes B and C"),
    "dvbt2": ("DVB-T2", "ETSI EN 302 755, 6.1.2"),
}
_T2_RATES = {"normal": "12 35 23 34 45 56", "short": "14 13 25 12 35 23 34 45 56"}
# The table, then Xs zeros before the message, and Xp parity bits punctured with the period P.
_VERY_LOW_SNR = {
    "normal-r29": ("dvbs2x", "normal-r29", 0, 15, 3240),
    "medium-r15": ("dvbs2x", "medium-r15", 640, 25, 980),
    "medium-r1145": ("dvbs2x", "medium-r1145", 0, 15, 1620),
    "medium-r13": ("dvbs2x", "medium-r13", 0, 13, 1620),
    "short-r15-sf2": ("dvbs2", "short-r14", 560, 30, 250),
    "short-r1145-sf2": ("dvbs2x", "short-r1145", 0, 15, 810),
    "short-r15": ("dvbs2", "short-r14", 0, 10, 1224),
    "short-r415": ("dvbs2x", "short-r415", 0, 8, 1224),
    "short-r13": ("dvbs2", "short-r13", 0, 8, 1224),
}


def entries() -> Iterator[Entry]:
    for family in ("dvbs2", "dvbs2x"):
        yield from (_entry(family, label, family, label) for label in sections(family))
    for mode, (file, table, zeros, period, count) in _VERY_LOW_SNR.items():
        whole = _entry("dvbs2x", mode, file, table)
        standard = replace(
            whole.standard,
            title=f"{whole.standard.title}, very low SNR",
            clause="ETSI EN 302 307-2",
            outside=_OUTSIDE.replace(" and bit interleaving", " and spreading"),
            shortened=range(zeros),
            punctured=range(whole.k, whole.k + count * period, period),
        )
        yield replace(whole, name=f"dvbs2x-vlsnr-{mode}", standard=standard)
    for label in (f"{frame}-r{r}" for frame, rates in _T2_RATES.items() for r in rates.split()):
        yield _entry("dvbt2", label, "dvbt2" if label in sections("dvbt2") else "dvbs2", label)


def _entry(family: str, label: str, file: str, table: str) -> Entry:
    (frame, rate), (title, clause) = label.split("-")[:2], _FAMILIES[family]
    n, k = _LENGTHS[frame], GROUP_BITS * len(sections(file)[table])
    standard = Standard(f"{title}, {frame} frame, rate {spell_rate(rate)}", clause, "msb", _OUTSIDE)
    return Entry(f"{family}-{label}", standard, 1, (n - k, n), partial(_terms, file, table, n, k))


def _terms(file: str, table: str, n: int, k: int) -> Indices:
    """Bit m of a group enters the checks x + m·q, for each address x on that group's line."""
    lines, bits, checks = numbers(file, table), np.arange(GROUP_BITS), np.arange(n - k)
    groups, addresses = np.array([(g, x) for g, line in enumerate(lines) for x in line]).T
    rows = (addresses[:, None] + bits * ((n - k) // GROUP_BITS)) % (n - k)
    columns = groups[:, None] * GROUP_BITS + bits
    rows = np.concatenate([rows.ravel(), checks, checks[1:]])
    columns = np.concatenate([columns.ravel(), k + checks, k + checks[:-1]])
    return np.column_stack([rows, columns, np.zeros_like(rows)])
