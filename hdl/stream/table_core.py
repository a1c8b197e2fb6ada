# amaranth: UnusedElaboratable=no
"""The stream core for a code that the ring does not solve: parity from a table, a bit a clock."""

from typing import Any

from amaranth.hdl import Module
from amaranth.lib import wiring

from ...model.circuits.table_program import TableProgram
from ...model.encoding.encoding import Encoding
from ..blocks.bits import bits_of, delay, delay_bits
from ..blocks.framer import MessageFramer
from ..blocks.naming import add_blocks, name_ports
from ..blocks.output_queue import OutputQueue
from ..core import Core
from ..facts import Details
from .accumulators import SyndromeAccumulators
from .instruction_rom import InstructionRom
from .lane_packer import LanePacker
from .message_store import MessageStore
from .step_counter import StepCounter
from .table_parity import TableParity


class TableStreamCore(Core):
    """Stores the message while its syndrome adds up. Then it runs one instruction a clock.

    All delays here count clocks from an instruction's issue.
    """

    def __init__(self, encoding: Encoding, width: int, program: TableProgram) -> None:
        super().__init__(encoding, width, width)
        self._program = program
        self._syndrome = SyndromeAccumulators(program.accumulation)
        self._rom = InstructionRom(program.instructions)
        self._table = TableParity(program.rows, program.columns)
        # An instruction must find its row of the table just as it finds its frame's syndrome.
        self._fetched = max(self._rom.latency, self._syndrome.read_delay - self._table.state_delay)
        self._store = MessageStore(width, self.in_beats, write_delay=self._fetched)
        self._packer = LanePacker(width, self._rom.layout, self._store.latency, self._table.latency)
        self._flight = self._fetched + self._packer.latency
        self._queue = OutputQueue(width, self._flight, lag=self._fetched)
        self.latency = self.output_clocks()[0]
        self.clocks_per_frame = self.in_beats + len(program.instructions)

    def output_clocks(self) -> list[int]:
        start = self.in_beats + self._flight + self._queue.latency
        return [start + index for index, one in enumerate(self._program.instructions) if one.send]

    def details(self) -> Details:
        return {"table_bits": len(self._program.rows) * len(self._program.columns)}

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        syndrome, rom, table = self._syndrome, self._rom, self._table
        store, packer, queue = self._store, self._packer, self._queue
        framer = MessageFramer(self.in_width, self.in_beats)
        framer.attach(m, self)
        name_ports(framer, "framer")
        counter = StepCounter(len(self._program.instructions))
        add_blocks(m, counter=counter, syndrome=syndrome, instructions=rom, parity=table)
        add_blocks(m, store=store, packer=packer, queue=queue)

        # The message waits while the instructions are fetched, so that the two keep their order.
        wait = self._fetched + table.state_delay - syndrome.read_delay
        late_data = delay_bits(m, "late_data", bits_of(framer.data), wait + syndrome.data_delay)
        m.d.comb += [
            framer.allow.eq(~counter.busy),
            counter.start.eq(framer.take & framer.last),
            counter.allow.eq(queue.room),
            syndrome.message.valid.eq(delay(m, "late_take", framer.take, wait, reset_to=0)),
            syndrome.message.count.eq(delay(m, "late_beat", framer.beat, wait)),
            syndrome.data.eq(late_data),
            syndrome.clear.eq(delay(m, "late_ending", counter.ending, wait, reset_to=0)),
            rom.address.eq(delay(m, "late_count", counter.count, self._fetched - rom.latency)),
            table.row.eq(rom.instruction.row),
            table.state.eq(syndrome.state.bits),
            store.write.valid.eq(framer.take),
            store.write.count.eq(framer.beat),
            store.data.eq(framer.data),
            store.address.eq(rom.instruction.word),
            packer.valid.eq(delay(m, "late_step", counter.step, self._fetched, reset_to=0)),
            packer.last.eq(delay(m, "late_last", counter.last, self._fetched)),
            packer.instruction.eq(rom.instruction),
            packer.message.eq(store.beat),
            packer.parity.eq(table.parity),
            queue.reserve.eq(packer.valid & rom.instruction.send),
        ]
        wiring.connect(m, packer.beat, queue.beat)
        wiring.connect(m, queue.codeword, wiring.flipped(self.codeword))
        return m
