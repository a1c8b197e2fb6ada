# amaranth: UnusedElaboratable=no
"""All the parity of a frame, from a syndrome that holds still."""

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.bits import Words, add_network, sums, wires
from ..blocks.bus import Bus
from ..blocks.delay import delay
from ..blocks.naming import add_blocks
from .schedule.whole_frame import TableSchedule
from .table_multiplier import TableMultiplier


class FrameSolver(wiring.Component):
    """`parity` has the bits of `schedule.lanes`, lane by lane, from `latency` clocks after `start`.

    `state` must hold from `state_delay` clocks after `start`, for as long as `parity` is needed. It
    never stalls. The peeled bits need no control: each is a register that sums earlier ones, and so
    they settle.
    """

    def __init__(self, schedule: TableSchedule, state_delay: int) -> None:
        self._schedule, self._wired = schedule, schedule.accumulation.share(schedule.wired)
        self._table = TableMultiplier(schedule.table) if schedule.table else None
        self._table_start = state_delay - TableMultiplier.operand_delay
        if self._table:
            known = self._table_start + self._table.latency
        else:
            known = state_delay + self._wired.clocks
        self.latency = known + schedule.peel_clocks
        super().__init__(
            {
                "start": In(1),
                "state": In(Bus.of(len(schedule.accumulation.taps))),
                "parity": Out(Bus.of(*map(len, schedule.lanes))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        schedule = self._schedule
        # In the order in which the schedule's rows number them.
        signals = [*self.state.bits, *add_network(m, "wired", self.state.bits, self._wired)]
        if table := self._table:
            add_blocks(m, multiplier=table)
            signals += [*table.loose.bits, *table.result.bits]
            m.d.comb += [
                table.start.eq(delay(m, "late_start", self.start, self._table_start, reset_to=0)),
                table.operand.eq(wires(m, "operand", signals, schedule.operand)),
            ]
        peeled = Words("peeled", len(schedule.peeled))
        signals += peeled.bits
        for word, part in peeled.words:
            m.d.sync += word.eq(sums(signals, schedule.peeled[part]))
        sent = [row for lane in schedule.lanes for row in lane]
        for word, numbers in self.parity.words:
            m.d.comb += word.eq(sums(signals, [sent[number] for number in numbers]))
        return m
