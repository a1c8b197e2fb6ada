# amaranth: UnusedElaboratable=no
"""The engine for wide ports: a whole block from each lane, on each clock."""

from amaranth.hdl import Cat, Module, Mux, Signal, Value

from ..blocks.bits import xor_all
from ..blocks.delay import delay
from ..blocks.naming import add_blocks
from ..blocks.rom import lookup
from .arithmetic import divide, division_steps, modulo
from .datapath import Datapath
from .lane import Lane, lane_latency
from .schedule.engine import Engine


class LaneDatapath(Datapath):
    """A `Datapath` in which each block lives in one of the lanes.

    The lanes that an operation `adds` go into the sum. One more may be `copies`: its block is then
    the `result`, so that the message leaves beside the sums and takes no clocks of its own.
    """

    def __init__(self, engine: Engine, warning: int) -> None:
        shape = engine.shape
        self._most_gap = shape.word_bits - min(shape.sizes)
        self._dividing = division_steps(self._most_gap, shape.gap_unit)
        # The loader must hear of a store in time, so a short pipeline starts with idle stages.
        reading = 1 + max(engine.reduction_steps, self._dividing, 1, warning - lane_latency(shape))
        super().__init__(engine, warning, reading, reading + lane_latency(shape))

    def elaborate(self, platform: object) -> Module:
        m, engine, action = Module(), self._engine, self.operation.action
        lanes = [Lane(engine.shape, engine.ram_words) for _ in range(engine.shape.lanes)]
        add_blocks(m, **{f"lane{index}": lane for index, lane in enumerate(lanes)})
        self._address(m, lanes)

        def chosen(name: str, mask: Value) -> list[Value]:
            mask = delay(m, name, Mux(self.valid, mask, 0), self._adding)
            return [Mux(is_on, lane.data, 0) for is_on, lane in zip(mask, lanes, strict=True)]

        total = Signal(engine.word_bits, reset_less=True)
        clears = delay(m, "clears", self.valid & action.clears, self._adding)
        m.d.sync += total.eq(xor_all([Mux(clears, 0, total), *chosen("adds", action.adds)]))
        stored = result = self._cut(m, total)
        if any(one.copies for one in engine.actions):
            copied = xor_all(
                chosen("copies", Mux(action.copies, 1 << action.lane, 0)[: len(lanes)])
            )
            copied = delay(m, "copied", copied, self.latency - self._adding)
            result = Mux(delay(m, "is_copy", action.copies, self.latency), copied, stored)
        m.d.comb += self.result.eq(result)

        stores, loaded = self._stores(m), self.loaded
        target = delay(m, "target", action.target, self.latency)
        storing = delay(m, "storing", (1 << action.lane)[: len(lanes)], self.latency)
        writes = delay(m, "writes", Mux(stores, storing, loaded.valid), 0)
        address = delay(m, "write_address", Mux(stores, target, loaded.address), 0)
        data = delay(m, "write_data", Mux(stores, stored, loaded.data), 0)
        m.d.comb += Cat(lane.writes for lane in lanes).eq(writes)
        for lane in lanes:
            m.d.comb += [lane.write_address.eq(address), lane.write_data.eq(data)]
        return m

    def _address(self, m: Module, lanes: list[Lane]) -> None:
        engine, shape, clocks = self._engine, self._engine.shape, self.read_delay
        gap = delay(m, "gap_bits", (engine.word_bits - self.size)[: len(self.size)], 1)
        units, _ = divide(m, "gap", gap, self._most_gap, shape.gap_unit)
        units = delay(m, "gap_units", units, clocks - 1 - self._dividing)
        gap = delay(m, "late_gap", gap, clocks - 2)
        # The scratch blocks come first, and are the same for every slot.
        slots = [slot * shape.slot_blocks for slot in range(engine.slots)]
        slot = lookup(m, "slots", slots, slots[-1].bit_length(), self.slot)
        for index, (lane, term) in enumerate(zip(lanes, self.operation.terms, strict=True)):
            in_slot = Mux(term.source < engine.scratch, 0, slot) if engine.scratch else slot
            block = delay(m, f"source{index}", term.source, 1) + delay(
                m, f"slot{index}", in_slot, 1
            )
            # A shared program has the shifts of its largest code.
            shift = modulo(m, f"modulo{index}", term.shift, self.size, engine.reduction_steps)
            shift = delay(m, f"shift{index}", shift, clocks - 1 - engine.reduction_steps)
            m.d.comb += [
                lane.address.eq(delay(m, f"block{index}", block[: len(lane.address)], clocks - 1)),
                lane.gap.eq(units),
                lane.rotation.eq(delay(m, f"rotation{index}", gap + shift, 1)),
            ]
