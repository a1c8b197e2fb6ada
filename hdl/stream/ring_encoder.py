# amaranth: UnusedElaboratable=no
"""The blocks that turn message steps into parity terms, for both cores that have them."""

from typing import Any

from amaranth.hdl import Module
from amaranth.lib import wiring

from ..blocks.naming import add_blocks
from .accumulators import SyndromeAccumulators
from .issue_control import IssueControl
from .message_buffer import MessageBuffer
from .parity_solver import ParitySolver
from .schedule.readout import Readout


class RingEncoder:
    """A step is issued on each clock with room, and runs down a pipeline that never stalls.

    The blocks' latencies count clocks from the issue. The message comes `data_delay` clocks late.
    The other options are those of `IssueControl`.

    It is no component, only the wiring that two cores share. They use its `issue`, `buffer` and
    `solver` directly.
    """

    def __init__(
        self,
        readout: Readout,
        data_delay: int = 0,
        *,
        single_step: bool = False,
        early_room: bool = False,
    ) -> None:
        accumulation, tail = readout.accumulation, readout.tail_beats
        self.issue = IssueControl(
            accumulation.beats, accumulation.prefill_beats, tail, single_step, early_room
        )
        self.buffer = MessageBuffer(accumulation.width, accumulation.prefill_beats, data_delay)
        self._syndrome = SyndromeAccumulators(accumulation, tail, readout.rotations, single_step)
        self.solver = ParitySolver(readout, self._syndrome.read_delay)

    def attach(self, m: Module, allow: Any, take: Any, count: Any, last: Any, data: Any) -> None:
        """Add the blocks to a core, behind the ports of a framer or a spreader."""
        issue, buffer, syndrome, solver = self.issue, self.buffer, self._syndrome, self.solver
        add_blocks(m, issue=issue, buffer=buffer, syndrome=syndrome, solver=solver)
        wiring.connect(m, issue.message, syndrome.message)
        wiring.connect(m, issue.tail, syndrome.tail, solver.tail)
        m.d.comb += [
            allow.eq(issue.allow),
            issue.take.eq(take),
            issue.count.eq(count),
            issue.last.eq(last),
            buffer.take.eq(take),
            buffer.data.eq(data),
            syndrome.data.eq(buffer.beats.bits),
            syndrome.clear.eq(issue.ending),
            solver.state.eq(syndrome.state.bits),
            solver.complete.eq(issue.complete),
        ]
