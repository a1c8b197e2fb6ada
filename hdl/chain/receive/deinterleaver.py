"""The de-interleaver's wiring. A buffer after it holds the block."""

from collections.abc import Sequence
from functools import reduce
from operator import or_

from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ....model.frame_model import LLR
from ...blocks.delay import delay
from ...stages.streams import add_skid_buffer, bit_stream
from .arithmetic import llrs_of


class Deinterleaver(wiring.Component):
    """Takes packed frames of LLRs, column by column, and sends a beat of each row in turn.

    The `job` has a frame's number of `rows`. If that is among `reversible`, a job that `reverses`
    sends the last row first. Beats leave whole and with no `last`, since the next stage knows the
    columns. One passes on each clock, 4 clocks after its last LLR came. A stall reaches `input`
    after a clock.
    """

    def __init__(self, lanes: int, rows: Sequence[int], reversible: Sequence[int] = ()) -> None:
        self._lanes, self._most = lanes, max(rows)
        self._modes = [(count, 0) for count in rows] + [(count, 1) for count in reversible]
        job = data.StructLayout({"rows": range(self._most + 1), "reverses": 1})
        beats, jobs = bit_stream(LLR * lanes), stream.Signature(job)
        super().__init__({"input": In(beats), "job": In(jobs), "output": Out(beats)})

    def elaborate(self, platform: object) -> Module:
        m, source, job, lanes, most = Module(), self.input, self.job, self._lanes, self._most
        # Two, since the next stage lies by its RAM, which may be far off.
        beat, width = add_skid_buffer(m, add_skid_buffer(m, self.output)), LLR * lanes
        # A group is gathered while the one before leaves. Its last beat is at the top.
        gathered = Signal(most * width, reset_less=True)
        leaving = Signal(most * width, reset_less=True)
        due = Signal(most)  # a 1 for each beat of `leaving`
        count = Signal(range(most + 1), init=1)
        is_gathered = Signal()
        is_filling = Signal()  # a frame's last group, which is short
        is_free = Signal()
        steps = Signal()
        has_room, is_last = job.valid & (~is_gathered | is_free), count == job.p.rows
        has_ended = is_filling | source.p.last
        m.d.comb += [
            is_free.eq(~due[1] & (~due[0] | beat.ready)),
            source.ready.eq(has_room & ~is_filling),
            steps.eq(has_room & (source.valid | is_filling)),
            job.ready.eq(steps & is_last & has_ended),
            beat.valid.eq(due[0]),
            beat.p.data.eq(leaving),
            beat.p.bits.eq(width),
        ]
        m.d.sync += is_gathered.eq(steps & is_last | is_gathered & ~is_free)
        with m.If(steps):
            m.d.sync += [
                gathered.eq(Cat(gathered[width:], source.p.data)),
                count.eq(Mux(is_last, 1, count + 1)),
                is_filling.eq(has_ended & ~is_last),
            ]
        modes = Cat((job.p.rows == rows) & (job.p.reverses == back) for rows, back in self._modes)
        turned, counts = [], []
        for is_chosen, (rows, back) in zip(
            delay(m, "modes", modes, 1, steps), self._modes, strict=True
        ):
            llrs, order = llrs_of(gathered)[-rows * lanes :], range(rows)[:: -1 if back else 1]
            turned.append(Mux(is_chosen, Cat(llrs[row::rows] for row in order), 0))
            counts.append(Mux(is_chosen & is_gathered, 2**rows - 1, 0))
        with m.If(is_free):
            m.d.sync += [leaving.eq(reduce(or_, turned)), due.eq(reduce(or_, counts))]
        with m.Elif(beat.ready):
            m.d.sync += [leaving.eq(leaving[width:]), due.eq(due[1:])]
        return m
