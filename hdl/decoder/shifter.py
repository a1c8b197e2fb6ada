"""The rotation of a word across the lanes."""

from collections.abc import Callable
from math import prod

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay
from ..blocks.fan_out import copies, parts
from ..blocks.shifters import ones_below, spread
from .schedule.design import Design
from .schedule.shifts import axis_bits


class Shifter(wiring.Component):
    """Brings a `word` from the rotation at which it was `stored` to the one that is `wanted`.

    Those two come at the pipeline's time `stored`, `word` at `steering`, and `rotated` follows at
    `posterior`. The lanes form an array, and each axis wraps round. If the `ring` varies, only so
    many lanes wrap: the word is then shifted both down and up, and each lane takes one of the two.
    It never stalls.
    """

    def __init__(self, design: Design) -> None:
        self._design, self._bits = design, design.arithmetic.posterior_bits
        super().__init__(
            {
                **dict.fromkeys(["stored", "wanted"], In(max(1, design.rotation_bits))),
                "ring": In(range(design.lanes + 1)),
                "word": In(design.lanes * self._bits),
                "rotated": Out(design.lanes * self._bits),
            }
        )

    def _difference(self, m: Module) -> Value:
        """On each axis."""
        design, steps, low = self._design, [], 0
        clocks = int(not design.pipeline.is_tagged)
        for axis, (lanes, bits) in enumerate(
            zip(design.shape, axis_bits(design.shape), strict=True)
        ):
            less = self.wanted[low : low + bits] - self.stored[low : low + bits]
            less, low = delay(m, f"less{axis}", less, clocks), low + bits
            ring = self.ring if design.pipeline.varies else lanes
            steps.append((less + Mux(less[-1], ring, 0))[:bits])
        return delay(m, "difference", Cat(steps), clocks)

    def _rotated(self, word: Value, axis: int, step: int) -> Value:
        shape = self._design.shape
        span = prod(shape[axis:]) * self._bits
        places = step * span // shape[axis]
        return Cat(word[at : at + span].rotate_right(places) for at in range(0, len(word), span))

    def _shifted(
        self, m: Module, name: str, word: Value, by: Value, move: Callable[[Value, int, int], Value]
    ) -> Value:
        """Through all the multiplexers, but not yet the last register. `by` comes a clock early."""
        bit = 0
        for clock, stage in enumerate(self._design.stages):
            word = delay(m, f"{name}{clock}", word, 1) if clock else word
            for axis, step in stage:
                early = delay(m, f"early_{name}_select{bit}", by[bit], clock)
                selects = copies(m, f"{name}_select{bit}", early, len(parts(word)))
                moved = Cat(map(Mux, selects, parts(move(word, axis, step)), parts(word)))
                word, bit = Signal(len(word), name=f"{name}_shifted{bit}"), bit + 1
                m.d.comb += word.eq(moved)
        return word

    def elaborate(self, platform: object) -> Module:
        m, design, bits = Module(), self._design, self._bits
        word = delay(m, "word0", self.word, 1)
        if design.pipeline.varies:
            down = self._difference(m)
            up = delay(m, "up_by", (self.ring - down)[: len(self.ring)], 1)

            # A lane that would get nothing keeps its value, which takes no multiplexer.
            def lower(word: Value, _: int, step: int) -> Value:
                return Cat(word[step * bits :], word[len(word) - step * bits :])

            def higher(word: Value, _: int, step: int) -> Value:
                return Cat(word[: step * bits], word[: len(word) - step * bits])

            lowered = self._shifted(m, "down", word, delay(m, "down_by", down, 1), lower)
            raised = self._shifted(m, "up", word, up, higher)
            late = delay(m, "late_up_by", up, len(design.stages) - 1)
            mask = spread(delay(m, "unwrapped", ones_below(late, design.lanes), 1), bits)
            word = lowered & mask | raised & ~mask
        elif design.lanes > 1:
            word = self._shifted(m, "word", word, self._difference(m), self._rotated)
        m.d.comb += self.rotated.eq(delay(m, "aligned", word, 1))
        return m
