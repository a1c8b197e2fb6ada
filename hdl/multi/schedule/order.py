"""Putting the blocks in an order that keeps both the engine and the output busy."""

from dataclasses import dataclass
from typing import NamedTuple

from .blocks import Block, Route, Term

# How far past a block that must wait the scheduler looks for other work.
_LOOK_AHEAD = 4
_LEAVING = (Route.MESSAGE, Route.PARITY)


@dataclass(frozen=True)
class Pace:
    """A block takes `words` clocks to add, and `sending` clocks to leave.

    It may take as few as `least_words`, for a smaller code with the same program. A stored block
    can be read `wait` clocks later. A word that leaves holds one of the queue's `credits` for at
    least `flight` clocks.
    """

    words: int
    least_words: int
    sending: int
    wait: int
    credits: int
    flight: int


class Turn(NamedTuple):
    """A block's place in the order: `pauses` idle clocks, then its terms, with `wraps` a word
    longer.
    """

    block: Block
    pauses: int
    terms: list[Term]
    continues: bool  # the accumulator already holds one more term: the block before
    wraps: bool


class _Output:
    """An estimate of the engine's `clock`, with the stalls that the output's queue causes."""

    def __init__(self, pace: Pace) -> None:
        self._pace, self._returned = pace, list[float]()
        self.clock = self._idle_from = 0.0

    def _room_from(self) -> float:
        needed = len(self._returned) + min(self._pace.words - self._pace.credits, 0)
        return self._returned[needed - 1] if needed > 0 else 0

    @property
    def has_room(self) -> bool:
        return self._room_from() <= self.clock

    def run(self, turn: Turn) -> None:
        pace = self._pace
        self.clock += turn.pauses + len(turn.terms) * (pace.words + turn.wraps)
        if turn.block.route in _LEAVING:
            self.clock = max(self.clock, self._room_from() + pace.words)
            for _ in range(pace.words):
                self._returned.append(max(self._idle_from, self.clock - pace.words + pace.flight))
                self._idle_from = self._returned[-1] + pace.sending / pace.words


def best_order(blocks: list[Block], zero: Block, pace: Pace) -> list[Turn]:
    """`blocks` come in the order of need. `zero` is any block, which added twice gives zeros."""
    wrapped = {source for block in blocks for source, shift in block.terms if shift}
    # Blocks that are held back can fill a wait, but may leave the output idle.
    most = -(-pace.wait // pace.least_words)
    orders = (
        _order(blocks, wrapped, zero, pace, held) for held in (0, most // 2, most, 3 * most // 2)
    )
    return min(orders, key=lambda order: _frame_clocks(order, pace))


def _order(
    blocks: list[Block], wrapped: set[Block], zero: Block, pace: Pace, held_back: int
) -> list[Turn]:
    """Blocks that leave keep their order, and go as soon as the output has room.

    The others fill the gaps, and also go before the last `held_back` blocks of the message.
    """
    leaving = [block for block in blocks if block.route in _LEAVING]
    others = [block for block in blocks if block.route not in _LEAVING]
    message = [block for block in leaving if block.route is Route.MESSAGE]
    late = set(message[max(0, len(message) - held_back) :])
    turns: list[Turn] = []
    readable: dict[Block, int] = {}  # by a clock that counts the fewest words, and no stalls
    clock, output = 0, _Output(pace)

    def prepared(block: Block) -> Turn | None:
        terms = block.terms or [(zero, 0)] * 2
        if any(source.loaded is None and source not in readable for source, _ in terms):
            return None
        before = turns[-1].block if turns else zero
        # The sum before is still in the accumulator, and need not be read, unless it was cut or
        # lacks the wrap word that this one needs.
        continues = (before, 0) in terms and len(terms) > 1 and before.loaded is None
        continues &= not before.length and (before in wrapped or block not in wrapped)
        terms = [term for term in terms if not continues or term != (before, 0)]
        terms.sort(key=lambda term: max(readable.get(term[0], 0), clock))
        each = pace.least_words + (block in wrapped)
        waits = (readable.get(source, 0) - clock - each * i for i, (source, _) in enumerate(terms))
        return Turn(block, max(0, *waits), terms, continues, block in wrapped)

    while leaving or others:
        near = [one for i, one in enumerate(others[:_LOOK_AHEAD]) if not (i and one.route)]
        work = min(filter(None, map(prepared, near)), key=lambda one: one.pauses, default=None)
        turn = prepared(leaving[0]) if leaving else None
        if turn and work:
            is_due = output.has_room and turn.block not in late
            turn = min([turn, work] if is_due else [work, turn], key=lambda one: one.pauses)
        turn = turn or work
        assert turn is not None
        (leaving if leaving[:1] == [turn.block] else others).remove(turn.block)
        turns.append(turn)
        output.run(turn)
        clock += turn.pauses + len(turn.terms) * (pace.least_words + turn.wraps)
        readable[turn.block] = clock - 1 + pace.wait
    return turns


def _frame_clocks(turns: list[Turn], pace: Pace) -> float:
    """About how long a frame takes once frames follow each other."""
    output, ends = _Output(pace), []
    for _ in range(3):
        for turn in turns:
            output.run(turn)
        ends.append(output.clock)
    return ends[-1] - ends[-2]
