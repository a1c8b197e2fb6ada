# amaranth: UnusedElaboratable=no
"""All the parity of a frame, from a syndrome that holds still."""

from typing import Any

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.bits import add_network, bits_of, delay, sums, wires, words
from ..blocks.bus import Bus
from ..blocks.naming import add_blocks
from .schedule.table_program import TableProgram
from .table_multiplier import TableMultiplier


class FrameSolver(wiring.Component):
    """`parity` has the bits of `program.lanes`, lane by lane, from `latency` clocks after `start`.

    `state` must hold from `state_delay` clocks after `start`, for as long as `parity` is needed.
    The peeled bits need no control: each is a register that sums earlier ones, and so they settle.
    """

    def __init__(self, program: TableProgram, state_delay: int) -> None:
        self._program, self._wired = program, program.accumulation.share(program.wired)
        self._table = TableMultiplier(program.table) if program.table else None
        self._table_start = state_delay - TableMultiplier.operand_delay
        if self._table:
            known = self._table_start + self._table.latency
        else:
            known = state_delay + self._wired.clocks
        self.latency = known + program.peel_clocks
        super().__init__(
            {
                "start": In(1),
                "state": In(Bus.of(len(program.accumulation.taps))),
                "parity": Out(Bus.of(*map(len, program.lanes))),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        program = self._program
        signals = [*self.state.bits, *add_network(m, "wired", self.state.bits, self._wired)]
        if table := self._table:
            add_blocks(m, multiplier=table)
            signals += [*table.loose.bits, *table.result.bits]
            m.d.comb += [
                table.start.eq(delay(m, "late_start", self.start, self._table_start, reset_to=0)),
                table.operand.eq(wires(m, "operand", signals, program.operand)),
            ]
        peeled = list(words("peeled", len(program.peeled)))
        signals += bits_of(*(word for word, _ in peeled))
        for word, part in peeled:
            m.d.sync += word.eq(sums(signals, program.peeled[part]))
        sent = [row for lane in program.lanes for row in lane]
        for word, numbers in self.parity.words:
            m.d.comb += word.eq(sums(signals, [sent[number] for number in numbers]))
        return m
