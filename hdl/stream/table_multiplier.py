"""A table in ROM times an operand, a part on every clock."""

from collections.abc import Sequence
from typing import Any

from amaranth.hdl import Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.circuits.sharing import LUT_INPUTS
from ...model.circuits.stream.table import Table
from ..blocks.bits import Bit, bits_of, delay, delay_bits, gather, register, wires, words
from ..blocks.bus import Bus
from ..blocks.naming import add_blocks
from ..blocks.rom import BLOCK_RAM_LATENCY, registered_lookup
from .step_counter import FrameCounter, StepCounter

# What two levels of LUTs can sum: products at first, and then plain bits.
_PRODUCTS_A_CLOCK, _BITS_A_CLOCK = LUT_INPUTS**2 // 2, LUT_INPUTS**2


class TableMultiplier(wiring.Component):
    """`result` is the table times `operand`, from `latency` clocks after `start` until the next.

    `operand` is read `operand_delay` clocks after `start`. Its slices then shift past the
    multiplier, and for each of them the result goes round once, a batch a clock. It never stalls.
    """

    operand_delay = BLOCK_RAM_LATENCY

    def __init__(self, table: Table) -> None:
        self._table, shape = table, table.shape
        self._sum_clocks = 1
        while _PRODUCTS_A_CLOCK * _BITS_A_CLOCK ** (self._sum_clocks - 1) < shape.slice_bits:
            self._sum_clocks += 1
        self.latency = shape.clocks + BLOCK_RAM_LATENCY + self._sum_clocks + 1
        super().__init__(
            {
                "start": In(1),
                "operand": In(Bus.of(table.matrix[0].size)),
                "result": Out(Bus.of(shape.batches * shape.lanes)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        shape = self._table.shape
        counter, batch = StepCounter(shape.clocks), FrameCounter(shape.batches)
        add_blocks(m, counter=counter, batch=batch)
        m.d.comb += [counter.start.eq(self.start), counter.allow.eq(1), batch.step.eq(counter.step)]

        word = registered_lookup(m, "rom", self._table.words(), shape.word_bits, counter.count)
        coefficients = delay_bits(m, "fetched", bits_of(word), BLOCK_RAM_LATENCY - 1)
        load = delay(m, "load", self.start, self.operand_delay)
        moves = delay(m, "moves", self.start | counter.step & batch.last, self.operand_delay)
        operand = self._current_slice(m, load, moves)
        sums = [self._lane(m, lane, coefficients, operand) for lane in range(shape.lanes)]

        adding = delay(m, "adding", counter.step, BLOCK_RAM_LATENCY + self._sum_clocks, reset_to=0)
        result = self.result.bits
        rows = [(lane, shape.lanes + lane) for lane in range(shape.lanes)]
        turned = [*result[shape.lanes :], *wires(m, "added", [*sums, *result], rows)]
        for signal, part in self.result.words:
            following = gather(turned[index] for index in part)
            m.d.sync += signal.eq(Mux(load, 0, Mux(adding, following, signal)))
        return m

    def _current_slice(self, m: Module, load: Value, moves: Value) -> list[Bit]:
        size = self._table.shape.slice_bits
        loaded = [
            None if one < 0 else self.operand.bits[one] for one in self._table.operand_order()
        ]
        registers = list(words("slices", len(loaded)))
        bits = bits_of(*(signal for signal, _ in registers))
        moved = [*bits[size:], *loaded[-size:]]
        for signal, part in registers:
            following = Mux(load, gather(loaded[part]), gather(moved[part]))
            m.d.sync += signal.eq(Mux(moves, following, signal))
        return bits[:size]

    def _lane(
        self, m: Module, lane: int, coefficients: Sequence[Bit], operand: Sequence[Bit]
    ) -> Bit:
        """One stored row, times the slice shifted by one element of the subgroup."""
        shape = self._table.shape
        row, element = divmod(lane, shape.order)
        within = self._table.sums[:, element].tolist()
        starts = range(0, shape.slice_bits, shape.order)
        factors = (
            coefficients[row :: shape.rows],
            [operand[s + at] for s in starts for at in within],
        )
        bits: list[Bit] = []
        for signal, part in words(f"products{lane}", shape.slice_bits):
            m.d.comb += signal.eq(gather(factors[0][part]) & gather(factors[1][part]))
            bits += bits_of(signal)
        # Each sum takes neighbours, which keeps its wires short.
        for stage in range(self._sum_clocks):
            size, indices = _BITS_A_CLOCK if stage else _PRODUCTS_A_CLOCK, range(len(bits))
            groups = [tuple(indices[start : start + size]) for start in indices[::size]]
            bits = register(m, f"sum{lane}_stage{stage}", bits, groups)
        return bits[0]
