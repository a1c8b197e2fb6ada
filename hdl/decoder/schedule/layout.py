"""Where each bit's belief is kept, and which beliefs the lanes need together."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....model.algebra.gf2 import Indices
from ....model.decoding.checks import Spread, useful_ones
from ....model.encoding.encoding import Encoding


class Visit(NamedTuple):
    """One clock's work: the check in lane i meets the bit in lane i + `rotation` of `word`.

    The rotation has an entry for each axis. `absent` has a 1 for each lane with no such edge.
    """

    word: int
    rotation: tuple[int, ...]
    absent: int


class Layout:
    """A word has a belief for each lane. Each of the `blocks` of columns fills `turns` words.

    Blocks that hold no message bit, and that no useful check meets, are left out.
    """

    def __init__(self, encoding: Encoding, spread: Spread) -> None:
        self.encoding, self.spread = encoding, spread
        self.lanes, self.turns, self.block_size = spread.lanes, spread.turns, spread.group.size
        self._rows, self._columns = useful_ones(encoding)
        self.message_blocks = np.unique(encoding.taken // self.block_size)
        self.blocks = np.union1d(self._columns // self.block_size, self.message_blocks)
        self.words = len(self.blocks) * self.turns
        places = np.indices(spread.group.orders).reshape(len(spread.strides), -1)
        self._lane_on_axes, turn_on_axes = np.divmod(places, np.array(spread.strides)[:, None])
        # Of each place in a block.
        self.lane_of = np.ravel_multi_index(tuple(self._lane_on_axes), spread.shape)
        self.turn_of = np.ravel_multi_index(tuple(turn_on_axes), spread.strides)

    @cached_property
    def _edges(self) -> tuple[Indices, Indices, Indices]:
        """The distinct (layer, word, exponent, rotation), and each edge's index there and lane."""
        group, shape = self.spread.group, self.spread.shape
        block_rows, checks = np.divmod(self._rows, self.block_size)
        block_columns, bits = np.divmod(self._columns, self.block_size)
        offsets = self._lane_on_axes[:, bits] - self._lane_on_axes[:, checks]
        keys = (
            block_rows * self.turns + self.turn_of[checks],
            np.searchsorted(self.blocks, block_columns) * self.turns + self.turn_of[bits],
            group.subtract(bits, checks),
            np.ravel_multi_index(tuple(offsets), shape, mode="wrap"),
        )
        sizes = (keys[0].max() + 1, self.words, self.block_size, self.lanes)
        distinct, index = np.unique(np.ravel_multi_index(keys, sizes), return_inverse=True)
        return np.column_stack(np.unravel_index(distinct, sizes)), index, self.lane_of[checks]

    @property
    def visits(self) -> int:
        """In one iteration."""
        return len(self._edges[0])

    @cached_property
    def layers(self) -> list[list[Visit]]:
        """A layer's visits to one word stand in the order of their exponents, as in the model."""
        distinct, index, lanes = self._edges
        absent = np.ones((len(distinct), self.lanes), np.uint8)
        absent[index, lanes] = 0
        masks = np.packbits(absent, axis=1, bitorder="little")
        rotations = np.column_stack(np.unravel_index(distinct[:, 3], self.spread.shape)).tolist()
        layers: dict[int, list[Visit]] = {}
        for (layer, word, _, _), rotation, mask in zip(
            distinct.tolist(), rotations, masks, strict=True
        ):
            visit = Visit(word, tuple(rotation), int.from_bytes(mask, "little"))
            layers.setdefault(layer, []).append(visit)
        return list(layers.values())
