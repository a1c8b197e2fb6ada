"""A port's way through a frame. `schedule/walk.py` has the words and a picture."""

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..blocks.counters import Countdown, stepped
from ..blocks.delay import delay
from ..blocks.rom import lookup
from ..blocks.tables import Table
from ..stages.streams import add_skid_buffer
from .job import Jobs, times
from .schedule.walk import Walk


class Walker(wiring.Component):
    """Two clocks after `start` it offers the first `piece` of the `job`, and then one each clock.

    A piece is a `whole` chunk, or the position at `offset` in it. It `takes` items of the stream,
    or is `known` to be 0, or neither. It `extends` the frame if an optional block follows, and is
    `across` in DVB's parity. A stall of `piece` holds it all.
    """

    def __init__(self, walk: Walk, jobs: Jobs) -> None:
        self._walk, self._jobs, self._chunk = walk, jobs, walk.chunk // walk.grain
        flags = ["whole", "takes", "known", "closes_chunk", "closes_tile", "across", "extends"]
        piece = {"offset": range(max(2, self._chunk)), **dict.fromkeys([*flags, "last"], 1)}
        super().__init__(
            {
                "job": In(jobs.layout),
                "start": In(1),
                "piece": Out(stream.Signature(data.StructLayout(piece))),
            }
        )
        self._job, self._steps, self._whole = jobs.columns(self.job), Signal(), Signal()
        self._steps.name, self._whole.name = "steps", "whole"
        self._has_chunks: list[Value] = []

    def _countdown(self, name: str, most: int) -> Countdown:
        return Countdown(name, most // self._walk.grain, self._chunk)

    def _grains(self, items: Value) -> Value:
        return items.shift_right(self._walk.grain.bit_length() - 1)

    def _quota(self, m: Module, name: str, counts: Value) -> tuple[Value, Value]:
        """Of the job's items of that name: whether all are gone, and whether the last goes now."""
        items, left = self._job[name], self._countdown(f"{name}_left", self._jobs.most[name])
        is_spent, ends = Signal(name=f"{name}_is_spent"), counts & left.ends(self._whole)
        self._has_chunks.append(is_spent | left.has_chunk)
        with m.If(self.start):
            m.d.sync += [left.load(self._grains(items)), is_spent.eq(items == 0)]
        with m.Elif(self._steps & counts):
            m.d.sync += [left.step(self._whole), is_spent.eq(is_spent | ends)]
        return is_spent, ends

    def _kind(self, m: Module, closes_block: Value) -> Value:
        """Of the present run."""
        walk, runs = self._walk, Table(self._walk.runs)
        if len(runs.values["kind"]) == 1:
            return Const(runs.values["kind"][0], 3)
        first = self._job["first_sent_run" if walk.sends else "first_loaded_run"]
        index, kind = Signal(range(len(runs.words) + 1)), Signal(3, reset_less=True)
        at = Signal.like(index)
        m.d.comb += at.eq(Mux(self.start, first, index))
        run = runs.columns(lookup(m, "runs", runs.words, runs.layout.size, at))
        most = runs.values["length"][-1]
        if walk.by_blocks:
            left, counts = Countdown("run_left", most), closes_block
        else:
            left, counts = Countdown("run_left", most, self._chunk), Const(1)
            self._has_chunks.append(left.has_chunk)
        with m.If(self.start | self._steps & counts & left.ends(self._whole)):
            m.d.sync += [left.load(run["length"]), kind.eq(run["kind"]), index.eq(at + 1)]
        with m.Elif(self._steps & counts):
            m.d.sync += left.step(self._whole)
        return kind

    def elaborate(self, platform: object) -> Module:
        m, walk, jobs, job = Module(), self._walk, self._jobs, self._job
        start, steps, whole, piece = self.start, self._steps, self._whole, self.piece
        closes_chunk, closes_tile, closes_block = Signal(), Signal(), Signal()
        blocks = Countdown("blocks_left", walk.full_blocks or jobs.most["blocks"])
        size, across = job["size"], Signal()
        chunks = jobs.by("turns", job, lambda turns: turns * walk.chunks_a_turn)
        next_size, next_chunks = size, chunks
        if jobs.most["across"] and not walk.sends:
            crosses = delay(m, "crosses", (blocks.left == 0) & (job["across"] != 0), 1)
            next_size = delay(m, "next_size", Mux(crosses, job["last_size"], size), 1)
            is_across = Mux(closes_block, crosses, across)
            next_chunks = Mux(is_across, times(job["last_turns"], walk.chunks_a_turn), chunks)
            with m.If(start | steps):
                m.d.sync += across.eq(is_across & ~start)

        block = self._countdown("block_left", max(jobs.most["size"], jobs.most["last_size"]))
        tile, offset = (
            Countdown("tile_left", walk.most_turns * walk.chunks_a_turn),
            Signal.like(piece.p.offset),
        )
        self._has_chunks += [block.has_chunk, offset == 0]
        m.d.comb += [
            closes_block.eq(block.ends(whole)),
            closes_chunk.eq(whole | (offset == self._chunk - 1) | closes_block),
            closes_tile.eq(closes_chunk & (walk.is_direct | tile.is_last) | closes_block),
        ]
        with m.If(start):
            m.d.sync += [block.load(self._grains(size)), tile.load(chunks), offset.eq(0)]
            m.d.sync += blocks.load(walk.full_blocks or job["blocks"])
        with m.Elif(steps):
            m.d.sync += [block.step(whole), offset.eq(Mux(closes_chunk, 0, stepped(offset)))]
            with m.If(closes_tile):
                m.d.sync += tile.load(next_chunks)
            with m.Elif(closes_chunk):
                m.d.sync += tile.step()
            with m.If(closes_block):
                m.d.sync += block.load(self._grains(next_size))
            with m.If(closes_block & ~blocks.is_last):
                m.d.sync += blocks.step()

        takes, shortens, known = self._kind(m, closes_block)
        last = could_end = closes_block & blocks.is_last
        if walk.sends and not walk.full_blocks:
            _, last = self._quota(m, "message", takes)
        elif walk.has_quotas:
            is_filler = shortens & self._quota(m, "sent_message", shortens)[0]
            takes, known = takes & ~is_filler, known | is_filler
            is_punctured, ends = self._quota(m, "received", takes)
            takes, last = takes & ~is_punctured, could_end & (is_punctured | ends)

        walking, advances = Signal(), ~piece.valid | piece.ready
        if walk.has_fields:  # Its quotas make a step too slow to wait for the stall.
            advances = (buffered := add_skid_buffer(m, piece)).ready
        m.d.comb += [
            whole.eq(Cat(self._has_chunks).all() if self._chunk > 1 else 1),
            steps.eq(walking & advances),
        ]
        m.d.sync += walking.eq(start | walking & ~(advances & last))
        flags = Cat(whole, takes, known, closes_chunk, closes_tile, across, could_end & ~last, last)
        if walk.has_fields:
            m.d.comb += [buffered.payload.eq(Cat(offset, flags)), buffered.valid.eq(walking)]
        else:
            m.d.comb += piece.payload.eq(delay(m, "offered", Cat(offset, flags), 1, advances))
            m.d.sync += piece.valid.eq(walking | ~advances)
        return m
