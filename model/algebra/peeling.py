"""Ordering the checks so that as many as possible give one parity block each, with no division."""

import heapq
from collections.abc import Container
from dataclasses import dataclass

from .gf2 import Indices

# For each block row, its nonzero block columns and their exponents.
BlockRows = list[dict[int, list[int]]]


@dataclass(frozen=True)
class Peeling:
    """Each of `pivots` is a block row and the block column that it gives.

    That block is one permutation matrix, and no earlier pivot row touches the column. `leftover`
    is the other rows.
    """

    pivots: list[tuple[int, int]]
    leftover: list[int]


def block_rows(terms: Indices, count: int) -> BlockRows:
    rows: BlockRows = [{} for _ in range(count)]
    for row, column, exponent in terms.tolist():
        rows[row].setdefault(column, []).append(exponent)
    return rows


def peel(rows: BlockRows, candidates: Container[int]) -> Peeling:
    """Take the row with the fewest unknown candidates. Its last one becomes the pivot.

    Its other unknowns are set aside, for the leftover rows to find together.
    """
    unknown = [{column for column in row if column in candidates} for row in rows]
    rows_of: dict[int, list[int]] = {}
    for row, columns in enumerate(unknown):
        for column in columns:
            rows_of.setdefault(column, []).append(row)
    queue = [(len(columns), row) for row, columns in enumerate(unknown)]
    heapq.heapify(queue)
    pivots = []
    while queue:
        count, row = heapq.heappop(queue)
        monomials = [column for column in unknown[row] if len(rows[row][column]) == 1]
        if count != len(unknown[row]) or not monomials:
            continue
        pivots.append((row, max(monomials)))
        for column in list(unknown[row]):
            for other in rows_of[column]:
                unknown[other].remove(column)
                heapq.heappush(queue, (len(unknown[other]), other))
    used = {row for row, _ in pivots}
    return Peeling(pivots, [row for row in range(len(rows)) if row not in used])
