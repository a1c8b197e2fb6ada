"""CCSDS: AR4JA for deep space, the telecommand codes, and C2 for near Earth."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ..standard import Standard
from .entry import Entry, numbers, spell_rate

_TELEMETRY = "the pseudo-randomizer and the attached sync marker"
_TELECOMMAND = "the randomizer, and the start and tail sequences of the CLTU"
_MESSAGE_BLOCKS = {"r12": 2, "r23": 4, "r45": 8}


def entries() -> Iterator[Entry]:
    for k in (1024, 4096, 16384):
        for rate, blocks in _MESSAGE_BLOCKS.items():
            m, title = k // blocks, f"CCSDS AR4JA, rate {spell_rate(rate)}"
            last_block = range(k + 2 * m, k + 3 * m)
            standard = Standard(title, "CCSDS 131.0-B-5, 7.4", "msb", _TELEMETRY, (), last_block)
            shape, terms = (12, 4 * (blocks + 3)), partial(_ar4ja, rate, m)
            yield Entry(f"ccsds-ar4ja-{k}-{rate}", standard, m // 4, shape, terms)

    tc = Standard("CCSDS telecommand", "CCSDS 231.0-B, section 4", "msb", _TELECOMMAND)
    trial = replace(tc, title="CCSDS experimental telecommand", clause="CCSDS 231.1-O-1")
    for n, standard in ((128, tc), (256, trial), (512, tc)):
        yield Entry(f"ccsds-tc-{n}", standard, n // 8, (4, 8), partial(_listed, f"tc-{n}"))

    # H has rank 1020 and leaves two bits open. The standard's generator is its whole-block one.
    c2 = Standard("CCSDS C2", "CCSDS 131.0-B-5, 7.3", "msb", _TELEMETRY, whole_blocks=True)
    framed = replace(c2, title="CCSDS C2, shortened to whole bytes", shortened=range(18), padding=2)
    for name, standard in (("ccsds-c2", c2), ("ccsds-c2-8160", framed)):
        yield Entry(name, standard, 511, (2, 16), partial(_listed, "c2"))


def _listed(section: str) -> list[tuple[int, int, int]]:
    rows = enumerate(numbers("ccsds", section))
    return [(i, j, d) for i, row in rows for j, d in zip(row[::2], row[1::2], strict=True)]


def _ar4ja(rate: str, m: int) -> list[tuple[int, int, int]]:
    """Πt is 4×4 circulants of M/4 bits: in row j, the shift φt(j, M) stands in column θt + j."""
    theta = [0, *numbers("ccsds", "theta")[0]]
    phi = {j: [0, *values] for size, j, *values in numbers("ccsds", "phi") if size == m}
    return [
        (4 * row + j, 4 * column + (theta[t] + j) % 4, phi[j][t] % (m // 4))
        for row, column, t in _listed(rate)
        for j in range(4)
    ]
