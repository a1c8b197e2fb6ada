"""What each code of a set must compute, and which codes can share that."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....model.encoding.encoding import Encoding
from ....runtime.errors import InputError, Unsuited
from ....runtime.progress import progress
from .blocks import MAX_INSTRUCTIONS, Block, Route
from .lowering import lower
from .simplify import simplify

MAX_CODES = 512


@dataclass(eq=False)
class Recipe:
    """The blocks that one or more codes compute. Each takes the shifts modulo its own size."""

    blocks: list[Block]
    message: list[Block]
    sizes: list[int]

    @cached_property
    def terms(self) -> int:
        return sum(len(block.terms) for block in self.blocks)

    @cached_property
    def transposed(self) -> int:
        return sum(block.route is Route.TRANSPOSER for block in self.blocks)


@dataclass(frozen=True)
class Member:
    """One code of the set, with circulants of `size` bits."""

    encoding: Encoding
    size: int
    recipe: Recipe


def members_of(encodings: Sequence[Encoding]) -> list[Member]:
    if len(encodings) > MAX_CODES:
        raise InputError(f"that is {len(encodings):,} codes, over the limit of {MAX_CODES}.")
    found: dict[int, Member] = {}
    originals: list[Member] = []
    for index in sorted(range(len(encodings)), key=lambda one: -encodings[one].code.lift.size):
        encoding = encodings[index]
        progress(f"writing programs: {len(found)} of {len(encodings)} codes")
        if original := next((one for one in originals if _reduces_to(one, encoding)), None):
            found[index] = Member(encoding, encoding.code.lift.size, original.recipe)
            original.recipe.sizes.append(encoding.code.lift.size)
            continue
        try:
            graph = lower(encoding)
            recipe = Recipe(simplify(graph), graph.message, [graph.size])
            originals.append(Member(encoding, graph.size, recipe))
            if sum(one.recipe.terms for one in originals) > MAX_INSTRUCTIONS:
                raise Unsuited(f"with it the set has over {MAX_INSTRUCTIONS:,} instructions.")
        except Unsuited as reason:
            raise InputError(
                f"multi cannot take {encoding.code.name}: {reason} "
                "Leave it out, or give it a core of its own with another architecture."
            ) from None
        found[index] = originals[-1]
    return [found[index] for index in range(len(encodings))]


def _reduces_to(original: Member, encoding: Encoding) -> bool:
    """Whether this is the original's code with every shift taken modulo a divisor of its size.

    Sums of whole blocks that satisfy the one H then satisfy the other. So 5G needs 16 programs.
    """
    large, small = original.encoding.code, encoding.code
    size = small.lift.size
    if size == 1 or large.lift.size % size or large.shape != small.shape:
        return False
    if not small.lift.is_circulant or any(block.length for block in original.recipe.blocks):
        return False
    reduced = large.terms % [*large.shape, size]
    if not np.array_equal(reduced[np.lexsort(reduced.T[::-1])], small.terms):
        return False

    def shrunk(columns: np.ndarray) -> np.ndarray:
        blocks = columns[:: large.lift.size, None] // large.lift.size
        return (blocks * size + np.arange(size)).ravel()

    taken, sent = shrunk(original.encoding.taken), shrunk(original.encoding.sent)
    same_bits = np.array_equal(taken, encoding.taken) and np.array_equal(sent, encoding.sent)
    same_zeros = np.array_equal(
        shrunk(np.array(original.encoding.shortened, int)), encoding.shortened
    )
    return same_bits and same_zeros and len(taken) + len(encoding.shortened) == small.k
