"""The choice of block rows.

Rows x, y and z of W close 6-cycles for any exponents exactly when x⁻¹y and x⁻¹z commute. So an
Abelian G allows girth 6 at most from three rows on, and another G needs rows chosen with care.
"""

import numpy as np

from ..algebra.groups import FiniteGroup


def any_rows(group: FiniteGroup, count: int, random: np.random.Generator) -> tuple[int, ...]:
    return tuple(sorted(random.permutation(group.order)[:count].tolist()))


def noncommuting_rows(
    group: FiniteGroup, count: int, random: np.random.Generator
) -> tuple[int, ...]:
    """Rows taken one by one, each at random from those that add the fewest commuting triples."""
    commute = group.table == group.table.T
    central = commute.all(axis=1)
    rows, triples = list[int](), np.zeros(group.order)
    for _ in range(count):
        row = int(random.choice(np.flatnonzero(triples == triples.min())))
        steps = group.quotients[row]
        triples += commute[steps[rows]][:, steps].sum(axis=0)
        triples += central[steps]  # two rows a central step apart commute with any third
        triples[row] = np.inf
        rows.append(row)
    return tuple(sorted(rows))
