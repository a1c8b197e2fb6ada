"""The syndrome accumulators."""

from dataclasses import dataclass

import numpy as np
from amaranth.hdl import Module, Mux, Value

from ...model.algebra.abelian import AbelianGroup
from ...model.circuits.accumulation import Accumulation, Clocks
from ...model.circuits.sharing import LUT_INPUTS, share
from ..bits import Bit, add_layers, bits_of, delay, gather, sums, words
from .decoder import DECODER_DELAY, decode, gate


@dataclass(frozen=True)
class Phase:
    """`valid` marks the clocks on which a phase of the frame takes its step number `count`."""

    count: Value
    valid: Value

    def later(self, m: Module, clocks: int) -> "Phase":
        return Phase(delay(m, "count", self.count, clocks), delay(m, "valid", self.valid, clocks))


class Accumulators:
    """Holds H times the message so far, in `state`. A step takes effect `delay` + 1 clocks on.

    So a step that is issued on one clock reads, `delay` clocks later, what all earlier steps left.
    """

    def __init__(self, lift: AbelianGroup, checks: int, accumulation: Accumulation) -> None:
        self._lift, self._checks, self._accumulation = lift, checks, accumulation
        # A state bit's LUT has one input for the state, and the others for taps.
        self._network = share(accumulation.taps, leave=LUT_INPUTS - 1)
        self.delay = DECODER_DELAY + 1 + len(self._network.layers)
        self._words = list(words("state", len(accumulation.taps)))
        self.state = bits_of(*(signal for signal, _ in self._words))

    def build(
        self,
        window: list[Bit],
        message: Phase,
        clear: Value,
        tail: tuple[Phase, dict[int, Clocks]] | None = None,
        single_step: bool = False,
    ) -> Module:
        """`window` comes `DECODER_DELAY` clocks after `message`. `tail` turns the state further.

        With `single_step`, the message's only step replaces the state, which needs no `clear`.
        """
        m = Module()
        gates = [(window[source], clocks) for source, clocks in self._accumulation.gates]
        gated = gate(m, message.count, message.valid, gates)
        taps = add_layers(m, "taps", gated, self._network)

        phases = [(message, self._accumulation.shifts), *([tail] if tail else [])]
        usual, exceptions = self._decode_shifts(m, phases)
        stepping = message.valid | tail[0].valid if tail else message.valid
        step = delay(m, "step", stepping, self.delay, reset_to=0)
        if single_step:
            wipe = delay(m, "load", message.valid, self.delay)
        else:
            wipe = delay(m, "clear", clear, self.delay, reset_to=1)
        for signal, part in self._words:
            turned = self._turned(part, usual)
            for exponent, off in exceptions.items():
                turned = Mux(off, turned, self._turned(part, exponent))
            added = sums(taps, self._network.outputs[part])
            if single_step:
                m.d.sync += signal.eq(Mux(step, Mux(wipe, added, turned), signal))
            else:
                m.d.sync += signal.eq(Mux(wipe, 0, Mux(step, turned ^ added, signal)))
        return m

    def _decode_shifts(
        self, m: Module, phases: list[tuple[Phase, dict[int, Clocks]]]
    ) -> tuple[int, dict[int, Value]]:
        """The commonest shift, and a low select for each other one. A cyclic H has no others."""
        uses: dict[int, int] = {}
        for _, shifts in phases:
            for exponent, clocks in shifts.items():
                uses[exponent] = uses.get(exponent, 0) + clocks.bit_count()
        usual = max(uses, key=uses.__getitem__, default=0)
        exceptions: dict[int, Value] = {}
        for index, (phase, shifts) in enumerate(phases):
            if others := {key: clocks for key, clocks in shifts.items() if key != usual}:
                late = phase.later(m, self.delay - DECODER_DELAY - 1)
                off = decode(m, f"shift{index}", late.count, late.valid, others.values())
                for exponent, clocks in others.items():
                    exceptions[exponent] = exceptions.get(exponent, 1) & off[clocks]
        return usual, {key: delay(m, "shift_off", off, 1) for key, off in exceptions.items()}

    def _turned(self, part: slice, exponent: int) -> Value:
        indices = np.arange(part.start, part.stop)
        rows, places = np.divmod(indices, self._lift.size)
        moved = rows * self._lift.size + self._lift.add(places, exponent)
        sources = np.where(indices < self._checks, moved, indices)
        return gather(self.state[source] for source in sources.tolist())
