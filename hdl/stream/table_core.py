"""The stream core for a code that the ring does not solve: parity from a table, a bit a clock."""

from dataclasses import asdict
from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.memory import Memory

from ...model.circuits.sharing import LUT_INPUTS
from ...model.circuits.table_program import TableProgram
from ...model.encoding.encoding import Encoding
from ..bits import Bit, bits_of, delay, gather, register, words
from ..core import Core
from ..facts import Details
from ..framer import MessageFramer
from ..rom import registered_lookup
from .accumulators import Accumulators, Phase
from .decoder import DECODER_DELAY
from .output_queue import QUEUE_DELAY, OutputQueue
from .step_counter import StepCounter

# Block RAM is slow to answer, so a register follows each read.
_READ_DELAY = 2


class TableStreamCore(Core):
    """Stores the message while its syndrome adds up. Then it makes one move of output a clock.

    All delays here count clocks from a move's issue.
    """

    def __init__(self, encoding: Encoding, width: int, program: TableProgram) -> None:
        super().__init__(encoding, width, width)
        code, self._program = encoding.code, program
        self._accumulators = Accumulators(code.lift, code.checks, program.accumulation)
        self._row_delay = max(2 * _READ_DELAY, self._accumulators.delay)
        self._move_delay = self._row_delay - _READ_DELAY
        # A row's products pass one level of LUTs that sums two, and then levels that sum four.
        self._folds = 1
        while LUT_INPUTS**self._folds < 2 * len(program.columns):
            self._folds += 1
        self._flight = self._row_delay + self._folds + 1
        self.latency = self.output_clocks()[0]
        self.clocks_per_frame = self.in_beats + len(program.moves)

    def output_clocks(self) -> list[int]:
        start = self.in_beats + self._flight + QUEUE_DELAY
        return [start + index for index, move in enumerate(self._program.moves) if move.send]

    def details(self) -> Details:
        return {"table_bits": len(self._program.rows) * len(self._program.columns)}

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        framer = MessageFramer(self.in_width, self.in_beats)
        framer.attach(m, self)
        queue = OutputQueue(self.out_width, self._flight, lag=self._move_delay)
        queue.attach(m, self)
        m.submodules.tail = steps = StepCounter(len(self._program.moves))
        m.d.comb += [
            framer.allow.eq(~steps.busy),
            steps.start.eq(framer.take & framer.last),
            steps.allow.eq(queue.room),
        ]

        # The message waits while the moves are fetched, so that the two keep their order.
        wait = self._row_delay - self._accumulators.delay
        take = delay(m, "take", framer.take, wait, reset_to=0)
        m.submodules.syndrome = self._accumulators.build(
            bits_of(delay(m, "beat", framer.data, wait + DECODER_DELAY)),
            Phase(delay(m, "count", framer.beat, wait), take),
            delay(m, "ending", steps.ending, wait, reset_to=0),
        )

        m.submodules.moves = moves = Module()
        move = self._fetch(
            moves, delay(moves, "count", steps.count, self._move_delay - _READ_DELAY)
        )
        m.submodules.table = table = Module()
        m.submodules.store = store = Module()
        m.submodules.mixer = mixer = Module()
        lanes = self._lanes(
            mixer, move, self._stored_word(store, framer, move.word), self._parity(table, move.row)
        )
        valid = delay(m, "valid", steps.step, self._move_delay, reset_to=0)
        remaining = self._flight - self._move_delay
        adding = delay(m, "adding", valid, remaining - 1, reset_to=0)
        fresh, beat = Signal(init=1), Signal(self.out_width, reset_less=True)
        with mixer.If(adding):
            mixer.d.sync += [
                beat.eq(Mux(fresh, 0, beat) | lanes),
                fresh.eq(delay(m, "send", move.send, remaining - 1)),
            ]
        m.d.comb += [
            queue.reserve.eq(valid & move.send),
            queue.data.eq(beat),
            queue.push.eq(delay(m, "push", queue.reserve, remaining, reset_to=0)),
            queue.last.eq(delay(m, "last", steps.last, self._flight)),
        ]
        return m

    def _fetch(self, m: Module, count: Value) -> data.View:
        moves = [asdict(move) for move in self._program.moves]
        layout = data.StructLayout(
            {key: max(1, *(move[key].bit_length() for move in moves)) for key in moves[0]}
        )
        contents = [layout.const(move).as_bits() for move in moves]
        word = registered_lookup(m, "rom", contents, layout.size, count)
        return layout(delay(m, "move", word, _READ_DELAY - 1))

    def _stored_word(self, m: Module, framer: MessageFramer, address: Value) -> Value:
        m.submodules.ram = ram = Memory(shape=self.in_width, depth=max(2, self.in_beats), init=[])
        writer, reader = ram.write_port(), ram.read_port()
        m.d.comb += [
            writer.en.eq(delay(m, "take", framer.take, self._move_delay)),
            writer.addr.eq(delay(m, "count", framer.beat, self._move_delay)),
            writer.data.eq(delay(m, "beat", framer.data, self._move_delay)),
            reader.addr.eq(address),
        ]
        return delay(m, "word", reader.data, _READ_DELAY - 1)

    def _parity(self, m: Module, address: Value) -> Value:
        # A spare row, for the moves after the last parity bit.
        rows, columns = [*self._program.rows, 0], self._program.columns
        row = delay(m, "row", registered_lookup(m, "rom", rows, len(columns), address), 1)
        state = [self._accumulators.state[column] for column in columns]
        bits: list[Bit] = []
        for word, part in words("products", len(columns)):
            m.d.comb += word.eq(row[part] & gather(state[part]))
            bits += bits_of(word)
        # Each sum takes neighbours, which keeps its wires short.
        for level in range(self._folds):
            size, places = LUT_INPUTS if level else LUT_INPUTS // 2, range(len(bits))
            groups = [tuple(places[start : start + size]) for start in places[::size]]
            bits = register(m, f"fold{level}", bits, groups)
        return gather(bits)

    def _lanes(self, m: Module, move: data.View, word: Value, parity: Value) -> Value:
        """What a move adds to the beat, on the clock on which its parity bit is ready."""
        width, folds = self.out_width, self._folds
        rotation = delay(m, "rotation", move.rotation, _READ_DELAY)
        rotated = delay(m, "rotated", (Cat(word, word) << rotation)[width : 2 * width], 1)
        mask = delay(m, "mask", move.mask, _READ_DELAY + 1)
        lane = delay(m, "lane", Cat(move.has_parity, move.lane), _READ_DELAY + folds - 1)
        chosen = delay(m, "chosen", (lane[0] << lane[1:])[:width], 1)
        return delay(m, "message", rotated & mask, folds - 1) | Mux(parity, chosen, 0)
