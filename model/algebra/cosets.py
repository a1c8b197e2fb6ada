"""Subgroups of the lifting group, and the positions of a codeword as their cosets."""

from collections.abc import Iterator

import numpy as np

from .abelian import AbelianGroup
from .gf2 import Indices
from .integers import factorize

MAX_ORDER = 32


def subgroup_chain(lift: AbelianGroup) -> Iterator[Indices]:
    """From {0} on, each subgroup adds the lowest element that makes it a prime times larger.

    >>> [one.tolist() for one in subgroup_chain(AbelianGroup((2, 4)))]
    [[0], [0, 2], [0, 1, 2, 3], [0, 1, 2, 3, 4, 5, 6, 7]]
    """
    elements, subgroup = np.arange(lift.size), np.zeros(1, np.int64)
    yield subgroup
    while (index := lift.size // len(subgroup)) > 1:
        prime = min(factorize(index))
        if prime * len(subgroup) > MAX_ORDER:
            return
        fitting = np.isin(lift.scale(elements, prime), subgroup) & ~np.isin(elements, subgroup)
        added = elements[fitting][0]
        subgroup = np.unique([lift.add(subgroup, lift.scale(added, i)) for i in range(prime)])
        yield subgroup


def shifted(lift: AbelianGroup, positions: Indices, by: Indices) -> Indices:
    """Each position, moved within its block by each element of `by`, along a new last axis."""
    blocks, offsets = np.divmod(positions[..., None], lift.size)
    return blocks * lift.size + lift.add(offsets, by)


def whole_cosets(lift: AbelianGroup, subgroup: Indices, positions: Indices) -> Indices:
    """A row for each coset that lies wholly in `positions`: its least, plus each element."""
    cosets = shifted(lift, positions, subgroup)
    return cosets[np.isin(cosets, positions).all(axis=1) & (cosets.min(axis=1) == positions)]
