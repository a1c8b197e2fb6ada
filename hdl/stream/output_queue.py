"""The queue between a pipeline that cannot stall and a port that can."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from ..core import Core

QUEUE_DELAY = 2


class OutputQueue(wiring.Component):
    """Each beat first takes a place with `reserve`, `lag` clocks after it saw `room`.

    It arrives with `push` `flight` clocks after it saw `room`, and is offered `QUEUE_DELAY` clocks
    after that. The queue is deep enough to keep both sides busy on every clock. So no stall signal
    has to reach the whole pipeline, and every output comes from a register.
    """

    def __init__(self, width: int, flight: int, lag: int = 0) -> None:
        # A place is taken for the flight, a clock in the queue, and two clocks of bookkeeping.
        self._address_bits = max(4, ceil_log2(flight + 3))
        self._lag = lag
        super().__init__(
            {
                "reserve": In(1),
                "room": Out(1),
                "push": In(1),
                "data": In(width),
                "last": In(1),
                "tdata": Out(width),
                "tvalid": Out(1),
                "tready": In(1),
                "tlast": Out(1),
            }
        )

    def attach(self, m: Module, core: Core) -> None:
        m.submodules.queue = self
        m.d.comb += [
            core.codeword.p.data.eq(self.tdata),
            core.codeword.valid.eq(self.tvalid),
            core.codeword.p.last.eq(self.tlast),
            self.tready.eq(core.codeword.ready),
        ]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bits, depth = self._address_bits, 1 << self._address_bits
        m.submodules.ram = ram = Memory(shape=len(self.data) + 1, depth=depth, init=[])
        writer, reader = ram.write_port(), ram.read_port(domain="comb")
        write_address, read_address = Signal(bits), Signal(bits)
        # Both counts are offset, so that their sign bits are the flags and nothing is compared.
        stored = Signal(signed(bits + 1), init=-1)
        taken = Signal(signed(bits + 1), init=1 - depth + self._lag)
        advance, pop, reserved, freed = Signal(), Signal(), Signal(), Signal()
        offered = Signal(len(writer.data), reset_less=True)
        m.d.comb += [
            writer.addr.eq(write_address),
            writer.data.eq(Cat(self.data, self.last)),
            writer.en.eq(self.push),
            reader.addr.eq(read_address),
            advance.eq(~self.tvalid | self.tready),
            pop.eq(advance & ~stored[-1]),
            self.room.eq(taken[-1]),
            Cat(self.tdata, self.tlast).eq(offered),
        ]
        m.d.sync += [
            write_address.eq(write_address + self.push),
            read_address.eq(Mux(pop, read_address + 1, read_address)),
            stored.eq(Mux(self.push ^ pop, stored + Cat(1, (~self.push).replicate(bits)), stored)),
            reserved.eq(self.reserve),
            freed.eq(pop),
            taken.eq(Mux(reserved ^ freed, taken + Cat(1, freed.replicate(bits)), taken)),
            self.tvalid.eq(~advance | ~stored[-1]),
            offered.eq(Mux(advance, reader.data, offered)),
        ]
        return m
