"""Codeword beats, put together from pieces of the message and single parity bits."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..blocks.bits import delay
from ..blocks.output_queue import pushed_beats


class LanePacker(wiring.Component):
    """Runs `instruction` on each clock with `valid`, and else keeps the beat that it has begun.

    `message` is read `message_delay` clocks after the instruction, and `parity`, which must be
    later, `parity_delay` clocks after it. An instruction with `send` puts out `beat`, with its own
    `last`, `latency` clocks after it.
    """

    def __init__(
        self, width: int, layout: data.StructLayout, message_delay: int, parity_delay: int
    ) -> None:
        self._message_delay, self._parity_delay = message_delay, parity_delay
        self.latency = parity_delay + 1
        super().__init__(
            {
                "valid": In(1),
                "last": In(1),
                "instruction": In(layout),
                "message": In(width),
                "parity": In(1),
                "beat": Out(pushed_beats(width)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        send = self.instruction.send
        lanes = self._message_lanes(m) | self._parity_lane(m)
        empty = Signal(init=1)
        packed = Signal(len(self.message), reset_less=True)
        adding = delay(m, "adding", self.valid, self._parity_delay, reset_to=0)
        sending = delay(m, "sending", send, self._parity_delay)
        with m.If(adding):
            m.d.sync += [
                packed.eq(Mux(empty, 0, packed) | lanes),
                empty.eq(sending),
            ]
        m.d.comb += [
            self.beat.p.data.eq(packed),
            self.beat.p.last.eq(delay(m, "late_last", self.last, self.latency)),
            self.beat.valid.eq(delay(m, "push", self.valid & send, self.latency, reset_to=0)),
        ]
        return m

    def _message_lanes(self, m: Module) -> Value:
        width, ready = len(self.message), self._message_delay
        rotation = delay(m, "rotation", self.instruction.rotation, ready)
        doubled = Cat(self.message, self.message)
        rotated = delay(m, "rotated", (doubled << rotation)[width : 2 * width], 1)
        mask = delay(m, "mask", self.instruction.mask, ready + 1)
        return delay(m, "message_lanes", rotated & mask, self._parity_delay - ready - 1)

    def _parity_lane(self, m: Module) -> Value:
        fields = Cat(self.instruction.has_parity, self.instruction.lane)
        lane = delay(m, "lane", fields, self._parity_delay - 1)
        one_hot = delay(m, "one_hot_lane", (lane[0] << lane[1:])[: len(self.message)], 1)
        return Mux(self.parity, one_hot, 0)
