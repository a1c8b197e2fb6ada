# amaranth: UnusedElaboratable=no
"""From a packet's fields to a job for each stage."""

from collections.abc import Mapping
from typing import Any

from amaranth.hdl import Cat, Module, Signal, Value, ValueLike
from amaranth.lib import data, wiring
from amaranth.lib.fifo import SyncFIFOBuffered
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay
from ..blocks.rom import BLOCK_RAM_LATENCY
from .worksheet import Worksheet

_JOBS = 9  # more than the blocks that a chain holds at once
_ROOM_DELAY = 2  # from a push, to the register that says if there is room for another


class Planner(wiring.Component):
    """A chain writes its sums on two worksheets, and says which job each result goes into.

    `start` runs the `packet` sheet on `fields`, and `settled` pulses with `in_range` and `length`.
    If it is in range, the packet's jobs are queued. The `block` sheet then runs for each `index`
    below the count, and queues that block's jobs. A full queue holds it up. `room` is high while
    another packet may start, and until then `fields` must hold.

    If the core `is_large`, its parts lie far apart. Tables and the jobs' handshakes then get a
    further register, and two clocks are lost between jobs.
    """

    def __init__(
        self,
        stages: Mapping[str, Any],
        fields: data.Layout,
        most_bits: int,
        most_blocks: int,
        is_large: bool = False,
    ) -> None:
        super().__init__(
            {
                "start": In(1),
                "fields": In(fields),
                "room": Out(1),
                "settled": Out(1),
                "in_range": Out(1),
                "length": Out(range(most_bits + 1)),
            }
        )
        self._m = m = Module()
        self._stages, self._is_large = stages, is_large
        self._accept, self._next = Signal(name="accept"), Signal(name="next_block")
        self._issue = Signal(name="issue")
        self._rooms: list[Value] = []
        self.index = Signal(range(max(2, most_blocks)), reset_less=True)
        self.closes = Signal(reset_less=True)  # the block is its packet's last
        self.packet = Worksheet(m, "packet", self.start, BLOCK_RAM_LATENCY + is_large)
        self.block = Worksheet(m, "block", self._next)

    def keep(self, name: str, sink: Any, value: ValueLike = 0, **fields: ValueLike) -> None:
        """Queue `value` for the stream `sink`, once a packet. Or `fields`, and 0 for the rest."""
        self._queue(name, sink, value, fields, self._accept)

    def for_packet(self, name: str, value: ValueLike = 0, **fields: ValueLike) -> None:
        """The same, as the job of the stage `name`, unless that is false and so left out."""
        if stage := self._stages[name]:
            self.keep(name, stage.job, value, **fields)

    def for_block(self, name: str, value: ValueLike = 0, **fields: ValueLike) -> None:
        """The same for each block."""
        if stage := self._stages[name]:
            self._queue(name, stage.job, value, fields, self._issue)

    def _queue(
        self, name: str, job: Any, value: Any, fields: Mapping[str, ValueLike], push: Value
    ) -> None:
        if fields:
            value = Signal(job.payload.shape(), name=f"{name}_planned")
            self._m.d.comb += [value[key].eq(one) for key, one in fields.items()]
        queue = SyncFIFOBuffered(width=len(Value.cast(job.payload)), depth=_JOBS)
        self._m.submodules[f"{name}_jobs"] = queue
        self._rooms.append(queue.w_rdy)
        offers, pops = queue.r_rdy, job.ready
        if self._is_large:
            pops = delay(self._m, f"{name}_taken", job.valid & job.ready, 1, reset_to=0)
            offers &= ~(job.valid & job.ready) & ~pops
            offers = delay(self._m, f"{name}_offered", offers, 1, reset_to=0)
        self._m.d.comb += [
            queue.w_en.eq(push),
            queue.w_data.eq(value),
            Value.cast(job.payload).eq(queue.r_data),
            job.valid.eq(offers),
            queue.r_en.eq(pops),
        ]

    def finish(self, in_range: Value, length: Value, blocks: ValueLike) -> None:
        """Call it once, after all the rest."""
        m, packet = self._m, self.packet
        in_range = packet.let("is_in_range", in_range)
        room = delay(m, "queues_have_room", Cat(self._rooms).all(), _ROOM_DELAY - 1, reset_to=0)
        busy = Signal()  # from `start` to the last job
        waiting = Signal()  # for room
        pushed = delay(m, "pushed", self._accept | self._issue, _ROOM_DELAY, reset_to=0)
        was_last = delay(m, "was_last", self._issue & self.closes, _ROOM_DELAY, reset_to=0)
        left = Signal(len(self.index), reset_less=True)
        m.d.comb += [
            self.settled.eq(packet.done),
            self.in_range.eq(in_range),
            self.length.eq(length),
            self.room.eq(room & ~busy),
            self._accept.eq(packet.done & in_range),
            self._issue.eq(delay(m, "planned", self.block.done, 1, reset_to=0)),
        ]
        m.d.sync += [
            busy.eq(self.start | busy & ~was_last & ~(packet.done & ~in_range)),
            waiting.eq(pushed & ~was_last | waiting & ~room),
            self._next.eq(waiting & room),
            self.closes.eq(left == 0),
        ]
        with m.If(self._accept):
            m.d.sync += [self.index.eq(0), left.eq(Value.cast(blocks) - 1)]
        with m.Elif(self._issue):
            m.d.sync += [self.index.eq(self.index + 1), left.eq(left - 1)]

    def elaborate(self, platform: object) -> Module:
        return self._m
