"""All the tables of one decoder, and the speed and the size that follow from them."""

from functools import cached_property
from itertools import pairwise

from ....model.decoding.arithmetic import Arithmetic
from ...facts import beats
from ...logic.size import LUT_RAM_DEPTH, Size
from .layout import Layout
from .memories import Store, buffer_latency, frame_buffer, ram_size
from .pipeline import START_LATENCY, SUM_LATENCY, VERDICT_LATENCY
from .program import Program
from .regrouping import Regrouping, loading, sending
from .shifts import shifter_stages

SAID_BITS = 4  # a sign and a class
REGROUPER_LATENCY = 2
# From the loader's step until its chunk stands at the shift register.
LOADER_LATENCY = 1 + REGROUPER_LATENCY
_QUEUE_LATENCY = 2
_FRAMES_TIMED = 32
# From routed cores: a lane without its RAMs and its share of the shifter, and all that is no lane.
_LANE, _REST = Size(luts=70, flip_flops=85), Size(luts=900, flip_flops=600, block_rams=1)


def out_width_for(width: int) -> int:
    """Whole bytes, with a bit for each LLR of an input beat."""
    return 8 * beats(width, 64)


class Design:
    def __init__(self, layout: Layout, arithmetic: Arithmetic, width: int) -> None:
        self.layout, self.arithmetic, self.width = layout, arithmetic, width
        self.decision_words = len(layout.message_blocks) * layout.turns

    @cached_property
    def program(self) -> Program:
        return Program(self.layout)

    @cached_property
    def loading(self) -> Regrouping:
        return loading(self.layout, self.width // 8)

    @cached_property
    def sending(self) -> Regrouping:
        return sending(self.layout, out_width_for(self.width))

    @property
    def sender_latency(self) -> int:
        """From the sender's step until its beat stands at the queue."""
        return buffer_latency(self.decision_words) + REGROUPER_LATENCY

    def output_starts(self, iterations: int) -> list[int]:
        """When the sender starts on each of a run of frames that all take so many iterations.

        This follows `Sequencer`: an exchange starts a clock after the engine is idle and has work.
        """
        heard = self.program.pipeline.heard
        exchange = START_LATENCY + self.layout.words + heard
        decode = START_LATENCY + self.program.last_write(iterations) + heard
        decode += SUM_LATENCY + VERDICT_LATENCY
        load = len(self.loading.steps) + LOADER_LATENCY
        idle, full, free, has_result = 0, load, 0, False
        starts: list[int] = []
        while len(starts) < _FRAMES_TIMED:
            start = max(idle, free if has_result else full) + 1
            if has_result:
                starts.append(start + exchange)
                free = start + exchange + len(self.sending.steps)
            has_result = full <= start
            idle = start + (decode if has_result else exchange)
            if has_result:
                full = start + exchange + load
        return starts

    def clocks_per_frame(self, iterations: int) -> int:
        return max(later - earlier for earlier, later in pairwise(self.output_starts(iterations)))

    def output_clocks(self) -> list[int]:
        """When an idle core offers each beat of a frame that takes every iteration."""
        start = self.output_starts(self.arithmetic.iterations)[0]
        start += self.sender_latency + _QUEUE_LATENCY
        return [start + clock for clock, step in enumerate(self.sending.steps) if step.emits]

    def least_size(self) -> Size:
        """An estimate that needs no schedule."""
        return self._size(Store([], 0, LUT_RAM_DEPTH), frame_buffer(self.layout.visits))

    def size(self) -> Size:
        """A closer estimate."""
        return self._size(self.program.fifo, self.program.said)

    def _size(self, fifo: Store, said: Store) -> Size:
        layout, lanes, block = self.layout, self.layout.lanes, self.layout.block_size
        belief_bits, llr_bits = self.arithmetic.belief_bits, self.arithmetic.kept_bits
        stages = shifter_stages(layout.spread.shape)
        shifter = Size(sum(map(len, stages)), sum(stage[0].bits for stage in stages if stage))
        return (
            _REST
            + (_LANE + shifter * belief_bits) * lanes
            + ram_size(layout.words, lanes * belief_bits)
            + frame_buffer(layout.words).size(lanes * llr_bits)
            + frame_buffer(self.decision_words).size(lanes)
            + said.size(lanes * SAID_BITS)
            + fifo.size(lanes * (belief_bits + 2))
            + Size(block + (block - lanes) * llr_bits * 0.75, block * (llr_bits + 1))
        )
