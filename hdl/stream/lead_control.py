"""Keeping the encoding a fixed number of steps ahead of the sending."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.bits import delay


class LeadControl(wiring.Component):
    """Both sides take `beats` steps a frame: `encoded` and `sent` mark them, and `_last` the last.

    `ready` lets beat j be sent `latency` clocks after step j + `lead`, or after the frame's last.
    `room` is low while `backlog` steps wait, which is enough for both to step on every clock.
    """

    def __init__(self, beats: int, lead: int, latency: int) -> None:
        self._beats, self._lead, self.latency = beats, lead, latency
        self.backlog = lead + latency + 2
        super().__init__(
            {
                **dict.fromkeys(["encoded", "encoded_last", "sent", "sent_last"], In(1)),
                **dict.fromkeys(["ready", "room"], Out(1)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        arrived = delay(m, "arrived", self.encoded, self.latency - 1, reset_to=0)
        finished = delay(m, "finished", self.encoded_last, self.latency - 1, reset_to=0)
        freed = delay(m, "freed", self.sent, 1, reset_to=0)
        most_frames = self.backlog // self._beats + 1
        ahead = _reached(m, "ahead", arrived, self.sent, self._lead + 1, self.backlog)
        whole = _reached(m, "whole_frames", finished, self.sent_last, 1, most_frames)
        full = _reached(m, "waiting", self.encoded, freed, self.backlog, self.backlog)
        m.d.comb += [self.ready.eq(ahead | whole), self.room.eq(~full)]
        return m


def _reached(m: Module, name: str, up: Value, down: Value, level: int, most: int) -> Value:
    """Whether a count from 0 to `most` is at least `level`. It is offset, so that is one bit."""
    bits = max(level - 1, most - level).bit_length()
    count = Signal(signed(bits + 1), name=name, init=-level)
    m.d.sync += count.eq(Mux(up ^ down, count + Cat(1, (~up).replicate(bits)), count))
    return ~count[-1]
