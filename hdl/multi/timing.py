"""On which clocks the core moves, for one code back to back with no stalls.

The components wait for each other, so this is more than a sum. It follows frames through them, and
gives each event its earliest clock. Every latency is the component's own attribute: a 1 here only
means the next clock, or the one before. The tests hold the hardware to the result, clock by clock.
"""

from bisect import bisect_right
from itertools import cycle, pairwise
from typing import NamedTuple

from .datapath import Datapath
from .frame_queue import FrameQueue
from .header import HeaderDecoder
from .intake import Intake
from .loader import Loader
from .output import OutputPath
from .schedule.blocks import Route
from .schedule.code_set import Member
from .schedule.engine import Engine
from .sequencer import Sequencer
from .serializer import Serializer
from .transposer import Transposer
from .trimmer import Trimmer


class Parts(NamedTuple):
    """The core's components, in the order in which a frame meets them."""

    intake: Intake
    header: HeaderDecoder
    loader: Loader
    frames: FrameQueue
    sequencer: Sequencer
    datapath: Datapath
    trimmer: Trimmer
    sender: OutputPath


class _Queue:
    """The words in a `Serializer`: when each took its credit, and when it gave that back."""

    def __init__(self, parts: Parts) -> None:
        self._queue = queue = parts.sender.direct.queue
        self._flight = parts.sequencer.latency + parts.datapath.latency + queue.latency
        self._lag = queue.room_delay + parts.sender.room_delay
        self._reserved, self._returned = list[int](), list[int]()
        self.free = 0  # the first clock on which the next word can be offered

    def room_from(self, clock: int) -> int:
        """`clock` if the sequencer sees room then, or else the next one on which it might."""
        oldest = bisect_right(self._reserved, clock - self._lag) - self._queue.credits
        return clock if oldest < 0 else max(clock, self._returned[oldest] + self._lag)

    def add(self, issued: int) -> int:
        """Returns the clock on which the word is offered. It left the RAM on the one before."""
        offered = max(issued + self._flight, self.free)
        self._reserved.append(issued)
        self._returned.append(offered - 1)
        return offered


class Timing:
    """`input_clocks` and `output_clocks` have an idle core's beats, from the first that it takes.

    `clocks_per_frame` is the longest time between two frames.
    """

    def __init__(self, engine: Engine, member: Member, parts: Parts) -> None:
        self._engine, self._member, self._parts = engine, member, parts
        self._direct, self._across = _Queue(parts), _Queue(parts)
        self._blocked: set[int] = set()  # the clocks on which the loader must wait
        self._slot_free = [0] * engine.slots
        self._loaded = self._finished = -1
        self._direct_from = self._filling_from = self._filled = 0
        # So many frames fill the slots, and then go round them.
        frames = [(self._load(), self._pack(self._run())) for _ in range(2 * engine.slots + 2)]
        taken, offered = frames[0]
        self.input_clocks = [clock - taken[0] for clock in taken]
        self.output_clocks = [clock - taken[0] for clock in offered]
        self.clocks_per_frame = max(b[0] - a[0] for (_, a), (_, b) in pairwise(frames))

    def _load(self) -> list[int]:
        """The intake and the loader. Returns the clocks of the message's beats."""
        width, member = self._engine.width, self._member
        clock = max(self._loaded + 1, self._slot_free.pop(0)) + self._parts.intake.accept_delay
        beats, bits = list[int](), 0
        for chunk in [*_pieces(member.size, width), 0] * len(member.recipe.message):
            clock += 1
            while clock in self._blocked:
                clock += 1
            bits += chunk
            if len(beats) * width < min(bits, member.encoding.k):
                beats.append(clock)
        self._loaded = clock
        return beats

    def _run(self) -> list[tuple[int, int]]:
        """The sequencer. Returns the clock and the bits of each chunk of the codeword."""
        engine, parts, size = self._engine, self._parts, self._member.size
        clock = max(self._finished + 1, self._loaded + parts.frames.latency) + Sequencer.fetching
        warning = parts.sequencer.latency + parts.datapath.blocked_delay
        words, chunks = engine.words(size), list[tuple[int, int]]()
        self._left = self._member.encoding.n
        for action, *_ in engine.programs[self._member.recipe]:
            for word in range(1 if action.pauses or action.drains else words + action.wraps):
                while (later := self._across.room_from(self._direct.room_from(clock))) > clock:
                    clock = later
                rest = (action.length or size) - word * engine.word_bits
                bits = max(0, min(engine.word_bits, rest))
                if action.target is not None:
                    self._blocked.add(clock + warning)
                if action.drains:
                    chunks += self._drain(self._direct.add(clock))
                elif action.route is Route.TRANSPOSER and word < words:
                    self._fill(self._across.add(clock), bits)
                elif action.route and word < words:
                    chunks += self._send(self._direct.add(clock), bits)
                self._finished, clock = clock, clock + 1
        self._slot_free.append(self._finished + parts.frames.room_delay)
        return chunks

    def _send(self, offered: int, bits: int) -> list[tuple[int, int]]:
        """The serializer that feeds the packer. It rests for a clock after a frame."""
        start, sizes = max(offered, self._direct_from), _pieces(bits, self._engine.width) or [0]
        self._direct.free, self._left = start + len(sizes), self._left - bits
        if bits and not self._left:
            self._direct_from = self._direct.free + 1
        return list(enumerate(sizes, start + Serializer.latency))

    def _fill(self, offered: int, bits: int) -> None:
        """The serializer that feeds the transposer."""
        start = max(offered, self._filling_from)
        self._across.free = start + len(_pieces(bits, self._engine.transposer_chunk))
        self._filled = self._across.free + Serializer.latency

    def _drain(self, offered: int) -> list[tuple[int, int]]:
        """The transposer, which sends all that the frame has left."""
        reads = cycle(_pieces(self._member.recipe.transposed, self._engine.transposer_lanes))
        start, sizes = max(offered, self._filled) + Transposer.start_delay, []
        while self._left:
            sizes.append(min(self._left, next(reads)))
            self._left -= sizes[-1]
        chunks = list(enumerate(sizes, start + Transposer.latency))
        drained = chunks[-1][0] if chunks else start + Transposer.drained_delay
        self._direct.free = self._filling_from = drained + 1
        return chunks

    def _pack(self, chunks: list[tuple[int, int]]) -> list[int]:
        """The packer. Returns the clocks of the codeword's beats."""
        width, latency = self._engine.width, self._parts.sender.latency
        beats, fill, last = [], 0, 0
        for clock, bits in chunks:
            fill += bits
            if bits:
                last = clock + latency + (fill > width)
            if fill >= width:
                beats.append(clock + latency)
                fill -= width
        return beats + [last] * bool(fill)


def _pieces(total: int, most: int) -> list[int]:
    return [min(most, total - done) for done in range(0, total, most)]
