"""Parity from the syndrome, a beat on every clock."""

from typing import Any

from amaranth.hdl import Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.bits import Bit, add_layers, bits_of, delay, register, wires, words
from ..blocks.bits import sums as summed
from ..blocks.bus import Bus
from ..blocks.naming import add_blocks
from .beat_mask import BeatMask, term_bus
from .schedule.accumulation import Term
from .schedule.periodic_flips import PeriodicFlips
from .schedule.readout import Readout, all_terms
from .steps import forward_steps, step_signature


class ParitySolver(wiring.Component):
    """`latency` clocks after a `tail` step, `terms` has the terms of that beat's parity bits.

    They are in the order of `readout.parity_lanes`. A step reads `state` `state_delay` clocks after
    it. `complete` marks the message's last beat: the corrections are read from the state that this
    leaves, and kept for the whole tail. A clock with no step gives zeros.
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

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        sums, outputs = add_layers(m, "sum", self.state.bits, self._network), self._network.outputs
        if self._readout.corrections:
            count = len(self._readout.sums)
            capture = delay(m, "capture", self.complete, self._sums_delay + 1)
            aligned = register(m, "aligned", sums, outputs[:count])
            if periodic := self._readout.periodic:
                found = wires(m, "correction", sums, outputs[count:])
                pattern = self._pattern(m, periodic, found, capture)
                rows = [
                    (at, *(count + bit for bit in row)) for at, row in enumerate(periodic.reads)
                ]
                sums, bus = wires(m, "corrected", aligned + pattern, rows), Bus.of(count)
            else:
                kept = register(m, "correction", sums, outputs[count:], capture)
                sums, bus = aligned + kept, Bus.of(len(aligned), len(kept))
            terms = self._terms
        else:
            bus = Bus.of(len(sums))
            terms = [Term(outputs[source][0], schedule) for source, schedule in self._terms]
        mask = BeatMask(self._readout.tail_beats, bus, terms)
        add_blocks(m, mask=mask)
        forward_steps(m, self.tail, mask.step, self.latency - mask.latency, "late_tail")
        m.d.comb += [mask.data.eq(sums), self.terms.eq(mask.terms.bits)]
        return m

    def _pattern(
        self, m: Module, periodic: PeriodicFlips, found: list[Bit], capture: Value
    ) -> list[Bit]:
        """What the corrections flip, rotating along with the state."""
        moves = delay(m, "moves", self.tail.valid, self._sums_delay + 1) | capture
        registers = list(words("pattern", len(periodic.load)))
        bits = bits_of(*(word for word, _ in registers))
        for word, part in registers:
            loaded, rotated = (
                summed(found, periodic.load[part]),
                summed(bits, periodic.rotate[part]),
            )
            m.d.sync += word.eq(Mux(moves, Mux(capture, loaded, rotated), word))
        return bits
