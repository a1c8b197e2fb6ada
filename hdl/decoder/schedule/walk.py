"""The walks of the two ports over a frame's positions, in the order of its bits.

Neighbouring positions belong to one lane, and to its successive words. So a port moves a *tile*
at a time, which is a few lanes of a block, in *chunks*. With 3 turns, 2 lanes and chunks of 2:

    chunks   0 1 · 2 3 · 4 5 │ 6 7 · 8 9 · 10 11 │ 12 … 17
    word 0   0       3       │ 6       9         │ 12 15
    word 1     1       4     │   7       10      │ 13 16
    word 2       2       5   │     8        11   │ 14 17

A *run* is a stretch of positions of one kind. On each clock a walk takes a *piece*: a whole chunk,
or a single position where something ends within the chunk.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ....model.algebra.gf2 import Indices
from .layout import Layout

# A position that `TAKES` an item of the stream, one that a frame's `shorten` may make known, and
# one that is always known to be 0. The others are punctured, or at the output no message.
TAKES, SHORTENS, KNOWN = 1, 2, 4


class Piece(NamedTuple):
    """It has so many `items` of the stream. If it closes a tile, that one has `turns` words."""

    items: int
    turns: int


class Walk:
    """For all the codes, and a `beat` of so many items.

    `runs` is the table, and each code starts at one of `first_runs`. Runs are counted in blocks
    where they can be. Positions are counted in `grain`s: chunks, if no piece is ever single. It
    `has_quotas` if each frame has lengths of its own.
    """

    def __init__(
        self,
        layouts: Sequence[Layout],
        chunk: int,
        lanes: int,
        beat: int,
        sends: bool,
        has_quotas: bool,
    ) -> None:
        self.lanes, fields = lanes, len(layouts) > 1  # A tile's lanes are whole chunks.
        self.chunk, self._beat, self.sends, self.has_fields = chunk, beat, sends, fields
        self.has_quotas = has_quotas
        self.most_turns = max(self.turns(one)[-1] for one in layouts)
        # Then a word's lanes come as they are, and a chunk is as good as a tile.
        self.is_direct = lanes == 1 or (self.most_turns == 1 and lanes == chunk)
        self.chunks_a_turn = lanes // chunk
        self._runs = {layout: self._runs_of(layout) for layout in layouts}
        ends = {layout: [*accumulate(self.blocks(layout))] for layout in layouts}
        self.by_blocks = all(
            set(accumulate(lengths)) <= set(ends[one]) for one, (lengths, _) in self._runs.items()
        )
        sizes = [size for one in layouts for size in (one.size, *self._runs[one][0])]
        sizes += [layouts[0].encoding.k if sends else beat]
        self.grain = 1 if has_quotas or any(size % chunk for size in sizes) else chunk
        # The blocks of a message that fills them, which then needs no count of its bits.
        is_whole = sends and not fields and layouts[0].encoding.k == ends[layouts[0]][-1]
        self.full_blocks = layouts[0].message_blocks * is_whole
        self.runs: list[dict[str, int]] = []
        self.first_runs, firsts = [], dict[tuple[tuple[int, int], ...], int]()
        for layout, (lengths, kinds) in self._runs.items():
            if self.by_blocks:
                blocks = np.searchsorted(ends[layout], np.cumsum(lengths), "right")
                counts = np.diff(blocks, prepend=0).tolist()
            else:
                counts = [length // self.grain for length in lengths]
            listed = tuple(zip(counts, kinds, strict=True))
            if listed not in firsts:
                firsts[listed] = len(self.runs)
                self.runs += [{"length": count, "kind": kind} for count, kind in listed]
            self.first_runs.append(firsts[listed])

    def blocks(self, layout: Layout) -> list[int]:
        """The positions of each. DVB's parity is sent across its blocks, which so become one."""
        if self.sends:
            return [layout.size] * layout.message_blocks
        if across := layout.graph.across:
            return [*[layout.size] * layout.plain_blocks, across * layout.size]
        return [layout.size] * layout.sent_blocks

    def turns(self, layout: Layout) -> list[int]:
        return [size // layout.lanes for size in self.blocks(layout)]

    def _runs_of(self, layout: Layout) -> tuple[list[int], list[int]]:
        encoding, kinds = layout.encoding, np.zeros(sum(self.blocks(layout)), np.int64)

        def at(columns: Sequence[int] | Indices) -> Indices:
            return layout.positions(np.array(columns, np.int64))

        if self.sends:
            kinds[at(encoding.taken)] = kinds[at(encoding.taken)[-1] :] = TAKES
        else:
            sent = encoding.sent[: encoding.n - encoding.padding]
            kinds[at(sent)] = TAKES
            # One code's padding is not measured, so it counts as known.
            padding = range(encoding.code.n, encoding.code.n + encoding.padding)
            kinds[at(padding)] = TAKES | KNOWN * (not self.has_fields)
        if self.has_quotas and not self.sends:
            kinds[at(encoding.taken[encoding.sent_message[0]])] |= SHORTENS
            kinds[at(encoding.shortened)] = KNOWN
        starts = np.flatnonzero(np.diff(kinds, prepend=-1))
        return np.diff(starts, append=len(kinds)).tolist(), kinds[starts].tolist()

    def _pieces(self, layout: Layout) -> Iterator[Piece]:
        """Of a whole frame. This follows `Walker`."""
        encoding, chunk, runs = layout.encoding, self.chunk, zip(*self._runs[layout], strict=True)
        items = encoding.k if self.sends else encoding.n * self.has_quotas
        message = len(encoding.sent_message[0]) * (self.has_quotas and not self.sends)
        run_left = kind = 0
        for size, turns in zip(self.blocks(layout), self.turns(layout), strict=True):
            at, turns = 0, 1 if self.is_direct else turns
            while at < size:
                run_left, kind = (run_left, kind) if run_left else next(runs)
                least = min(size - at, run_left, items or chunk, message or chunk)
                count = chunk if least >= chunk and not at % chunk else 1
                at, run_left, taken = at + count, run_left - count, count * (kind & TAKES)
                items, message = max(0, items - taken), max(0, message - count * (kind >> 1 & 1))
                yield Piece(taken, turns * (at == size or not at % (self.lanes * turns)))
                if self.sends and not items:
                    return

    def clocks(self, layout: Layout) -> tuple[list[int], int]:
        """When a whole frame first touches each beat, or at the output fills it, and when it ends.

        Clocks count from the first piece. A tile's words move one a clock: at the input after it
        closes, and at the output while the tile before it is walked.
        """
        beats, items_a_beat = list[int](), self._beat
        clock, items, opens, turns = -1, 0, True, 1 if self.is_direct else layout.turns
        moved = turns - 2 if self.sends else 0
        for piece in self._pieces(layout):
            clock, items = clock + 1, items + piece.items
            if opens if self.sends else piece.turns:
                clock = max(clock, moved)
                moved = clock + (turns if self.sends else piece.turns)
            opens = bool(piece.turns)
            if (items if self.sends else items + items_a_beat - 1) // items_a_beat > len(beats):
                beats.append(clock)
        if self.sends and items % items_a_beat:
            beats.append(max([clock, *(last + 1 for last in beats[-1:])]))
        return beats, clock if self.sends else moved
