"""The rotation of a word across the lanes."""

from math import prod

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay
from .fan_out import copies, parts
from .schedule.shifts import shifter_stages


class Shifter(wiring.Component):
    """Lane i of `rotated` is lane i + r of `word`, `latency` clocks later. It never stalls.

    The lanes form an array of `shape`, and each axis wraps round. `rotation` comes a clock before
    the word, and is the `steering` for r.
    """

    def __init__(self, shape: tuple[int, ...], bits: int, latency: int) -> None:
        self._shape, self._bits, self.latency = shape, bits, latency
        self._stages, width = shifter_stages(shape), prod(shape) * bits
        steering = sum(map(len, self._stages))
        super().__init__(
            {"word": In(width), "rotation": In(max(1, steering)), "rotated": Out(width)}
        )

    def _moved(self, word: Value, axis: int, step: int) -> Value:
        span = prod(self._shape[axis:]) * self._bits
        places = step * span // self._shape[axis]
        return Cat(word[at : at + span].rotate_right(places) for at in range(0, len(word), span))

    def elaborate(self, platform: object) -> Module:
        m, word, bit = Module(), self.word, 0
        for clock, stage in enumerate(self._stages):
            word = delay(m, f"word{clock}", word, 1)
            for axis, step in stage:
                early = delay(m, f"early_select{bit}", self.rotation[bit], clock + 1)
                selects = copies(m, f"select{bit}", early, len(parts(word)))
                moved = Cat(map(Mux, selects, parts(self._moved(word, axis, step)), parts(word)))
                word, bit = Signal(len(word), name=f"shifted{bit}"), bit + 1
                m.d.comb += word.eq(moved)
        m.d.comb += self.rotated.eq(delay(m, "aligned", word, self.latency - len(self._stages)))
        return m
