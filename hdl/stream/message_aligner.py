"""The message bits, in the beats and lanes of the codeword."""

from typing import Any

from amaranth.hdl import Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.circuits.accumulation import Term
from ...model.circuits.readout import Readout, all_terms, lane_sums
from ...model.circuits.sharing import share
from ..bits import Bit, add_network, bits_of, delay, gather, hold, words
from ..bus import Bus
from ..naming import add_blocks
from .beat_mask import BeatMask
from .message_buffer import buffer_bus
from .steps import forward_steps, step_signature


class MessageAligner(wiring.Component):
    """`latency` clocks after a step, `lanes` is its codeword beat, with zeros for the parity.

    `beats` is read from a `MessageBuffer`, `data_delay` clocks after a step. A `head` step sends
    the oldest of them. `complete` marks the message's last beat: the buffer is then copied, and the
    `tail` steps send from the copy, however late they come. A clock with no step gives zeros.
    """

    data_delay = BeatMask.data_delay

    def __init__(self, readout: Readout) -> None:
        self._readout = readout
        self._network = share(lane_sums(readout.message_lanes))
        self.latency = BeatMask.latency + len(self._network.layers)
        width, older = readout.accumulation.width, readout.accumulation.prefill_beats
        super().__init__(
            {
                "head": In(1),
                "tail": In(step_signature(readout.tail_beats)),
                "complete": In(1),
                "beats": In(buffer_bus(width, older)),
                "lanes": Out(Bus.of(width)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        no_head = delay(m, "no_head", ~self.head, self.data_delay)
        terms = list(self._tail_terms(m))
        for word, part in words("head_beat", len(self.lanes.bits)):
            m.d.sync += word.eq(Mux(no_head, 0, gather(self.beats.bits[part])))
            terms += bits_of(word)
        m.d.comb += self.lanes.eq(add_network(m, "merge", terms, self._network))
        return m

    def _tail_terms(self, m: Module) -> list[Bit]:
        terms = all_terms(self._readout.message_lanes)
        if not terms:
            return []
        first, last = min(term.source for term in terms), max(term.source for term in terms)
        capture = delay(m, "capture", self.complete, self.data_delay)
        copy = hold(m, "copy", self.beats.bits[first : last + 1], capture)
        terms = [Term(source - first, schedule) for source, schedule in terms]
        mask = BeatMask(self._readout.tail_beats, Bus.of(len(copy)), terms)
        add_blocks(m, mask=mask)
        forward_steps(m, self.tail, mask.step)
        m.d.comb += mask.data.eq(copy)
        return mask.terms.bits
