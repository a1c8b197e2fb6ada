"""Keeping the encoding a fixed number of steps ahead of the sending."""

from amaranth.hdl import Module, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.counters import up_or_down
from ..blocks.delay import delay

# Steps that can still come once the count of those that wait has reached its limit.
_ROOM_LAG = 2


class LeadControl(wiring.Component):
    """Both sides take `beats` steps a frame: `encoded` and `sent` mark them, and `_last` the last.

    `ready` lets beat j be sent `latency` clocks after step j + `lead`, or after the frame's last.
    The latter lets a frame drain when no other follows. With a lead of 2 and a latency of 1:

        encoded  0  1  2  3  4  5
        sent              0  1  2  3  4  5

    When sending stalls, `room` falls. It is for the next clock, and keeps the steps that wait to at
    most `backlog`, which is enough for both sides to step on every clock.
    """

    def __init__(self, beats: int, lead: int, latency: int) -> None:
        self._beats, self._lead, self.latency = beats, lead, latency
        self.backlog = lead + latency + 1 + _ROOM_LAG
        super().__init__(
            {
                **dict.fromkeys(["encoded", "encoded_last", "sent", "sent_last"], In(1)),
                **dict.fromkeys(["ready", "room"], Out(1)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        arrived = delay(m, "arrived", self.encoded, self.latency - 1, reset_to=0)
        finished = delay(m, "finished", self.encoded_last, self.latency - 1, reset_to=0)
        freed = delay(m, "freed", self.sent, 1, reset_to=0)
        most_frames = self.backlog // self._beats + 1
        ahead = _reached(m, "ahead", arrived, self.sent, self._lead + 1, self.backlog)
        whole = _reached(m, "whole_frames", finished, self.sent_last, 1, most_frames)
        added = delay(m, "added", self.encoded, 1, reset_to=0)
        full = _reached(m, "waiting", added, freed, self.backlog - _ROOM_LAG, self.backlog)
        m.d.comb += [self.ready.eq(ahead | whole), self.room.eq(~full)]
        return m


def _reached(m: Module, name: str, up: Value, down: Value, level: int, most: int) -> Value:
    """Whether a count from 0 to `most` is at least `level`. It is offset, so that is one bit."""
    bits = max(level - 1, most - level).bit_length()
    count = Signal(signed(bits + 1), name=name, init=-level)
    m.d.sync += count.eq(up_or_down(count, up ^ down, ~up))
    return ~count[-1]
