"""The parity of the frame that is being sent."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.bits import Bit, gather, shift_register
from ..blocks.bus import Bus
from ..blocks.delay import delay
from .beat_fifo import BeatFifo


class ParityShifter(wiring.Component):
    """A shift register for each lane, with `counts` bits. `load` fills them all from `parity`.

    `latency` clocks after `wanted`, `beat` has the next bit of each of those lanes, and zeros in
    the others. A frame's last bits may be wanted on the clock that loads the next. A lane that is
    not wanted holds.
    """

    latency = BeatFifo.latency

    def __init__(self, counts: Sequence[int]) -> None:
        self._counts = counts
        super().__init__(
            {
                "load": In(1),
                "parity": In(Bus.of(*counts)),
                "wanted": In(len(counts)),
                "beat": Out(len(counts)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        heads: list[Bit] = []
        for lane, (start, stop) in enumerate(pairwise(accumulate(self._counts, initial=0))):
            loaded, enable = self.parity.bits[start:stop], self.load | self.wanted[lane]
            bits = shift_register(m, f"lane{lane}", loaded, 1, self.load, enable)
            heads.append(bits[0] if bits else None)
        m.d.comb += self.beat.eq(delay(m, "read", gather(heads) & self.wanted, self.latency))
        return m
