"""DVB's order of parity: across the blocks, as a running sum."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay
from ..blocks.naming import add_blocks, name_ports
from ..blocks.packer import chunk_layout
from ..blocks.ram import add_ram
from ..blocks.rom import BLOCK_RAM_LATENCY, NO_COLLISIONS
from ..blocks.shifters import ones_below
from ..logic.size import RAM_SHAPES
from .budget import Budget
from .schedule.engine import Engine

_WIDEST_BLOCK_RAM = RAM_SHAPES[0][0]


class Transposer(wiring.Component):
    """Stores a frame's blocks of checks, and sends bit 0 of each, then bit 1, and so on.

        block 0   0 3 6 9
        block 1   1 4 7 10     written along the rows, and read down the columns
        block 2   2 5 8 11

    While it is `filling`, blocks come on `incoming`: `mark` ends one, and `last` the final one.
    Then `draining` asks for the first `count` bits of the running sum. Each clock with `allow`
    reads a group of blocks, one in each lane, whose bits are on `chunk` `latency` clocks later.
    Without `allow` it waits. `drained` pulses with the last, and it fills again.
    """

    latency = BLOCK_RAM_LATENCY + 4
    start_delay = 2  # from `draining` to the first read
    drained_delay = latency - 1 - Budget.latency  # from the budget's running out

    def __init__(self, engine: Engine, count_bits: int) -> None:
        self._lanes = lanes = engine.transposer_lanes
        self._chunk_bits = chunk_bits = engine.transposer_chunk
        blocks, size = engine.transposed, engine.largest
        # A word of the RAM has one chunk of each block of a group.
        self._groups, self._chunks = -(-blocks // lanes), -(-size // chunk_bits)
        # Lanes that are written apart cannot share a block RAM, so narrow ones go in pairs.
        self._together = 2 if 2 * chunk_bits <= _WIDEST_BLOCK_RAM and lanes % 2 == 0 else 1
        super().__init__(
            {
                "filling": Out(1, init=1),
                "incoming": In(chunk_layout(chunk_bits)),
                "draining": In(1),
                "count": In(count_bits),
                "allow": In(1),
                "chunk": Out(chunk_layout(lanes)),
                "drained": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        lanes, chunk_bits = self._lanes, self._chunk_bits
        depth = max(2, self._groups * self._chunks)
        m.submodules.ram = ram = Memory(
            shape=lanes * chunk_bits, depth=depth, init=[], attrs=NO_COLLISIONS
        )
        writer, reader = ram.write_port(granularity=self._together * chunk_bits), ram.read_port()
        name_ports(writer, "ram_write")
        name_ports(reader, "ram_read")
        last_group, last_lanes = self._fill(m, writer)
        starting, bit, budget = self._read(m, reader.addr, last_group, last_lanes)

        word = delay(m, "word", reader.data, BLOCK_RAM_LATENCY - 1)
        bit = delay(m, "late_bit", bit, BLOCK_RAM_LATENCY)
        column = Cat((word.word_select(lane, chunk_bits) >> bit)[0] for lane in range(lanes))
        bits = delay(m, "bits", budget.granted, BLOCK_RAM_LATENCY - 1, reset_to=0)
        checks = delay(m, "checks", delay(m, "column", column, 1) & ones_below(bits, lanes), 1)
        # The running sum within this chunk, and then that of all the chunks before.
        sums = delay(m, "sums", Cat(checks[: lane + 1].xor() for lane in range(lanes)), 1)
        carry = Signal(reset_less=True)
        m.d.sync += carry.eq(Mux(starting, 0, carry ^ sums[-1]))
        m.d.comb += [
            self.chunk.data.eq(delay(m, "parity", sums ^ carry.replicate(lanes), 1)),
            self.chunk.bits.eq(delay(m, "late_bits", bits, 3, reset_to=0)),
            self.chunk.last.eq(delay(m, "last", budget.last, BLOCK_RAM_LATENCY + 2, reset_to=0)),
        ]
        return m

    def _fill(self, m: Module, writer: Any) -> tuple[Value, Value]:
        """Returns the number of the last group, and how many blocks that has."""
        incoming, lanes = self.incoming, self._lanes
        lane = Signal(range(lanes))
        group = Signal(range(max(2, self._groups)))
        address = Signal.like(writer.addr)
        base = Signal.like(writer.addr)  # of the group
        valid = incoming.bits.any()
        data, part, parts = delay(m, "write_data", incoming.data, 1), lane[:], len(writer.en)
        written: Value = data
        if self._together == 2:
            written, part = Cat(self._even_chunk(m, valid, lane[0], data), data), lane[1:]
        m.d.comb += [
            writer.en.eq(delay(m, "writes", (valid << part)[:parts], 1, reset_to=0)),
            writer.addr.eq(delay(m, "write_address", address, 1)),
            writer.data.eq(written.replicate(parts)),
        ]
        with m.If(self.drained):
            m.d.sync += [self.filling.eq(1), lane.eq(0), group.eq(0), address.eq(0), base.eq(0)]
        with m.Elif(incoming.last):
            m.d.sync += self.filling.eq(0)
        with m.Elif(incoming.mark & (lane == lanes - 1)):
            m.d.sync += [lane.eq(0), group.eq(group + 1)]
            m.d.sync += [address.eq(base + self._chunks), base.eq(base + self._chunks)]
        with m.Elif(incoming.mark):
            m.d.sync += [lane.eq(lane + 1), address.eq(base)]
        with m.Elif(valid):
            m.d.sync += address.eq(address + 1)
        return group, delay(m, "last_lanes", lane + 1, 1)

    def _even_chunk(self, m: Module, valid: Value, is_odd: Value, data: Value) -> Value:
        """The lower half of a pair, in step with `data`, which is `incoming` a clock later.

        An even block is kept, and written again beside the odd one that follows it.
        """
        depth = max(2, self._chunks)
        place = Signal(range(depth))
        with m.If(self.drained | self.incoming.mark):
            m.d.sync += place.eq(0)
        with m.Elif(valid):
            m.d.sync += place.eq(place + 1)
        kept = add_ram(m, "kept", depth, (valid & ~is_odd, place, self.incoming.data), place, 1)
        even = Signal.like(data, name="even_data")
        m.d.comb += even.eq(Mux(delay(m, "was_odd", is_odd, 1), kept, data))
        return even

    def _read(
        self, m: Module, address: Value, last_group: Value, last_lanes: Value
    ) -> tuple[Value, Value, Budget]:
        """Returns the pulse that starts a frame, the bit of each chunk, and the count."""
        budget = Budget(2 ** len(self.count) - 1, self._lanes)
        add_blocks(m, budget=budget)
        start = Signal()
        busy = Signal()  # from `start` to `drained`
        reading = Signal()
        step = Signal()
        starting = delay(m, "starting", start, self.start_delay - 1, reset_to=0)
        group = Signal.like(last_group, name="read_group", reset_less=True)  # the one after `row`'s
        row = Signal.like(address, reset_less=True)
        first = Signal.like(row, name="first_row")  # of this column
        bit = Signal(range(self._chunk_bits), reset_less=True)
        ends_column = Signal(reset_less=True)
        wanted = Mux(step, Mux(ends_column, last_lanes, self._lanes), 0)
        finished = reading & budget.spent
        m.d.comb += [
            start.eq(self.draining & ~self.filling & ~busy),
            step.eq(reading & self.allow),
            address.eq(row),
            budget.load.eq(starting),
            budget.last_bit.eq(delay(m, "last_bit", self.count - 1, 1).as_signed()),
            budget.wanted.eq(delay(m, "wanted", wanted, 1)),
            self.drained.eq(delay(m, "finished", finished, self.drained_delay, reset_to=0)),
        ]
        m.d.sync += [
            busy.eq(start | busy & ~self.drained),
            reading.eq(starting | reading & ~budget.spent),
        ]
        ends_chunk = bit == self._chunk_bits - 1
        with m.If(~reading):
            m.d.sync += [group.eq(1), ends_column.eq(last_group == 0)]
            m.d.sync += [row.eq(0), first.eq(0), bit.eq(0)]
        with m.Elif(step & ends_column):
            m.d.sync += [group.eq(1), ends_column.eq(last_group == 0)]
            m.d.sync += [row.eq(first + ends_chunk), first.eq(first + ends_chunk)]
            m.d.sync += bit.eq(Mux(ends_chunk, 0, bit + 1))
        with m.Elif(step):
            m.d.sync += [group.eq(group + 1), ends_column.eq(group == last_group)]
            m.d.sync += row.eq(row + self._chunks)
        return starting, bit, budget
