"""All the tables of one decoder, and the size that follows from them."""

from collections.abc import Callable, Sequence
from functools import cached_property

from ....model.decoding.arithmetic import Arithmetic
from ....model.decoding.gain import LogGain, Meter
from ....model.encoding.frame_fields import lead_code, most_shortened
from ...contract.facts import beats
from ...logic.size import LUT_RAM_DEPTH, Size, memory_size
from .layout import Layout
from .memories import Store, ram_size
from .metering import Metering
from .pipeline import Pipeline
from .program import Program, turn_bits
from .shifts import axis_bits, shifter_stages
from .staging import Staging, best_staging
from .walk import Walk

# A port keeps up with frames that take this share of the iterations, as they do near the waterfall.
_TYPICAL_SHARE = 2 / 3
# From routed cores: a lane without its RAMs and its share of the shifter, and all that is no lane.
_LANE, _REST = Size(luts=70, flip_flops=75), Size(luts=800, flip_flops=600)
_LOADED_LLR = Size(luts=160, flip_flops=100)  # for each of a chunk


def out_width_for(width: int) -> int:
    """Whole bytes, with a bit for each LLR of an input beat."""
    return 8 * beats(width, 64)


class Design:
    """For the codes of `layouts`. With several, each frame's fields choose one, and its lengths.

    The core's own figures are those of the `lead` code. With `whole_frames`, no frame is shortened
    or punctured, so the loader need not count.
    """

    def __init__(
        self,
        layouts: Sequence[Layout],
        arithmetic: Arithmetic,
        width: int,
        whole_frames: bool = False,
    ) -> None:
        self.layouts, self.arithmetic, self.width = layouts, arithmetic, width
        self.has_fields, self.out_width = len(layouts) > 1, out_width_for(width)
        self._cuts_frames = self.has_fields and not whole_frames
        self.lead = lead_code([one.encoding for one in layouts])
        widest = max(layouts, key=lambda one: one.lanes)
        self.lanes, self.shape = widest.lanes, widest.shape
        self.words = max(one.words for one in layouts)
        self.staged_words = max(one.sent_blocks * one.turns for one in layouts)
        self.message_words = max(one.message_blocks * one.turns for one in layouts)
        self.visits = max(one.visits for one in layouts)
        varies = any(one.lanes != self.lanes for one in layouts)
        self.stages = shifter_stages(self.shape, varies)
        c2v = self.visits, self.lanes * arithmetic.message_bits
        self.pipeline = Pipeline(self.words, self.lanes, len(self.stages), varies, *c2v)
        self.rotation_bits = sum(axis_bits(self.shape))
        assert isinstance(arithmetic.gain, LogGain)
        self.gain = arithmetic.gain
        # The mark of a known bit is no channel value.
        self.llr_bits = arithmetic.posterior_bits if self.has_fields else arithmetic.channel_bits

    @cached_property
    def program(self) -> Program:
        size, bits = self.least_size(), self.lanes * (self.arithmetic.posterior_bits + 2)
        spare = max(0, int(size.luts - size.flip_flops) // bits)
        return Program(self.layouts, self.pipeline, spare)

    @cached_property
    def _decoding_clocks(self) -> int:
        return self.program.listings[self.lead].clocks()[0] * self.arithmetic.iterations

    def _chunk(self, blocks: Callable[[Layout], int], most: int) -> int:
        """A power of two: the least at which a port keeps up."""
        lead, chunk = self.layouts[self.lead], 1
        while blocks(lead) * lead.size > _TYPICAL_SHARE * self._decoding_clocks * chunk:
            chunk *= 2
        return min(chunk, 1 << min(most, self.lanes).bit_length() - 1)

    @cached_property
    def _loaded_chunk(self) -> int:
        return self._chunk(lambda one: one.sent_blocks, self.width // 8)

    @cached_property
    def loading(self) -> Walk:
        sizes = self._loaded_chunk, self.staging.bank_lanes, self.width // 8
        return Walk(self.layouts, *sizes, sends=False, has_quotas=self._cuts_frames)

    @cached_property
    def sending(self) -> Walk:
        chunk = self._chunk(lambda one: 2 * one.message_blocks, self.out_width)
        chunk = max(chunk, self._loaded_chunk)  # for frames that are punctured
        return Walk(
            self.layouts, chunk, chunk, self.out_width, sends=True, has_quotas=self.has_fields
        )

    @cached_property
    def metering(self) -> Metering | None:
        if not isinstance(meter := self.gain.knee, Meter):
            return None
        most = max(one.sent_blocks * beats(one.size, self._loaded_chunk) for one in self.layouts)
        received = max(one.encoding.n for one in self.layouts)
        return Metering(meter, self._loaded_chunk, most, received)

    @cached_property
    def staging(self) -> Staging:
        layout = self.layouts[0]
        span = None if self.has_fields or layout.graph.across else layout.turns
        least = Staging(self.staged_words, self.lanes, self._loaded_chunk, 1, span)
        # DVB's tiles are so long that each of their lanes takes a block RAM.
        widens = not any(one.graph.across for one in self.layouts)
        return best_staging(least, self._size_unstaged, self._decoding_clocks, widens)

    def jobs(self) -> list[dict[str, int]]:
        """For each code, all that the hardware must know of its shortest frame of no `shorten`.

        The loader adds each optional block that a frame turns out to have, with its row.
        """
        jobs = []
        for index, layout in enumerate(self.layouts):
            encoding, optional, turns = layout.encoding, layout.graph.optional, layout.turns
            listing, across = self.program.listings[index], layout.graph.across
            job = {
                "received": encoding.n,
                "message": encoding.k,
                "sent_message": len(encoding.sent_message[0]),
                "most_shorten": most_shortened(encoding),
                "iterations": self.arithmetic.iterations,
                "user": 0,
                "lanes": layout.lanes,
                "turns": turns,
                "size": layout.size,
                "blocks": len(self.loading.blocks(layout)) - optional,
                "across": across,
                "last_size": self.loading.blocks(layout)[-1] * bool(across),
                "last_turns": turns * across,
                "loaded_groups": beats(layout.lanes, self.loading.lanes),
                "sent_groups": beats(layout.lanes, self.sending.lanes),
                "first_loaded_run": self.loading.first_runs[index],
                "first_sent_run": self.sending.first_runs[index],
                "last_word": layout.words - optional * turns - 1,
                "last_staged": (layout.sent_blocks - optional) * turns - 1,
                "last_kept": layout.message_blocks * turns - 1,
                "row_turns": layout.row_turns,
                "turn_bits": turn_bits(layout.row_turns),
                "modulus": listing.modulus * bool(self.program.reductions),
                "first_entry": listing.first_entry,
                "first_row": listing.first_row + optional,
            }
            jobs.append(job)
        return jobs

    def least_size(self) -> Size:
        """An estimate that needs no schedule."""
        entries = max(one.visits // one.row_turns for one in self.layouts)
        staged = Size(block_rams=self.staged_words * self.lanes // 3072)
        return self._size(Store([], 0, LUT_RAM_DEPTH), Store([], 0, self.visits), entries) + staged

    def size(self) -> Size:
        """A closer estimate."""
        return self._size_unstaged + self.staging.size()

    @property
    def _size_unstaged(self) -> Size:
        program = self.program
        size = self._size(program.fifo, program.c2v, len(program.entries))
        return size + _LOADED_LLR * self._loaded_chunk

    def _size(self, fifo: Store, c2v: Store, entries: int) -> Size:
        lanes, bits = self.lanes, self.arithmetic.posterior_bits
        shifter = Size(sum(map(len, self.stages)), len(self.stages)) * (1 + self.pipeline.varies)
        return (
            _REST
            + (_LANE + shifter * bits) * lanes
            + ram_size(self.words, lanes * bits)
            + ram_size(self.message_words, lanes)
            + c2v.size(lanes * self.arithmetic.message_bits)
            + fifo.size(lanes * (bits + 2))
            + memory_size(entries, (self.words * lanes).bit_length())
        )
