"""The result for one code at one Eb/N0."""

from typing import TypedDict


class Pattern(TypedDict):
    """How many failed frames ended with so many wrong bits and unsatisfied checks."""

    wrong_bits: int
    unsatisfied_checks: int
    frames: int


class Point(TypedDict):
    """Errors count message bits. `_low` and `_high` bound 95% intervals. Levels are in dB."""

    code: str
    n: int
    k: int
    ebn0: float
    frames: int
    frame_errors: int
    bit_errors: int
    undetected_errors: int
    fer: float
    fer_low: float
    fer_high: float
    ber: float
    ber_low: float
    ber_high: float
    shannon_limit: float
    gap: float
    seconds: float
    stopped_by: str | None
    decoder: str
    iterations: int
    min_sum_factor: float | None
    seed: int
    patterns: list[Pattern]


def spell_patterns(patterns: list[Pattern]) -> str:
    return " ".join(
        "({wrong_bits},{unsatisfied_checks})×{frames}".format(**one) for one in patterns
    )


def printable(name: str) -> str:
    """A file's name may hold control characters, or bytes that are not text."""
    return "".join(letter if letter.isprintable() else "?" for letter in name)
