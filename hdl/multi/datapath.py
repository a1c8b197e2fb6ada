# amaranth: UnusedElaboratable=no
"""The engine: it runs a frame's program on the blocks in its RAM."""

from amaranth.hdl import Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay
from ..blocks.naming import add_blocks
from ..blocks.shifters import first_bits_mask
from .accumulator import Accumulator
from .addresses import AddressGenerator
from .arithmetic import times
from .block_ram import BlockRam, read_latency
from .layouts import operation_layout, write_layout
from .schedule.engine import Engine

_CUT_LATENCY = 1


def store_wait(word_bits: int, cuts: bool) -> int:
    """The clocks from an operation that stores a word to the first that may read it."""
    return read_latency(word_bits) + Accumulator.latency + _CUT_LATENCY * cuts + 1


class Datapath(wiring.Component):
    """Adds a `valid` `operation`'s bits to the accumulator, and stores the sum if it says so.

        operation ──► addresses ──► RAM ──► accumulator ──► cut ──┬──► result
                         loaded ──► ▲ ◄───────────────────────────┘

    It is on blocks of `size` bits, with the message in `slot`. The sum is on `result` `latency`
    clocks later, cut to the `bits` that come a clock after the operation. It never stalls, and
    never checks that a word was stored before it is read: the program waits `store_wait` for that.

    `loaded` writes to the RAM on any clock on which no sum does. `blocked` says so `warning` clocks
    before, which is `blocked_delay` after the operation.
    """

    def __init__(self, engine: Engine, warning: int) -> None:
        self._engine = engine
        self._addresses, self._ram = AddressGenerator(engine), BlockRam(engine)
        self.read_delay = self._addresses.latency
        self._adding = self.read_delay + self._ram.latency
        self.latency = self._adding + Accumulator.latency + _CUT_LATENCY * engine.cuts
        self.blocked_delay = self.latency - warning
        super().__init__(
            {
                "valid": In(1),
                "operation": In(operation_layout(engine)),
                "size": In(range(engine.largest + 1)),
                "slot": In(range(engine.slots)),
                "bits": In(range(engine.word_bits + 1)),
                "result": Out(engine.word_bits),
                "loaded": In(write_layout(engine)),
                "blocked": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        engine, operation, action = self._engine, self.operation, self.operation.action
        addresses, ram = self._addresses, self._ram
        accumulator = Accumulator(engine.word_bits, engine.stride)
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
            self.result.eq(self._cut(m, accumulator.total) if engine.cuts else accumulator.total),
        ]

        stores = self.valid & action.stores
        m.d.comb += self.blocked.eq(delay(m, "will_store", stores, self.blocked_delay, reset_to=0))
        stores = delay(m, "stores", self.blocked, self.latency - self.blocked_delay, reset_to=0)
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

    def _cut(self, m: Module, total: Value) -> Value:
        """Zeros past the length of a block that is stored. A set that stores none has no cut."""
        bits = delay(m, "late_bits", self.bits, self._adding - 1)
        mask = first_bits_mask(m, "cut", bits, len(total))
        return delay(m, "cut_sum", total & mask, _CUT_LATENCY)
