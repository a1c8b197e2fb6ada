"""The engine's instructions, and putting them in an order that keeps it busy."""

from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from .blocks import Block, Route, Term

# How far past a block that must wait the scheduler looks for other work.
_LOOK_AHEAD = 4


@dataclass(frozen=True)
class Action:
    """What an instruction does besides adding its term to the accumulator.

    `clears` starts a new sum, and `wraps` computes the word that a shift of the result will need.
    A sum's last term may store it in the scratch block `target`, and `route` it out. With `length`,
    only its first bits count. `closes` marks the transposer's last block, and `halts` the program's
    last instruction. Two instructions add no term and take one clock: one `pauses`, and one
    `drains` the transposer to the output.
    """

    clears: bool = False
    wraps: bool = False
    target: int | None = None
    route: Route = Route.NOWHERE
    length: int | None = None
    closes: bool = False
    halts: bool = False
    pauses: bool = False
    drains: bool = False


class Instruction(NamedTuple):
    """Its term is block `source` of the message or else of the scratch, shifted by `shift`."""

    action: Action
    in_message: bool = False
    source: int = 0
    shift: int = 0


@dataclass(frozen=True)
class Pace:
    """A block takes `words` clocks to add, and `sending` clocks to leave.

    It may take as few as `least_words`, for a smaller code with the same program. A stored block
    can be read `wait` clocks later. The output's queue holds `queued` blocks. The scheduler keeps
    `lead` blocks more in it than the next sum needs to hide behind.
    """

    words: int
    least_words: int
    sending: int
    wait: int
    queued: float
    lead: float


class _Step(NamedTuple):
    block: Block
    pauses: int
    terms: list[Term]
    continues: bool  # the accumulator already holds one more term: the block before


def schedule(blocks: list[Block], zero: Block, pace: Pace) -> list[Instruction]:
    """`blocks` come in the order of need. `zero` is any block, which added twice gives zeros."""
    wrapped = {source for block in blocks for source, shift in block.terms if shift}
    steps = _order(blocks, wrapped, zero, pace)
    last_read = {source: index for index, step in enumerate(steps) for source, _ in step.terms}
    transposed = [block for block in blocks if block.route is Route.TRANSPOSER]
    program: list[Instruction] = []
    scratch: dict[Block, int] = {}
    for index, (block, pauses, terms, continues) in enumerate(steps):
        if block in last_read:
            scratch[block] = next(free for free in count() if free not in scratch.values())
        adding = Action(wraps=block in wrapped)
        actions = [adding] * (len(terms) - 1)
        closes = transposed[-1:] == [block]
        ending = {"target": scratch.get(block), "route": block.route, "length": block.length}
        actions.append(replace(adding, closes=closes, **ending))  # type: ignore[arg-type]
        actions[0] = replace(actions[0], clears=not continues)
        program += [Instruction(Action(pauses=True))] * pauses
        for action, (source, shift) in zip(actions, terms, strict=True):
            number = scratch[source] if source.loaded is None else source.loaded
            program.append(Instruction(action, source.loaded is not None, number, shift))
        scratch = {one: place for one, place in scratch.items() if last_read[one] > index}
    program += [Instruction(Action(drains=True))] * bool(transposed)
    return [*program[:-1], program[-1]._replace(action=replace(program[-1].action, halts=True))]


def _order(blocks: list[Block], wrapped: set[Block], zero: Block, pace: Pace) -> list[_Step]:
    """Blocks that leave keep their order, and go just in time. The others fill the gaps."""
    leaving = [block for block in blocks if block.route in (Route.MESSAGE, Route.PARITY)]
    others = [block for block in blocks if block.route not in (Route.MESSAGE, Route.PARITY)]
    steps: list[_Step] = []
    readable: dict[Block, int] = {}  # by a clock that counts the fewest words
    clock, backlog = 0, 0.0

    def prepared(block: Block) -> _Step | None:
        terms = block.terms or [(zero, 0)] * 2
        if any(source.loaded is None and source not in readable for source, _ in terms):
            return None
        before = steps[-1].block if steps else zero
        continues = (before, 0) in terms and len(terms) > 1 and before.loaded is None
        continues &= not before.length and (before in wrapped or block not in wrapped)
        terms = [term for term in terms if not continues or term != (before, 0)]
        terms.sort(key=lambda term: max(readable.get(term[0], 0), clock))
        each = pace.least_words + (block in wrapped)
        late = (readable.get(source, 0) - clock - each * i for i, (source, _) in enumerate(terms))
        return _Step(block, max(0, *late), terms, continues)

    while leaving or others:
        near = [one for i, one in enumerate(others[:_LOOK_AHEAD]) if not (i and one.route)]
        work = min(filter(None, map(prepared, near)), key=lambda one: one.pauses, default=None)
        step = prepared(leaving[0]) if leaving else None
        if step and work:
            hidden = len(work.terms) * pace.words / pace.sending + pace.lead
            is_due = backlog < min(hidden, pace.queued - 1)
            step = min([step, work] if is_due else [work, step], key=lambda one: one.pauses)
        step = step or work
        assert step is not None
        is_leaving = leaving[:1] == [step.block]
        (leaving if is_leaving else others).remove(step.block)
        steps.append(step)
        wraps = step.block in wrapped
        clock += step.pauses + len(step.terms) * (pace.least_words + wraps)
        readable[step.block] = clock - 1 + pace.wait
        spent = step.pauses + len(step.terms) * (pace.words + wraps)
        backlog = min(max(0, backlog - spent / pace.sending) + is_leaving, pace.queued)
    return steps
