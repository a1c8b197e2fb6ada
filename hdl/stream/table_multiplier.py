"""A table in ROM times an operand, a part on every clock."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.bits import Bit, Words, bits_of, delay_bits, gather, register, shift_register, wires
from ..blocks.bus import Bus, BusPort
from ..blocks.counters import FrameCounter, StepCounter
from ..blocks.delay import delay
from ..blocks.naming import add_blocks
from ..blocks.rom import BLOCK_RAM_LATENCY, registered_lookup
from ..logic.sharing import LUT_INPUTS
from .schedule.table import Table

# What two levels of LUTs can sum: products at first, and then plain bits.
_PRODUCTS_A_CLOCK, _BITS_A_CLOCK = LUT_INPUTS**2 // 2, LUT_INPUTS**2


class TableSweep(wiring.Component):
    """After `start`, each of `slices` slices meets each of `batches` batches, one on each `step`.

    `moves` marks `start` and each slice's last step, and `ending` marks the last of all. The first
    step comes a clock after `start`, and it never stalls.
    """

    def __init__(self, batches: int, slices: int) -> None:
        self._batches, self._slices = batches, slices
        super().__init__({"start": In(1), **dict.fromkeys(["step", "moves", "ending"], Out(1))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        batches, slices = FrameCounter(self._batches), StepCounter(self._slices)
        add_blocks(m, batches=batches, slices=slices)
        m.d.comb += [
            slices.start.eq(self.start),
            slices.allow.eq(batches.last),
            batches.step.eq(slices.busy),
            self.step.eq(slices.busy),
            self.moves.eq(self.start | slices.step),
            self.ending.eq(slices.ending),
        ]
        return m


class TableMultiplier(wiring.Component):
    """`loose` and `result` are the table times `operand`, from `latency` clocks after `start`.

    `operand` is read `operand_delay` clocks after `start`. Its slices then shift past the
    multiplier, and for each of them the result goes round once, a batch a clock. So neither needs
    an address. It never stalls. The table's parts are read in this order:

                  slice 0  slice 1
        batch 0      0        3
        batch 1      1        4
        batch 2      2        5

    With loose rows there are two such sweeps, and `operand` is read again `second_sweep` clocks
    later. `loose` is 0 at the first read and complete at the second, so the operand can add it.
    """

    operand_delay = BLOCK_RAM_LATENCY

    def __init__(self, table: Table) -> None:
        self._table, shape = table, table.shape
        self._sum_clocks = 1
        while _PRODUCTS_A_CLOCK * _BITS_A_CLOCK ** (self._sum_clocks - 1) < shape.slice_bits:
            self._sum_clocks += 1
        drain = self._sum_clocks + 1  # from a sweep's last word to its result
        self.second_sweep = shape.loose_batches * shape.slices + drain if shape.loose_batches else 0
        self.latency = self.operand_delay + self.second_sweep + shape.batches * shape.slices + drain
        loose, result = shape.result_bits
        super().__init__(
            {
                "start": In(1),
                "operand": In(Bus.of(table.matrix[0].size)),
                "loose": Out(Bus.of(loose)),
                "result": Out(Bus.of(result)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        shape = self._table.shape
        address, orbits = FrameCounter(shape.words), TableSweep(shape.batches, shape.slices)
        add_blocks(m, address=address, orbits=orbits)
        sweeps = [orbits]
        # As wired sums beside the table, the loose rows kept nextpnr from routing it.
        if shape.loose_batches:
            sweeps.insert(0, loose := TableSweep(shape.loose_batches, shape.slices))
            add_blocks(m, loose_rows=loose)
            summed = delay(m, "summed", loose.ending, self._sum_clocks + 1, reset_to=0)
            m.d.comb += orbits.start.eq(summed)
        m.d.comb += [
            sweeps[0].start.eq(self.start),
            address.step.eq(Cat(one.step for one in sweeps).any()),
        ]

        word = registered_lookup(m, "rom", self._table.words(), shape.word_bits, address.count)
        coefficients = delay_bits(m, "fetched", bits_of(word), BLOCK_RAM_LATENCY - 1)
        load = delay(m, "load", Cat(one.start for one in sweeps).any(), self.operand_delay)
        moves = delay(m, "moves", Cat(one.moves for one in sweeps).any(), self.operand_delay)
        sliced = [None if at < 0 else self.operand.bits[at] for at in self._table.operand_order()]
        operand = shift_register(m, "slices", sliced, shape.slice_bits, load, moves)
        sums = [self._lane(m, lane, coefficients, operand) for lane in range(shape.lanes)]
        self._add_up(m, "result", self.result, sums, load, orbits)
        if shape.loose_batches:
            clear = delay(m, "clear", self.start, self.operand_delay - 1)
            self._add_up(m, "loose", self.loose, sums[:: shape.order], clear, loose)
        return m

    def _add_up(
        self, m: Module, name: str, total: BusPort, sums: list[Bit], clear: Value, steps: TableSweep
    ) -> None:
        """`total` goes round by a batch on each step, and takes in `sums` on the way."""
        clocks, lanes = BLOCK_RAM_LATENCY + self._sum_clocks, len(sums)
        adding = delay(m, f"{name}_adding", steps.step, clocks, reset_to=0)
        rows = [(lane, lanes + lane) for lane in range(lanes)]
        turned = [*total.bits[lanes:], *wires(m, f"{name}_added", [*sums, *total.bits], rows)]
        for signal, part in total.words:
            following = gather(turned[index] for index in part)
            m.d.sync += signal.eq(Mux(clear, 0, Mux(adding, following, signal)))

    def _lane(
        self, m: Module, lane: int, coefficients: Sequence[Bit], operand: Sequence[Bit]
    ) -> Bit:
        """One stored row, times the slice shifted by one element of the subgroup."""
        shape = self._table.shape
        row, element = divmod(lane, shape.order)
        within = self._table.sums[:, element].tolist()
        starts = range(0, shape.slice_bits, shape.order)
        stored = coefficients[row :: shape.rows]
        shifted = [operand[start + at] for start in starts for at in within]
        products = Words(f"products{lane}", shape.slice_bits)
        for word, part in products.words:
            m.d.comb += word.eq(gather(stored[part]) & gather(shifted[part]))
        bits = products.bits
        # Each sum takes neighbours, which keeps its wires short.
        for stage in range(self._sum_clocks):
            size, indices = _BITS_A_CLOCK if stage else _PRODUCTS_A_CLOCK, range(len(bits))
            groups = [tuple(indices[start : start + size]) for start in indices[::size]]
            bits = register(m, f"sum{lane}_stage{stage}", bits, groups)
        return bits[0]
