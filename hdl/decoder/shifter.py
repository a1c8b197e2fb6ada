"""The rotation of a word across the lanes."""

from math import prod

from amaranth.hdl import Cat, Const, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay
from .fan_out import copies, parts, wide_mux
from .schedule.shifts import shifter_stages


class Shifter(wiring.Component):
    """Lane i of `rotated` is lane i + r of `word`, `latency` clocks later. It never stalls.

    The lanes form an array of `shape`, and each axis wraps round. `rotation` comes a clock before
    the word, and is the `steering` for r.

    Three ways would take a LUT of five inputs. With two registers, of which one is always cleared,
    four will do, and a lane has more flip-flops than LUTs to spare:

        word ─┬─► near ─► by 0 or 1 step ─┬─ OR ─►
              └─► far ──► by 2 steps ─────┘
    """

    def __init__(self, shape: tuple[int, ...], bits: int, latency: int) -> None:
        self._shape, self._bits, self.latency = shape, bits, latency
        self._stages, width = shifter_stages(shape), prod(shape) * bits
        steering = sum(shift.bits for stage in self._stages for shift in stage)
        super().__init__(
            {"word": In(width), "rotation": In(max(1, steering)), "rotated": Out(width)}
        )

    def _moved(self, word: Value, axis: int, step: int) -> Value:
        span = prod(self._shape[axis:]) * self._bits
        places = step * span // self._shape[axis]
        return Cat(word[at : at + span].rotate_right(places) for at in range(0, len(word), span))

    def elaborate(self, platform: object) -> Module:
        m, word, bit = Module(), self.word, 0
        zeros = Const(0, len(word))

        def steering(name: str, bit: int, clock: int) -> list[Signal]:
            early = delay(m, f"{name}_early", self.rotation[bit], clock)
            return copies(m, name, early, len(parts(zeros)))

        for clock, stage in enumerate(self._stages):
            far = None
            if stage and stage[0].ways == 3:
                is_far = steering(f"is_far{clock}", bit + 1, clock)
                far = delay(m, f"far{clock}", wide_mux(is_far, word, zeros), 1)
                word = wide_mux(is_far, zeros, word)
            word = delay(m, f"near{clock}", word, 1)
            for shift in stage:
                select = steering(f"select{bit}", bit, clock + 1)
                moved = wide_mux(select, self._moved(word, shift.axis, shift.step), word)
                if far is not None and shift.ways == 3:
                    moved |= self._moved(far, shift.axis, 2 * shift.step)
                word = Signal(len(word), name=f"shifted{bit}")
                m.d.comb += word.eq(moved)
                bit += shift.bits
        m.d.comb += self.rotated.eq(delay(m, "aligned", word, self.latency - len(self._stages)))
        return m
