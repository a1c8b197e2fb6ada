"""The rotation of a word across the lanes."""

from collections.abc import Sequence
from math import prod

import numpy as np
from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay


class Shifter(wiring.Component):
    """Lane i of `rotated` is lane i + r of `word`, `latency` clocks later. It never stalls.

    The lanes form an array of `shape`, and each axis wraps round. Each bit of `rotation`, which
    comes with the word, adds one of `shifts`, an axis and a step, to r.
    """

    def __init__(
        self, shape: tuple[int, ...], bits: int, shifts: Sequence[tuple[int, int]], latency: int
    ) -> None:
        self._shape, self._bits, self._shifts, self.latency = shape, bits, shifts, latency
        width = prod(shape) * bits
        super().__init__(
            {"word": In(width), "rotation": In(max(1, len(shifts))), "rotated": Out(width)}
        )

    def _moved(self, word: Value, axis: int, step: int) -> Value:
        span = prod(self._shape[axis:]) * self._bits
        places = step * span // self._shape[axis]
        return Cat(word[at : at + span].rotate_right(places) for at in range(0, len(word), span))

    def elaborate(self, platform: object) -> Module:
        m, word = Module(), self.word
        for clock, some in enumerate(np.array_split(range(len(self._shifts)), self.latency)):
            for index in map(int, some):
                select = delay(m, f"select{index}", self.rotation[index], clock)
                moved = Signal(len(word), name=f"shifted{index}")
                m.d.comb += moved.eq(Mux(select, self._moved(word, *self._shifts[index]), word))
                word = moved
            word = delay(m, f"stage{clock}", word, 1)
        m.d.comb += self.rotated.eq(word)
        return m
