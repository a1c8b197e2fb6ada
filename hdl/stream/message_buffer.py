"""The newest beats of the message."""

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.bits import bits_of, delay_bits
from ..blocks.bus import Bus
from ..blocks.delay import delay
from .beat_mask import BeatMask


def buffer_bus(width: int, older: int) -> Bus:
    """The newest beat, above `older` beats."""
    return Bus.of(*[width] * (older + 1))


class MessageBuffer(wiring.Component):
    """A shift register of beats, which moves on each clock with `take`.

    `latency` clocks after such a clock, the top of `beats` is its `data`, above the `older` beats
    taken before it. That is when a `BeatMask` reads it. On other clocks the top means nothing.
    `data` is read `data_delay` clocks after `take`. Without `take`, the older beats hold.
    """

    latency = BeatMask.data_delay

    def __init__(self, width: int, older: int, data_delay: int = 0) -> None:
        self._older, self._wait = older, self.latency - data_delay
        super().__init__({"take": In(1), "data": In(width), "beats": Out(buffer_bus(width, older))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        beats = beat = delay_bits(m, "newest", bits_of(self.data), self._wait)
        shift = delay(m, "shift", self.take, self.latency)
        for age in range(self._older):
            beat = delay_bits(m, f"older{age}", beat, 1, shift)
            beats = beat + beats
        m.d.comb += self.beats.eq(beats)
        return m
