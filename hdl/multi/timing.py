"""On which clocks the core moves, for one code back to back with no stalls.

Each block's rule is stated again here, as the earliest clock for each step. The tests hold the
hardware to it clock by clock.
"""

from dataclasses import dataclass, field
from itertools import pairwise

from ..blocks.output_queue import OutputQueue
from .schedule.blocks import Route
from .schedule.code_set import Member
from .schedule.engine import QUEUE_WORDS, Engine
from .sequencer import Sequencer
from .transposer import Transposer

_CREDIT_RETURN = 3  # clocks from a word's leaving the queue's RAM to the sequencer's seeing room
_CREDIT_SPENT = 3  # clocks from a reservation to the same


@dataclass(frozen=True)
class Latencies:
    header: int
    loader: int
    commit: int
    release: int
    summing: int
    packing: int


@dataclass(frozen=True)
class Timing:
    """An idle core's beats, from the first that it takes, and the longest time between frames."""

    input_clocks: list[int]
    output_clocks: list[int]
    clocks_per_frame: int


@dataclass
class _Queue:
    """A `Serializer`: when each word was reserved and was fetched from its RAM."""

    reserved: list[int] = field(default_factory=list)
    fetched: list[int] = field(default_factory=list)
    free: int = 0  # the first clock on which the next word can be passed on

    def room_from(self, clock: int) -> int:
        while True:
            seen = len(self.reserved) - sum(
                one > clock - _CREDIT_SPENT for one in self.reserved[-3:]
            )
            oldest = seen - (QUEUE_WORDS - 2)
            if oldest < 0 or self.fetched[oldest] + _CREDIT_RETURN <= clock:
                return clock
            clock = self.fetched[oldest] + _CREDIT_RETURN

    def add(self, clock: int, flight: int) -> int:
        """Returns the clock on which the word is offered."""
        self.reserved.append(clock)
        offered = max(clock + flight + OutputQueue.latency, self.free)
        self.fetched.append(offered - 1)
        return offered


class _Run:
    def __init__(self, engine: Engine, member: Member, latencies: Latencies) -> None:
        self._engine, self._member, self._latencies = engine, member, latencies
        self._direct, self._across = _Queue(), _Queue()
        self._blocked: set[int] = set()
        self._released: list[int] = []
        self._loaded = self._finished = -1
        self._direct_from = self._filling_from = self._filled = self._sent = 0

    def load(self) -> list[int]:
        """Returns the clocks of the message's beats."""
        width, size, slots = self._engine.width, self._member.size, self._engine.slots
        begin = self._loaded + 1
        if len(self._released) >= slots:
            begin = max(begin, self._released[-slots] + 2)
        clock, beats, bits = begin + self._latencies.header + 1, list[int](), 0
        chunks = [min(width, size - start) for start in range(0, size, width)]
        for chunk in [*chunks, 0] * len(self._member.recipe.message):
            clock += 1
            while clock in self._blocked:
                clock += 1
            bits += chunk
            if len(beats) * width < min(bits, self._member.encoding.k):
                beats.append(clock)
        self._loaded = clock
        return beats

    def compute(self) -> list[tuple[int, int]]:
        """Returns the clock and the bits of each chunk of the codeword."""
        engine, latencies, size = self._engine, self._latencies, self._member.size
        clock = max(self._finished, self._loaded + latencies.commit) + Sequencer.fetching
        words, chunks, flight = engine.words(size), list[tuple[int, int]](), 1 + latencies.summing
        for action, *_ in engine.programs[self._member.recipe]:
            for word in range(1 if action.pauses or action.drains else words + action.wraps):
                clock += 1
                while clock < (
                    later := max(self._direct.room_from(clock), self._across.room_from(clock))
                ):
                    clock = later
                bits = max(
                    0, min(engine.word_bits, (action.length or size) - word * engine.word_bits)
                )
                if action.target is not None:
                    self._blocked.add(clock + flight - latencies.loader)
                if action.drains:
                    chunks += self._drain(
                        self._direct.add(clock, flight), sum(b for _, b in chunks)
                    )
                elif action.route is Route.TRANSPOSER and word < words:
                    start = max(self._across.add(clock, flight), self._filling_from)
                    self._filled = self._across.free = start - (-bits // engine.transposer_chunk)
                elif action.route and word < words:
                    chunks += self._send(self._direct.add(clock, flight), bits, chunks)
        self._finished = clock
        self._released.append(clock + latencies.release)
        return chunks

    def _send(
        self, offered: int, bits: int, before: list[tuple[int, int]]
    ) -> list[tuple[int, int]]:
        width, start = self._engine.width, max(offered, self._direct_from)
        sizes = [min(width, bits - done) for done in range(0, bits, width)] or [0]
        self._direct.free = start + len(sizes)
        self._sent = (self._sent if before else 0) + bits
        if bits and self._sent == self._member.encoding.n:
            self._direct_from = self._direct.free + 1
        return [(start + 1 + index, one) for index, one in enumerate(sizes)]

    def _drain(self, offered: int, sent: int) -> list[tuple[int, int]]:
        lanes, blocks = self._engine.transposer_lanes, self._member.recipe.transposed
        column = [min(lanes, blocks - done) for done in range(0, blocks, lanes)]
        clock, left = max(offered, self._filled + 1) + 2, self._member.encoding.n - sent
        chunks: list[tuple[int, int]] = []
        while left:
            bits = min(left, column[len(chunks) % len(column)])
            chunks.append((clock + len(chunks) + Transposer.latency, bits))
            left -= bits
        drained = clock + len(chunks) + bool(chunks) + Transposer.latency - 2
        self._direct.free = self._filling_from = drained + 1
        return chunks


def time_frames(engine: Engine, member: Member, latencies: Latencies) -> Timing:
    run, frames = _Run(engine, member, latencies), []
    for _ in range(2 * engine.slots + 2):
        frames.append((run.load(), _beats(run.compute(), engine.width, latencies.packing)))
    taken, offered = frames[0]
    starts = [beats[0] for _, beats in frames]
    return Timing(
        [clock - taken[0] for clock in taken],
        [clock - taken[0] for clock in offered],
        max(later - earlier for earlier, later in pairwise(starts)),
    )


def _beats(chunks: list[tuple[int, int]], width: int, packing: int) -> list[int]:
    beats, fill, last = [], 0, 0
    for clock, bits in chunks:
        fill += bits
        if bits:
            last = clock + packing + (fill > width)
        if fill >= width:
            beats.append(clock + packing)
            fill -= width
    return beats + [last] * bool(fill)
