"""The RAM in which a message waits for its parity."""

from typing import Any

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..blocks.bits import delay
from ..blocks.naming import name_ports
from ..blocks.rom import BLOCK_RAM_LATENCY
from .steps import step_signature


class MessageStore(wiring.Component):
    """A `write` step stores `data` as the beat of its count, `write_delay` clocks later.

    `beat` is the one at `address`, `latency` clocks later. It never stalls.
    """

    latency = BLOCK_RAM_LATENCY

    def __init__(self, width: int, beats: int, write_delay: int) -> None:
        self._depth, self._write_delay = max(2, beats), write_delay
        super().__init__(
            {
                "write": In(step_signature(beats)),
                "data": In(width),
                "address": In(range(self._depth)),
                "beat": Out(width),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.ram = ram = Memory(shape=len(self.data), depth=self._depth, init=[])
        writer, reader = ram.write_port(), ram.read_port()
        name_ports(writer, "ram_write")
        name_ports(reader, "ram_read")
        m.d.comb += [
            writer.en.eq(delay(m, "late_valid", self.write.valid, self._write_delay)),
            writer.addr.eq(delay(m, "late_count", self.write.count, self._write_delay)),
            writer.data.eq(delay(m, "late_data", self.data, self._write_delay)),
            reader.addr.eq(self.address),
            self.beat.eq(delay(m, "fetched", reader.data, self.latency - 1)),
        ]
        return m
