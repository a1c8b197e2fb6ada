# amaranth: UnusedElaboratable=no
"""The engine for narrow ports: one block at a time, a word on each clock."""

from amaranth.hdl import Module, Mux

from ..blocks.delay import delay
from ..blocks.naming import add_blocks
from .accumulator import Accumulator
from .addresses import AddressGenerator
from .arithmetic import times
from .block_ram import BlockRam
from .datapath import Datapath
from .schedule.engine import Engine


class WordDatapath(Datapath):
    """A `Datapath` whose RAM can be read at any bit."""

    def __init__(self, engine: Engine, warning: int) -> None:
        self._addresses, self._ram = AddressGenerator(engine), BlockRam(engine)
        reading = self._addresses.latency
        super().__init__(engine, warning, reading, reading + self._ram.latency)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        engine, operation, action = self._engine, self.operation, self.operation.action
        addresses, ram = self._addresses, self._ram
        accumulator = Accumulator(engine.word_bits, engine.stride, engine.words_in_turn)
        add_blocks(m, addresses=addresses, ram=ram, accumulator=accumulator)
        adds = self.valid & ~action.drains
        m.d.comb += [
            addresses.operation.eq(operation),
            addresses.size.eq(self.size),
            addresses.slot.eq(self.slot),
            ram.address.eq(addresses.address),
            ram.bit.eq(addresses.bit),
            accumulator.valid.eq(delay(m, "adds", adds, self._adding)),
            accumulator.clears.eq(delay(m, "clears", action.clears, self._adding)),
            accumulator.word.eq(delay(m, "word", operation.word, self._adding)),
            accumulator.data.eq(ram.data),
            self.result.eq(self._cut(m, accumulator.total)),
        ]

        stores = self._stores(m)
        block = delay(m, "block", times(action.target, engine.stride), 1)
        word = delay(m, "offset", Mux(operation.is_wrap, 0, operation.word + 1), 1)
        target = (block + word)[: engine.scratch.bit_length() + len(word)]
        target = delay(m, "target", target, self.latency - 1)
        m.d.comb += [
            ram.write.valid.eq(stores | self.loaded.valid),
            ram.write.address.eq(Mux(stores, target, self.loaded.address)),
            ram.write.data.eq(Mux(stores, self.result, self.loaded.data)),
        ]
        return m
