"""The queue between a pipeline that cannot stall and a port that can."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from ..core import beat_stream
from .counters import up_or_down
from .naming import name_ports


def pushed_beats(width: int) -> stream.Signature:
    """A `beat_stream` whose receiver must take every beat."""
    return stream.Signature(beat_stream(width).members["payload"].shape, always_ready=True)


class OutputQueue(wiring.Component):
    """A FIFO with credits. A beat takes one with `reserve`, `lag` clocks after it saw `room`.

    It arrives on `beat` `flight` clocks after it saw `room`, and is offered on `codeword` `latency`
    clocks after that, or once the beats before it have left. The queue is deep enough to keep both
    sides busy on every clock. So no stall signal has to reach the whole pipeline, and every output
    comes from a register.

    The FIFOs of `amaranth.lib.fifo` count no credits, and compare their level for each flag. Here
    each flag is one flip-flop.
    """

    latency = 2

    def __init__(self, width: int, flight: int, lag: int = 0) -> None:
        # A credit is out for the flight, a clock in the queue, and two clocks of bookkeeping.
        self._address_bits = max(4, ceil_log2(flight + 3))
        self._lag = lag
        super().__init__(
            {
                "reserve": In(1),
                "room": Out(1),
                "beat": In(pushed_beats(width)),
                "codeword": Out(beat_stream(width)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bits, depth = self._address_bits, 1 << self._address_bits
        push, codeword = self.beat.valid, self.codeword
        m.submodules.ram = ram = Memory(shape=self.beat.p.shape().size, depth=depth, init=[])
        writer, reader = ram.write_port(), ram.read_port(domain="comb")
        name_ports(writer, "ram_write")
        name_ports(reader, "ram_read")
        write_address = Signal(bits)
        read_address = Signal(bits)
        # Both counts are offset, so that their sign bits are the flags and nothing is compared.
        stored = Signal(signed(bits + 1), init=-1)
        taken = Signal(signed(bits + 1), init=1 - depth + self._lag)
        advance, pop, reserved, freed = (
            Signal(name=name) for name in ("advance", "pop", "reserved", "freed")
        )
        offered = Signal(len(writer.data), reset_less=True)
        m.d.comb += [
            writer.addr.eq(write_address),
            writer.data.eq(self.beat.payload),
            writer.en.eq(push),
            reader.addr.eq(read_address),
            advance.eq(~codeword.valid | codeword.ready),
            pop.eq(advance & ~stored[-1]),
            self.room.eq(taken[-1]),
            codeword.payload.eq(offered),
        ]
        m.d.sync += [
            write_address.eq(write_address + push),
            read_address.eq(Mux(pop, read_address + 1, read_address)),
            stored.eq(up_or_down(stored, push ^ pop, ~push)),
            reserved.eq(self.reserve),
            freed.eq(pop),
            taken.eq(up_or_down(taken, reserved ^ freed, freed)),
            codeword.valid.eq(~advance | ~stored[-1]),
            offered.eq(Mux(advance, reader.data, offered)),
        ]
        return m
