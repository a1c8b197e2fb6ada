"""The places of a circular buffer that an interleaver's rows stand for."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal, Value, signed
from amaranth.lib import data, stream

from ..blocks.delay import delay
from ..blocks.naming import add_blocks
from .beat_counter import BeatCounter


def rows_job(size: int, rows: int, reach: int) -> stream.Signature:
    job = {"size": range(size + 1), "rows": range(rows + 1), "closes": 1}
    job |= dict.fromkeys(["start", "stride", "columns"], range(reach + 1))
    return stream.Signature(data.StructLayout(job))


class RowWalk:
    """The control that a buffer adds to its module, for a `rows_job`.

    Item j of row i is at (`start` + i·`stride` + j) mod `size`. The rows take turns, with a beat of
    `width` items that starts at `position`, and ends `slack` items before the buffer does. If that
    is negative the beat `wraps`: it comes again, `size` earlier. Otherwise it `steps`. `sizes` has
    its `bits`. The job starts once it `may_start`, and is taken when it is done.
    """

    def __init__(self, m: Module, job: Any, width: int, rows: int, reach: int) -> None:
        self._m, self._job, self._width = m, job, width
        self._counter = BeatCounter(width, reach)
        add_blocks(m, counter=self._counter)
        self.sizes = self._counter.sizes.p
        # The rows move down this list, and the first has its turn.
        shape = signed(reach.bit_length() + 2)
        self._slacks = [Signal(shape, name=f"slack_{row}", reset_less=True) for row in range(rows)]
        self._limit = delay(m, "limit", job.p.size - width, 1).as_signed()
        self.slack, self.position = self._slacks[0], self._limit - self._slacks[0]
        self.is_last_row = Signal(reset_less=True)
        self.wraps = Signal()
        self.steps = Signal()

    def run(self, may_start: Value, may_step: Value, may_wrap: Value | int = 1) -> None:
        m, job, counter, slacks = self._m, self._job, self._counter, self._slacks
        is_last_row, rows = self.is_last_row, len(slacks)
        seeded = Signal.like(self.slack, name="seeded", reset_less=True)
        renewed = Signal(self.slack.shape())
        size = delay(m, "size", job.p.size, 1)
        stride = delay(m, "stride", job.p.stride, 1)
        last_row = delay(m, "last_row", (1 << job.p.rows)[1 : rows + 1], 1)  # one-hot
        row = Signal(rows, init=1)  # one-hot
        turns = Signal()
        is_walking = Signal()  # the state "walk", apart since the handshakes hang on it
        m.d.comb += [
            counter.job.p.bits.eq(job.p.columns),
            counter.job.p.closes.eq(job.p.closes),
            renewed.eq(self.slack + Mux(self.slack[-1], size, -self._width)),
        ]
        with m.If(is_walking):  # the counter has a size ready on every clock
            m.d.comb += [
                self.wraps.eq(may_wrap & self.slack[-1]),
                self.steps.eq(may_step & ~self.slack[-1]),
                turns.eq(self.steps),
                counter.sizes.ready.eq(self.steps & is_last_row),
            ]
        with m.FSM():
            with m.State("idle"), m.If(job.valid & may_start):
                m.next = "start"
            with m.State("start"):
                m.d.comb += counter.job.valid.eq(1)
                m.d.sync += [seeded.eq(self._limit - job.p.start), is_last_row.eq(last_row[0])]
                m.next = "seed"
            with m.State("seed"):
                m.d.comb += [turns.eq(1), renewed.eq(seeded)]
                m.d.sync += [seeded.eq(seeded - stride), is_walking.eq(is_last_row)]
                with m.If(is_last_row):
                    m.next = "walk"
            with m.State("walk"), m.If(counter.sizes.ready & counter.sizes.p.last):
                m.d.sync += is_walking.eq(0)
                m.next = "done"
            with m.State("done"):
                m.d.comb += job.ready.eq(1)
                m.next = "idle"
        with m.If(turns):
            following = Mux(is_last_row, 1, row << 1)
            m.d.sync += [row.eq(following), is_last_row.eq((following & last_row).any())]
            for slack, above, is_top in zip(slacks, [*slacks[1:], renewed], last_row, strict=True):
                m.d.sync += slack.eq(Mux(is_top, renewed, above))
        with m.If(self.wraps):
            m.d.sync += self.slack.eq(renewed)
