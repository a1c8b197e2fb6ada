# amaranth: UnusedElaboratable=no
"""The stream core for a code that the ring solves: one codeword beat on every clock."""

from typing import Any

from amaranth.hdl import Module
from amaranth.lib import wiring

from ...model.circuits.readout import Readout
from ...model.encoding.encoding import Encoding
from ..blocks.framer import MessageFramer
from ..blocks.naming import add_blocks, name_ports
from ..blocks.output_queue import OutputQueue
from ..core import Core
from ..facts import Details
from .accumulators import SyndromeAccumulators
from .issue_control import IssueControl
from .message_aligner import MessageAligner
from .message_buffer import MessageBuffer
from .output_mixer import OutputMixer
from .parity_solver import ParitySolver
from .steps import forward_steps


class RingStreamCore(Core):
    """A step is issued for each codeword beat, and then runs down a pipeline that never stalls.

    Head steps come with a message beat, and tail steps follow at once. The blocks' latencies count
    clocks from the issue.
    """

    def __init__(self, encoding: Encoding, width: int, readout: Readout) -> None:
        super().__init__(encoding, width, width)
        prefill, single_step = readout.accumulation.prefill_beats, readout.head_beats == 0
        self._issue = IssueControl(self.in_beats, prefill, readout.tail_beats, single_step)
        self._buffer = MessageBuffer(width, prefill)
        self._syndrome = SyndromeAccumulators(
            readout.accumulation, readout.tail_beats, readout.rotations, single_step
        )
        self._solver = ParitySolver(readout, self._syndrome.read_delay)
        self._aligner = MessageAligner(readout)
        self._mixer = OutputMixer(readout.parity_lanes, self._solver.latency, self._aligner.latency)
        self._queue = OutputQueue(width, self._mixer.latency)
        self.latency = prefill + single_step + self._mixer.latency + self._queue.latency
        self.clocks_per_frame = max(self.in_beats, self.out_beats)

    def details(self) -> Details:
        return {"table_bits": 0}

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        issue, buffer, syndrome, solver = self._issue, self._buffer, self._syndrome, self._solver
        aligner, mixer, queue = self._aligner, self._mixer, self._queue
        framer = MessageFramer(self.in_width, self.in_beats)
        framer.attach(m, self)
        name_ports(framer, "framer")
        add_blocks(m, issue=issue, buffer=buffer, syndrome=syndrome, solver=solver)
        add_blocks(m, aligner=aligner, mixer=mixer, queue=queue)

        forward_steps(m, issue.message, syndrome.message)
        for block in (syndrome, solver, aligner):
            forward_steps(m, issue.tail, block.tail)
        m.d.comb += [
            framer.allow.eq(issue.allow),
            issue.take.eq(framer.take),
            issue.count.eq(framer.beat),
            issue.last.eq(framer.last),
            issue.room.eq(queue.room),
            buffer.take.eq(framer.take),
            buffer.data.eq(framer.data),
            syndrome.data.eq(buffer.beats.bits),
            syndrome.clear.eq(issue.ending),
            solver.state.eq(syndrome.state.bits),
            solver.complete.eq(issue.complete),
            aligner.beats.eq(buffer.beats.bits),
            aligner.head.valid.eq(issue.head),
            aligner.head.count.eq(issue.message.count),
            aligner.complete.eq(issue.complete),
            mixer.valid.eq(issue.send),
            mixer.last.eq(issue.ending),
            mixer.terms.eq(solver.terms.bits),
            mixer.message.eq(aligner.lanes.bits),
            queue.reserve.eq(issue.send),
        ]
        wiring.connect(m, mixer.beat, queue.beat)
        wiring.connect(m, queue.codeword, wiring.flipped(self.codeword))
        return m
