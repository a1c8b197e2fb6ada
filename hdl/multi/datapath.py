"""The engine: it runs a frame's program on the blocks in its RAM."""

from amaranth.hdl import Module, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay
from ..blocks.shifters import first_bits_mask
from .layouts import operation_layout, write_layout
from .schedule.engine import Engine

CUT_LATENCY = 1


class Datapath(wiring.Component):
    """Adds a `valid` `operation`'s terms to the accumulator, and stores the sum if it says so.

        operation ──► addresses ──► RAM ──► accumulator ──► cut ──┬──► result
                         loaded ──► ▲ ◄───────────────────────────┘

    It is on blocks of `size` bits, with the message in `slot`. The RAM has its address `read_delay`
    clocks later, and the accumulator its terms after `adding`. The sum is on `result` after
    `latency`, cut to the `bits` that come a clock after the operation. It never stalls, and never
    checks that a word was stored before it is read: the program waits for that.

    `loaded` writes to the RAM on any clock on which no sum does. `blocked` says so `warning` clocks
    before, which is `blocked_delay` after the operation.

    `WordDatapath` and `LaneDatapath` are its two forms.
    """

    def __init__(self, engine: Engine, warning: int, read_delay: int, adding: int) -> None:
        self._engine, self.read_delay, self._adding = engine, read_delay, adding
        self.latency = adding + 1 + CUT_LATENCY * engine.cuts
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

    def _stores(self, m: Module) -> Value:
        """Whether this clock's `result` is stored."""
        stores = self.valid & self.operation.action.stores
        m.d.comb += self.blocked.eq(delay(m, "will_store", stores, self.blocked_delay, reset_to=0))
        return delay(m, "stores", self.blocked, self.latency - self.blocked_delay, reset_to=0)

    def _cut(self, m: Module, total: Value) -> Value:
        """Zeros past the length of a block that is stored. A set that stores none has no cut."""
        if not self._engine.cuts:
            return total
        bits = delay(m, "late_bits", self.bits, self._adding - 1)
        mask = first_bits_mask(m, "cut", bits, len(total))
        return delay(m, "cut_sum", total & mask, CUT_LATENCY)
