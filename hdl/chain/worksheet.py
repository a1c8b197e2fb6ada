"""Slow, small arithmetic on values that hold still, written as a row of steps."""

from collections.abc import Mapping, Sequence

from amaranth.hdl import Cat, Module, Mux, Signal, Value, ValueLike

from ..blocks.delay import delay
from ..blocks.rom import BLOCK_RAM_LATENCY, registered_lookup
from ..blocks.tables import packed_table


class Worksheet:
    """Each step may use the results of those before it, and has its own registers.

    `done` pulses `clocks` clocks after `start`. All results then stand, for as long as the inputs
    hold. Products and quotients take a clock for each bit, so no DSP block is needed. A table takes
    `table_clocks`.
    """

    def __init__(
        self, m: Module, name: str, start: Value, table_clocks: int = BLOCK_RAM_LATENCY
    ) -> None:
        self._table_clocks = table_clocks
        self._m, self._name, self.done, self.clocks = m, name, start, 0

    def let(self, name: str, value: ValueLike, bits: int | None = None) -> Signal:
        """Keep `value` to one addition or comparison. With `bits`, it is unsigned and cut short."""
        result = Signal(bits or Value.cast(value).shape(), name=name, reset_less=True)
        self._m.d.sync += result.eq(value)
        self._wait(1)
        return result

    def look_up(
        self, name: str, rows: Sequence[Mapping[str, int]], index: Value
    ) -> dict[str, Value]:
        """`rows[index]`. Past the last row, it is zeros."""
        layout, words = packed_table([*rows[0]], [[row[key] for key in rows[0]] for row in rows])
        words += [0] * (2 ** len(index) - len(words))
        read = layout(registered_lookup(self._m, f"{name}_table", words, layout.size, index))
        self._wait(self._table_clocks)
        return {
            key: delay(self._m, f"{name}_{key}", read[key], self._table_clocks - 1)
            for key in rows[0]
        }

    def multiply(self, name: str, value: Value, factor: Value, bits: int) -> Signal:
        """A product of `bits` bits. It takes as many clocks as `factor` has bits."""
        m, product = self._m, Signal(bits, name=name, reset_less=True)
        rest = Signal(len(factor), name=f"{name}_factor", reset_less=True)
        load, running = self._repeat(name, len(factor))
        with m.If(load):
            m.d.sync += [product.eq(0), rest.eq(factor)]
        with m.Elif(running):
            m.d.sync += [product.eq((product << 1) + Mux(rest[-1], value, 0)), rest.eq(rest << 1)]
        return product

    def divide(self, name: str, value: Value, divisor: Value, bits: int) -> tuple[Signal, Signal]:
        """The quotient, which must fit in `bits` bits, and the remainder."""
        m, quotient = self._m, Signal(bits, name=name, reset_less=True)
        rest = Signal(len(divisor), name=f"{name}_remainder", reset_less=True)
        trial, less = Cat(quotient[-1], rest), Signal(len(divisor) + 2, name=f"{name}_less")
        m.d.comb += less.eq(trial - divisor)
        load, running = self._repeat(name, bits)
        with m.If(load):
            m.d.sync += Cat(quotient, rest).eq(value)
        with m.Elif(running):
            m.d.sync += [quotient.eq(Cat(~less[-1], quotient)), rest.eq(Mux(less[-1], trial, less))]
        return quotient, rest

    def _repeat(self, name: str, clocks: int) -> tuple[Value, Value]:
        """A pulse, and a flag that is high for `clocks` after it."""
        load, running = self.done, Signal(name=f"{name}_running")
        self._wait(clocks)
        self._m.d.sync += running.eq(load | running & ~self.done)
        self._wait(1)
        return load, running

    def _wait(self, clocks: int) -> None:
        self.clocks += clocks
        self.done = delay(self._m, f"{self._name}_at{self.clocks}", self.done, clocks, reset_to=0)
