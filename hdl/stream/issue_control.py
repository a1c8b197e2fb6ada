"""What the pipeline starts on each clock."""

from amaranth.hdl import Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from ..blocks.counters import StepCounter
from ..blocks.delay import delay
from ..blocks.naming import add_blocks
from .steps import step_signature


class IssueControl(wiring.Component):
    """Issues a frame's steps: those of the `message`, and then `tail_beats` of the `tail`.

    `allow`, `take`, `count` and `last` face a `MessageFramer`. The first `prefill_beats` beats only
    fill the buffer, and may come during the tail of the frame before. Each later one is a message
    step. So 4 message beats and 3 of the tail take 6 clocks, not 7:

        take     m0  m1  m2  m3  m0          m1
        message      ●   ●   ●               ●      the first adds both m0 and m1
        tail                     ●   ●   ●

    `head` marks the message steps that send a codeword beat: all, or with `single_step` none.
    `send` marks every step that sends one, `complete` the message's last beat, and `ending` the
    tail's last step. All come on the clock of the step.

    Nothing is taken or issued while `room` is low, which is the only way in which the pipeline
    waits. With `early_room`, `room` is for the next clock, and `allow` then comes from one
    flip-flop.
    """

    def __init__(
        self,
        in_beats: int,
        prefill_beats: int,
        tail_beats: int,
        single_step: bool,
        early_room: bool = False,
    ) -> None:
        self._prefill_beats, self._tail_beats = prefill_beats, tail_beats
        self._single_step, self._early_room = single_step, early_room
        super().__init__(
            {
                "allow": Out(1),
                "take": In(1),
                "count": In(range(max(2, in_beats))),
                "last": In(1),
                "room": In(1),
                "message": Out(step_signature(in_beats)),
                "tail": Out(step_signature(tail_beats)),
                **dict.fromkeys(["head", "send", "complete", "ending"], Out(1)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        counter = StepCounter(self._tail_beats)
        add_blocks(m, counter=counter)
        # A single step replaces the state, so it may come with the last read of the frame before.
        free = ~counter.busy | counter.last if self._single_step else ~counter.busy
        filling, free_next = Const(0), ~(self.complete | counter.busy & ~counter.ending)
        if self._prefill_beats:
            filling = Signal(init=1)
            # While it fills the count is small, so its low bits are enough.
            full = self.count[: ceil_log2(self._prefill_beats)] == self._prefill_beats - 1
            m.d.sync += filling.eq(Mux(self.take, Mux(filling, ~full, self.last), filling))
            if self._single_step:
                free |= filling
            else:
                # `free | filling` from one flip-flop, which leaves the framer's `take` one LUT.
                free = Signal(init=1)
                must_wait = self.take & filling & full & counter.busy
                free_next = counter.ending | free & ~must_wait
                m.d.sync += free.eq(free_next)
        room, allow = self.room, self.room & free
        if self._early_room:
            assert not self._single_step
            room = delay(m, "has_room", self.room, 1, reset_to=1)
            allow = delay(m, "allowed", self.room & free_next, 1, reset_to=1)
        m.d.comb += [
            self.allow.eq(allow),
            self.message.count.eq(self.count),
            self.message.valid.eq(self.take & ~filling),
            self.complete.eq(self.take & self.last),
            counter.start.eq(self.complete),
            counter.allow.eq(room),
            self.tail.count.eq(counter.count),
            self.tail.valid.eq(counter.step),
            self.ending.eq(counter.ending),
            self.head.eq(0 if self._single_step else self.message.valid),
            self.send.eq(self.head | self.tail.valid),
        ]
        return m
