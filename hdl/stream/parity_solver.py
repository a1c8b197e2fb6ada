"""Parity from the syndrome, a beat on every clock."""

from amaranth.hdl import Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.bits import Bit, Words, add_layers, register, sums, wires
from ..blocks.bus import Bus
from ..blocks.delay import delay
from ..blocks.naming import add_blocks
from .beat_mask import BeatMask, term_bus
from .schedule.accumulation import Term
from .schedule.periodic_flips import PeriodicFlips
from .schedule.readout import Readout, all_terms
from .steps import delay_steps, step_signature


class ParitySolver(wiring.Component):
    """`latency` clocks after a `tail` step, `terms` has the terms of that beat's parity bits.

    They are in the order of `readout.parity_lanes`. A step reads `state` `state_delay` clocks after
    it. `complete` marks the message's last beat: the corrections are read from the state that this
    leaves, and kept for the whole tail. It never stalls: a clock with no step gives zeros.

    No register holds the parity. The state goes on rotating, so one fixed sum of its bits gives a
    lane's next parity bit on each step, and a mask picks the sum of the current block column.
    """

    def __init__(self, readout: Readout, state_delay: int) -> None:
        self._readout, self._terms = readout, all_terms(*readout.parity_lanes)
        self._network = readout.accumulation.share([*readout.sums, *readout.corrections])
        self._sums_delay = state_delay + self._network.clocks
        self.latency = self._sums_delay + bool(readout.corrections) + 1
        super().__init__(
            {
                "tail": In(step_signature(readout.tail_beats)),
                "complete": In(1),
                "state": In(Bus.of(len(readout.accumulation.taps))),
                "terms": Out(term_bus(self._terms)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        readout, outputs, terms = self._readout, self._network.outputs, self._terms
        gates, count = add_layers(m, "sum", self.state.bits, self._network), len(readout.sums)
        if not readout.corrections:  # the masks read the last gates where they stand
            sources, bus = gates, Bus.of(len(gates))
            terms = [Term(outputs[source][0], when) for source, when in terms]
        else:
            # The sums wait a clock, so that the first tail step already finds the correction.
            capture = delay(m, "capture", self.complete, self._sums_delay + 1)
            aligned = register(m, "aligned", gates, outputs[:count])
            if periodic := readout.periodic:
                found = wires(m, "correction", gates, outputs[count:])
                flips = self._flips(m, periodic, found, capture)
                rows = [(i, *(count + bit for bit in row)) for i, row in enumerate(periodic.reads)]
                sources, bus = wires(m, "corrected", aligned + flips, rows), Bus.of(count)
            else:
                kept = register(m, "correction", gates, outputs[count:], capture)
                sources, bus = aligned + kept, Bus.of(count, len(kept))
        mask = BeatMask(readout.tail_beats, bus, terms)
        add_blocks(m, mask=mask)
        delay_steps(m, "late_tail", self.tail, mask.step, self.latency - mask.latency)
        m.d.comb += [mask.data.eq(sources), self.terms.eq(mask.terms.bits)]
        return m

    def _flips(
        self, m: Module, periodic: PeriodicFlips, found: list[Bit], capture: Value
    ) -> list[Bit]:
        """What the corrections flip, rotating along with the state."""
        moves = delay(m, "moves", self.tail.valid, self._sums_delay + 1) | capture
        flips = Words("flips", len(periodic.load))
        for word, part in flips.words:
            loaded = sums(found, periodic.load[part])
            rotated = sums(flips.bits, periodic.rotate[part])
            m.d.sync += word.eq(Mux(moves, Mux(capture, loaded, rotated), word))
        return flips.bits
