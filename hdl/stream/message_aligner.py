"""The message bits, in the beats and lanes of the codeword."""

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.bits import Bit, add_network, delay_bits, gather
from ..blocks.bus import Bus
from ..blocks.delay import delay
from ..blocks.naming import add_blocks
from ..logic.sharing import share
from .beat_mask import BeatMask
from .message_buffer import buffer_bus
from .schedule.accumulation import Term
from .schedule.direct import DirectSchedule
from .schedule.readout import all_terms, lane_sums
from .steps import step_signature


class MessageAligner(wiring.Component):
    """`latency` clocks after a step, `lanes` is its codeword beat, with zeros for the parity.

    `beats` is read from a `MessageBuffer`, `data_delay` clocks after a step. A `head` step sends
    the oldest bits that are not punctured. `complete` marks the message's last beat: the buffer is
    then copied, and the `tail` steps send from the copy, however late they come. It never stalls:
    a clock with no step gives zeros.
    """

    data_delay = BeatMask.data_delay

    def __init__(self, schedule: DirectSchedule) -> None:
        self._schedule, readout = schedule, schedule.readout
        self._network = share(lane_sums(schedule.message_lanes, schedule.head_lanes))
        self.latency = BeatMask.latency + self._network.clocks
        width, older = readout.accumulation.width, readout.accumulation.prefill_beats
        self._beats = buffer_bus(width, older)
        super().__init__(
            {
                "head": In(step_signature(readout.accumulation.beats)),
                "tail": In(step_signature(readout.tail_beats)),
                "complete": In(1),
                "beats": In(self._beats),
                "lanes": Out(width),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        accumulation = self._schedule.readout.accumulation
        head = BeatMask(accumulation.beats, self._beats, all_terms(self._schedule.head_lanes))
        add_blocks(m, head_mask=head)
        wiring.connect(m, wiring.flipped(self.head), head.step)
        m.d.comb += head.data.eq(self.beats.bits)
        terms = [*self._tail_terms(m), *head.terms.bits]
        m.d.comb += self.lanes.eq(gather(add_network(m, "merge", terms, self._network)))
        return m

    def _tail_terms(self, m: Module) -> list[Bit]:
        terms = all_terms(self._schedule.message_lanes)
        if not terms:
            return []
        first, last = min(term.source for term in terms), max(term.source for term in terms)
        capture = delay(m, "capture", self.complete, self.data_delay)
        copy = delay_bits(m, "copy", self.beats.bits[first : last + 1], 1, capture)
        terms = [Term(source - first, when) for source, when in terms]
        mask = BeatMask(self._schedule.readout.tail_beats, Bus.of(len(copy)), terms)
        add_blocks(m, tail_mask=mask)
        wiring.connect(m, wiring.flipped(self.tail), mask.step)
        m.d.comb += mask.data.eq(copy)
        return mask.terms.bits
