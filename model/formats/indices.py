"""Lists of indices, as alists and lists of columns hold them."""

from dataclasses import dataclass

import numpy as np

from ...runtime.errors import InputError
from ..algebra.gf2 import Indices
from .cells import Row


@dataclass(frozen=True)
class Lists:
    """List `owners[i]` holds `values[i]`, which stands on line `lines[i]`."""

    owners: Indices
    values: Indices
    lines: Indices

    @classmethod
    def of(cls, rows: list[Row]) -> "Lists":
        owners = np.repeat(np.arange(len(rows)), [len(row.values) for row in rows])
        values = np.concatenate([row.values for row in rows]).astype(np.int64)
        return cls(owners, values, np.array([row.line for row in rows])[owners])

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, part: slice | np.ndarray) -> "Lists":
        return Lists(self.owners[part], self.values[part], self.lines[part])

    def check(self, count: int, first: int = 1) -> None:
        """Each index must be one of `count` from `first`, and in a list only once."""
        values, lines, last = self.values, self.lines, count + first - 1
        for at in np.flatnonzero(values > last)[:1]:
            raise InputError(
                f"line {lines[at]} holds the index {values[at]}. Use {first} to {last}."
            )
        keys = self.owners * count + values
        ordered = np.sort(keys)
        for key in ordered[1:][ordered[1:] == ordered[:-1]][:1]:
            at = np.flatnonzero(keys == key)[-1]
            raise InputError(
                f"line {lines[at]} holds the index {values[at]} twice. List each once."
            )


def check_plain(rows: list[Row]) -> None:
    if heavy := next((row for row in rows if row.columns is not None), None):
        raise InputError(f"line {heavy.line} holds &, which a list cannot. List plain indices.")
