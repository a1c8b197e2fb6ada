"""Degrees and short cycles of a code's Tanner graph.

Adding an element of H to every offset maps the graph onto itself, so all b nodes of a block look
alike. Each search here starts from one node of a block, its root.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ..runtime.errors import InputError
from ..runtime.progress import progress
from .algebra.gf2 import Indices
from .code import Code

_BATCH_ENTRIES = 1 << 21  # of the products held at one time
_DENSE_FROM = 1 / 8  # at this share of ones, dense products are the quicker
_ROOTS_A_REPORT = 256
# Each of these is about half a minute. The products of a dense matrix are always quicker.
MAX_WALKS = 4 * 10**9
MAX_GIRTH_STEPS = 2 * 10**8


def degrees(code: Code) -> dict[str, dict[int, int]]:
    """How many `columns` and `rows` of H have each weight.

    >>> from ringldpc import load_code
    >>> degrees(load_code("c1"))
    {'columns': {4: 2040}, 'rows': {8: 1020}}
    """

    def histogram(axis: int) -> dict[int, int]:
        weights, blocks = np.unique(_block_weights(code, axis), return_counts=True)
        return dict(zip(weights.tolist(), (blocks * code.lift.size).tolist(), strict=True))

    return {"columns": histogram(1), "rows": histogram(0)}


def four_cycles(code: Code) -> int:
    """The number of cycles of length 4. Two rows that share s columns close s(s−1)/2 of them."""
    walks, total = _Walks(code), 0
    for _, shared in walks.overlaps("4-cycles", steps=2):
        counts = _entries(shared)[1]
        total += _exact_sum(counts * (counts - 1))
    return total * code.lift.size // 4


def six_cycles(code: Code) -> int:
    """The number of cycles of length 6, also where there are 4-cycles.

    Let S be H·Hᵗ without its diagonal. The trace of S³ counts the closed walks through three
    different rows, and inclusion-exclusion removes those that use a column twice.
    """
    walks, total = _Walks(code), 0
    for roots, shared in walks.overlaps("6-cycles", steps=3):
        ends = shared @ walks.matrix
        rows, counts = _entries(shared)
        # Join two 3-step walks at their last column. They must not reach it from the same row.
        total += _exact_sum(_entries(ends)[1] ** 2)
        total -= _exact_sum(counts**2 * walks.row_weights[rows])
        # A column of weight d that two rows share leads on to d − 2 third rows.
        columns, returns = _entries(ends * roots)
        total -= 3 * _exact_sum(returns * (walks.column_weights[columns] - 2))
    weights = walks.column_weights
    one_column_thrice = _exact_sum(weights * (weights - 1) * (weights - 2))
    return (total * code.lift.size + 2 * one_column_thrice) // 6


def girth(code: Code) -> int | None:
    """The length of the shortest cycle, or None if there is no cycle.

    >>> from ringldpc import load_code
    >>> girth(load_code("c1")), girth(load_code("girth8-2040"))
    (6, 8)
    """
    graph, size = _Graph(code), code.lift.size
    shortest = None
    for block in range(code.shape[0]):
        if block % _ROOTS_A_REPORT == 0:
            progress(f"girth: {block:,} of {code.shape[0]:,} block rows")
        if graph.steps > MAX_GIRTH_STEPS:
            raise InputError(
                f"it is at most {shortest}, and the search passed its limit of "
                f"{MAX_GIRTH_STEPS:,} steps."
            )
        shortest = graph.shorter_cycle(block * size, shortest)
        if shortest == 4:
            break
        # No cycle through this block is shorter. Dropping it spares walking a long one again.
        graph.remove(range(block * size, (block + 1) * size))
    return shortest


class _Graph:
    """What is left of the Tanner graph that may lie on a cycle. Checks are numbered first."""

    def __init__(self, code: Code) -> None:
        by_row, by_column = code.H, code.H.tocsc()
        starts = np.concatenate([by_row.indptr, by_column.indptr[1:] + by_row.nnz])
        self._starts = starts.tolist()
        self._ends = np.concatenate([by_row.indices + code.checks, by_column.indices]).data
        self._degrees = np.diff(starts).tolist()
        self.steps = 0
        self._present = [True] * len(self._degrees)
        self.remove(node for node, degree in enumerate(self._degrees) if degree < 2)

    def _neighbours(self, node: int) -> Iterable[int]:
        return self._ends[self._starts[node] : self._starts[node + 1]]

    def remove(self, nodes: Iterable[int]) -> None:
        """Remove these nodes, and then each node that is left a dead end."""
        pending = list(nodes)
        while pending:
            node = pending.pop()
            if self._present[node]:
                self._present[node] = False
                for neighbour in self._neighbours(node):
                    self._degrees[neighbour] -= 1
                    if self._degrees[neighbour] == 1:
                        pending.append(neighbour)

    def shorter_cycle(self, root: int, known: int | None) -> int | None:
        """Twice the depth at which two paths from `root` first meet, if that is below `known`."""
        present, length = self._present, 2
        behind, front = set[int](), {root} if present[root] else set()
        while front and (known is None or length < known):
            ahead = set()
            self.steps += sum(self._starts[node + 1] - self._starts[node] for node in front)
            for node in front:
                for neighbour in self._neighbours(node):
                    if present[neighbour] and neighbour not in behind:
                        if neighbour in ahead:
                            return length
                        ahead.add(neighbour)
            behind, front, length = front, ahead, length + 2
        return known


class _Walks:
    """H or Hᵗ, whichever has fewer pairs of rows that meet. Both have the same cycles."""

    def __init__(self, code: Code) -> None:
        self._size = code.lift.size
        rows, columns = (np.repeat(_block_weights(code, axis), self._size) for axis in (0, 1))
        matrix = code.H
        if rows @ rows < columns @ columns:
            matrix, rows, columns = matrix.T.tocsr(), columns, rows
        self.row_weights, self.column_weights = rows, columns
        self._sparse = matrix
        self._dense = matrix.nnz >= _DENSE_FROM * code.n * code.checks
        # No count of walks exceeds the ones of H, and single precision is exact up to 2²⁴.
        self.matrix = matrix.toarray().astype(np.float32) if self._dense else matrix.astype("int32")

    def overlaps(self, what: str, steps: int) -> Iterator[tuple[Any, Any]]:
        """Batches of roots: their rows, and how many columns each shares with every other row.

        A batch is small enough to hold the ends of all its walks of `steps` steps.
        """
        transposed = self.matrix.T if self._dense else self.matrix.T.tocsr()
        for roots in self._batches(steps):
            progress(f"counting {what}: {roots[0]:,} of {len(self.row_weights):,} nodes")
            rows = self.matrix[roots]
            shared = rows @ transposed
            if self._dense:
                shared[np.arange(len(roots)), roots] = 0
            else:
                shared.data[shared.indices == np.repeat(roots, np.diff(shared.indptr))] = 0
                shared.eliminate_zeros()
            yield rows, shared

    def _batches(self, steps: int) -> list[Indices]:
        walks = reach = self._sparse @ self.column_weights
        if steps == 3:
            # Walks that meet at a row go on as one.
            onward = self._sparse @ (self._sparse.T @ self.row_weights)
            walks = walks + np.minimum(onward, self._sparse.nnz)
            reach = reach + onward
        if not self._dense and (total := int(walks[:: self._size].sum())) > MAX_WALKS:
            raise InputError(f"that takes {total:,} walks, over the limit of {MAX_WALKS:,}.")
        reach = np.clip(reach, sum(self.matrix.shape) if self._dense else 0, sum(self.matrix.shape))
        roots = np.arange(0, len(reach), self._size)
        batch = np.cumsum(reach[roots]) // _BATCH_ENTRIES
        return np.split(roots, np.flatnonzero(np.diff(batch)) + 1)


def _block_weights(code: Code, axis: int) -> Indices:
    return np.bincount(code.terms[:, axis], minlength=code.shape[axis])


def _entries(matrix: Any) -> tuple[Indices, Indices]:
    """The column and the value of each nonzero entry of a dense or sparse matrix."""
    if isinstance(matrix, np.ndarray):
        rows, columns = np.nonzero(matrix)
        return columns, matrix[rows, columns].astype(np.int64)
    return matrix.indices, matrix.data.astype(np.int64)


def _exact_sum(values: Indices) -> int:
    """The sum may pass 2⁶³ for a dense matrix, so add the halves of each value apart."""
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())
