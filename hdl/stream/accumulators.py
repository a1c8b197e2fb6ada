"""The syndrome accumulators."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from amaranth.hdl import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.algebra.cosets import shifted
from ..blocks.bits import Bit, add_layers, gather, sums
from ..blocks.bus import Bus
from ..blocks.delay import delay
from ..blocks.naming import add_blocks
from .beat_mask import BeatMask
from .beat_selects import BeatSelects
from .message_buffer import buffer_bus
from .schedule.accumulation import Accumulation, Rotations
from .steps import delay_steps, step_signature


class SyndromeAccumulators(wiring.Component):
    """`state` is H times the message so far, with each block rotated as the stream has moved.

    On beat t, lane l holds bit tW + l of its block column. A circulant with shift s adds that to
    check tW + l − s. The state has rotated by tW, so that check is always state bit l − s, and the
    taps are fixed wires even where W does not divide b.

    A `message` step rotates the state and adds `data`, which is read `data_delay` clocks after the
    step. A `tail` step only rotates it, by `tail_rotations`. `clear` zeroes it. Each shows in
    `state` `latency` clocks later. So a step finds what all earlier steps left `read_delay` clocks
    after it. It never stalls: on a clock with no step the state holds.

    With `single_step`, a message has one step, which replaces the state, and `clear` is not used.

    With `snapshot`, `clear` comes with a message's last step. `state` then shows what that step
    leaves, and holds it while the next message adds up.
    """

    data_delay = BeatMask.data_delay

    def __init__(
        self,
        accumulation: Accumulation,
        tail_steps: int = 0,
        tail_rotations: Rotations | None = None,
        single_step: bool = False,
        snapshot: bool = False,
    ) -> None:
        self._accumulation, self._single_step = accumulation, single_step
        self._phases = {"message": (accumulation.beats, accumulation.rotations)}
        if tail_steps:
            self._phases["tail"] = (tail_steps, tail_rotations or {})
        self._network, self._snapshot = accumulation.network, snapshot
        self.read_delay = BeatMask.latency + self._network.clocks
        self.latency = self.read_delay + 1
        self._data_bus = buffer_bus(accumulation.width, accumulation.prefill_beats)
        super().__init__(
            {
                **{name: In(step_signature(steps)) for name, (steps, _) in self._phases.items()},
                "data": In(self._data_bus),
                "clear": In(1),
                "state": Out(Bus.of(len(accumulation.taps))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        accumulation = self._accumulation
        mask = BeatMask(accumulation.beats, self._data_bus, accumulation.terms)
        add_blocks(m, mask=mask)
        wiring.connect(m, wiring.flipped(self.message), mask.step)
        m.d.comb += mask.data.eq(self.data.bits)
        taps = add_layers(m, "taps", mask.terms.bits, self._network)

        usual, others = self._rotation_selects(m)
        step = self.message.valid | (self.tail.valid if "tail" in self._phases else 0)
        enable = delay(m, "enable", step, self.read_delay, reset_to=0)
        if self._single_step:
            load = delay(m, "load", self.message.valid, self.read_delay)
        else:
            # The state has no reset of its own: a reset sends a `clear` down this line.
            zero = delay(m, "zero", self.clear, self.read_delay, reset_to=1)
        state = self.state.signature.create(path=["running"]) if self._snapshot else self.state
        for index, (word, part) in enumerate(state.words):
            rotated = self._rotated(state.bits, part, usual)
            for exponent, select_n in others.items():
                rotated = Mux(select_n, rotated, self._rotated(state.bits, part, exponent))
            added = sums(taps, [self._network.outputs[index] for index in part])
            if self._single_step:
                m.d.sync += word.eq(Mux(enable, Mux(load, added, rotated), word))
                continue
            following = rotated ^ added
            if self._snapshot:
                once = Signal(len(word), name=f"next_{index}")  # for both registers
                m.d.comb += once.eq(following)
                following, (copy, _) = once, self.state.words[index]
                m.d.sync += copy.eq(Mux(zero, following, copy))
            m.d.sync += word.eq(Mux(zero, 0, Mux(enable, following, word)))
        return m

    def _rotation_selects(self, m: Module) -> tuple[int, dict[int, Value]]:
        """The commonest rotation, and a low select for each other one. Circulants have just one."""
        uses = Counter[int]()
        for _, rotations in self._phases.values():
            uses.update({exponent: beats.bit_count() for exponent, beats in rotations.items()})
        usual = max(uses, key=uses.__getitem__, default=0)
        selects_n: dict[int, Value] = {}
        for name, (steps, rotations) in self._phases.items():
            if others := {key: beats for key, beats in rotations.items() if key != usual}:
                selects = BeatSelects(steps, list(others.values()))
                add_blocks(m, **{f"{name}_rotation": selects})
                wait = self.read_delay - selects.latency - 1
                delay_steps(m, f"late_{name}", getattr(self, name), selects.step, wait)
                for exponent, select_n in zip(others, selects.select_n, strict=True):
                    selects_n[exponent] = selects_n.get(exponent, 1) & select_n
        return usual, {key: delay(m, f"rotate{key}_n", low, 1) for key, low in selects_n.items()}

    def _rotated(self, state: Sequence[Bit], part: Sequence[int], exponent: int) -> Value:
        indices = np.array(part)
        moved = shifted(self._accumulation.lift, indices, np.array([exponent]))[:, 0]
        sources = np.where(indices < self._accumulation.checks, moved, indices)
        return gather(state[source] for source in sources.tolist())
