"""One code of a standard, and reading the tables."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from numpy.typing import ArrayLike

from ..algebra.abelian import AbelianGroup
from ..code import Code
from ..standard import Standard


@dataclass(frozen=True)
class Entry:
    """H is `shape` circulants of `size` bits, and `terms` lists them when they are needed."""

    name: str
    standard: Standard
    size: int
    shape: tuple[int, int]
    terms: Callable[[], ArrayLike]

    @property
    def n(self) -> int:
        """The bits sent."""
        dropped = len(self.standard.shortened) + len(self.standard.punctured)
        return self.shape[1] * self.size - dropped + self.standard.padding

    @property
    def k(self) -> int:
        """The bits taken."""
        return (self.shape[1] - self.shape[0]) * self.size - len(self.standard.shortened)

    def code(self) -> Code:
        code = Code(AbelianGroup((self.size,)), self.shape, self.terms(), self.name)
        code.standard = self.standard
        return code


@cache
def sections(file: str) -> dict[str, list[str]]:
    """The lines under each `[heading]` of a file in tables/."""
    text = (Path(__file__).parent / "tables" / f"{file}.txt").read_text("utf-8")
    parts = (part.strip().split("\n") for part in text.split("\n[")[1:])
    return {heading.rstrip("]"): lines for heading, *lines in parts}


def numbers(file: str, section: str) -> list[list[int]]:
    return [list(map(int, line.split())) for line in sections(file)[section]]


def shift_table(file: str, section: str) -> list[tuple[int, int, int]]:
    """Row, column and shift of each block that is not −1."""
    rows = enumerate(numbers(file, section))
    return [(i, j, shift) for i, row in rows for j, shift in enumerate(row) if shift >= 0]


def spell_rate(label: str) -> str:
    """From the end of a name, which is the standard's label without its slash.

    >>> spell_rate("r23a"), spell_rate("r910"), spell_rate("r90180")
    ('2/3A', '9/10', '90/180')
    """
    digits = label.strip("rab")
    half = len(digits) // 2
    return f"{digits[:half]}/{digits[half:]}{label.removeprefix(f'r{digits}').upper()}"
