"""The engine's instructions."""

from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from .blocks import Block, Route
from .order import Turn


@dataclass(frozen=True)
class Action:
    """What an instruction does besides adding its term to the accumulator.

    `clears` starts a new sum, and `wraps` also computes the wrap word, for a result to be shifted.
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


def assemble(turns: list[Turn]) -> list[Instruction]:
    """A scratch block is free again once its last reader is done."""
    last_read = {source: index for index, turn in enumerate(turns) for source, _ in turn.terms}
    transposed = [turn.block for turn in turns if turn.block.route is Route.TRANSPOSER]
    program: list[Instruction] = []
    scratch: dict[Block, int] = {}
    for index, (block, pauses, terms, continues, wraps) in enumerate(turns):
        if block in last_read:
            scratch[block] = next(free for free in count() if free not in scratch.values())
        adding = Action(wraps=wraps)
        actions = [adding] * (len(terms) - 1)
        target, closes = scratch.get(block), transposed[-1:] == [block]
        actions.append(Action(False, wraps, target, block.route, block.length, closes))
        actions[0] = replace(actions[0], clears=not continues)
        program += [Instruction(Action(pauses=True))] * pauses
        for action, (source, shift) in zip(actions, terms, strict=True):
            number = scratch[source] if source.loaded is None else source.loaded
            program.append(Instruction(action, source.loaded is not None, number, shift))
        scratch = {one: place for one, place in scratch.items() if last_read[one] > index}
    program += [Instruction(Action(drains=True))] * bool(transposed)
    return [*program[:-1], program[-1]._replace(action=replace(program[-1].action, halts=True))]
