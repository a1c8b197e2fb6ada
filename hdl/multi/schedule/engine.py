"""The size of the engine that a set of codes needs, and each code's program for it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from ....model.encoding.encoding import Encoding
from ....runtime.errors import InputError
from ...logic.size import CELLS_A_BLOCK_RAM, RAM_SHAPES
from .code_set import Member, Recipe, members_of
from .order import Pace, best_order
from .program import Action, Instruction, assemble

MAX_RAM_BITS = 2**21
QUEUE_WORDS = 16  # in a serializer: the depth of a LUT RAM
# Where the search for the word's width ends. 5G's largest block has 384 bits.
_MOST_WORD_BITS = 384
_MOST_BEATS_A_WORD = 16
_ADDRESSING = 10  # about the clocks that a credit is out for, besides those in the RAM and after it
_MOST_SLOTS = 4
_MOST_TRANSPOSER_LANES = 16
# What the engine takes in cells besides block RAM: for each bit of its word, and for all the rest.
_BIT_CELLS, _OTHER_CELLS = 16, 3500


@dataclass(frozen=True)
class Engine:
    """It takes beats of `width` bits, and adds `word_bits` bits on each clock.

    Its RAM has `scratch` blocks, and then slots of `message_blocks` blocks for the messages that
    are loaded or in use. A block takes `stride` words: its wrap word, which has its last
    `word_bits` bits, and then its bits from the start.
    """

    width: int
    word_bits: int
    members: list[Member]
    programs: dict[Recipe, list[Instruction]]
    cuts: bool  # whether it stores any block of which only the first bits count

    def words(self, size: int) -> int:
        return -(-size // self.word_bits)

    @cached_property
    def largest(self) -> int:
        return max(member.size for member in self.members)

    @property
    def stride(self) -> int:
        return 1 + self.words(self.largest)

    @cached_property
    def actions(self) -> list[Action]:
        return list(
            dict.fromkeys(one.action for program in self.programs.values() for one in program)
        )

    @cached_property
    def scratch(self) -> int:
        return 1 + max((one.target for one in self.actions if one.target is not None), default=-1)

    @cached_property
    def message_blocks(self) -> int:
        return max(len(recipe.message) for recipe in self.programs)

    def ram_words(self, slots: int) -> int:
        """A read takes a word more than it may need."""
        return (self.scratch + slots * self.message_blocks) * self.stride + 1

    @cached_property
    def slots(self) -> int:
        """Two, or more where they take no more block RAM."""
        choices = range(_MOST_SLOTS, 1, -1)
        return min(choices, key=lambda slots: _ram_blocks(self.word_bits, self.ram_words(slots)))

    @cached_property
    def reduction_steps(self) -> int:
        """The bits of the largest quotient of a stored shift and a code's size."""
        return max(((max(one.sizes) - 1) // min(one.sizes)).bit_length() for one in self.programs)

    @cached_property
    def transposed(self) -> int:
        """The most blocks that a code sends through the transposer."""
        return max(recipe.transposed for recipe in self.programs)

    @property
    def transposer_lanes(self) -> int:
        """The blocks that it reads on each clock."""
        return min(self.width, _MOST_TRANSPOSER_LANES)

    @property
    def transposer_chunk(self) -> int:
        """The bits that it writes on each clock: about twice as many, and a part of a word."""
        most = 9 * self.transposer_lanes // 4
        return next(bits for bits in range(most, 0, -1) if self.word_bits % bits == 0)


def schedule_engine(
    encodings: Sequence[Encoding], width: int, wait: Callable[[int, bool], int]
) -> Engine:
    """`wait` gives the clocks until a stored block can be read, from `word_bits` and `cuts`."""
    members = members_of(encodings)
    word_bits = _choose_word_bits(members, width)
    cuts = any(one.length and not one.route for member in members for one in member.recipe.blocks)
    programs = {}
    for recipe in dict.fromkeys(member.recipe for member in members):
        words, least_words = (-(-of(recipe.sizes) // word_bits) for of in (max, min))
        sending, waiting = -(-max(recipe.sizes) // width), wait(word_bits, cuts)
        pace = Pace(words, least_words, sending, waiting, QUEUE_WORDS - 2, waiting + _ADDRESSING)
        programs[recipe] = assemble(best_order(recipe.blocks, recipe.message[0], pace))
    engine = Engine(width, word_bits, members, programs, cuts)
    if (bits := engine.ram_words(engine.slots) * word_bits) > MAX_RAM_BITS:
        widest = max(members, key=lambda one: one.size).encoding.code.name
        raise InputError(
            f"multi would need {bits:,} bits of RAM, over the limit of {MAX_RAM_BITS:,}: every "
            f"block takes as much room as one of {widest}. Give that code a core of its own."
        )
    return engine


def _ram_blocks(word_bits: int, words: int) -> int:
    """The words lie in two banks."""
    return 2 * min(-(-word_bits // width) * -(-words // (2 * depth)) for width, depth in RAM_SHAPES)


def _choose_word_bits(members: Sequence[Member], width: int) -> int:
    """The multiple of `width` that is likely to give the most bits a clock for each cell.

    A code counts by its length, so the long ones decide.
    """
    largest = max(member.size for member in members)
    # Two slots, and a guess at the scratch blocks, which only the programs will tell.
    blocks = 2 * max(len(member.recipe.message) for member in members) + 8

    def cost(word_bits: int) -> float:
        clocks = sum(
            max(one.recipe.terms * -(-one.size // word_bits), one.encoding.n / width)
            * one.encoding.k
            for one in members
        )
        rams = _ram_blocks(word_bits, blocks * (1 + -(-largest // word_bits)))
        return clocks * (_OTHER_CELLS + _BIT_CELLS * word_bits + CELLS_A_BLOCK_RAM * rams)

    most = max(width, min(largest + width - 1, _MOST_WORD_BITS, _MOST_BEATS_A_WORD * width))
    return min(range(width, most + 1, width), key=cost)
