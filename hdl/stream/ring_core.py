"""The stream core for a code that the ring solves: one codeword beat on every clock."""

from typing import Any

from amaranth.hdl import Const, Module, Mux, Signal

from ...model.circuits.readout import LaneSources, Readout
from ...model.circuits.sharing import Row, share
from ...model.encoding.encoding import Encoding
from ..bits import Bit, add_network, bits_of, delay, gather, hold
from ..core import Core
from ..facts import Details
from ..framer import MessageFramer
from .accumulators import Accumulators, Phase
from .decoder import DECODER_DELAY, gate
from .output_queue import QUEUE_DELAY, OutputQueue
from .step_counter import StepCounter


def _lane_rows(*groups: LaneSources) -> list[Row]:
    """For each lane, its gates, numbered group by group, and then its bit of a message word."""
    rows: list[list[int]] = [[] for _ in groups[0]]
    count = 0
    for lanes in groups:
        for row, sources in zip(rows, lanes, strict=True):
            row += range(count, count + len(sources))
            count += len(sources)
    return [(*row, count + lane) for lane, row in enumerate(rows)]


def _gates(lanes: LaneSources, signals: list[Bit]) -> list[tuple[Bit, int]]:
    return [(signals[signal], clocks) for lane in lanes for signal, clocks in lane]


class RingStreamCore(Core):
    """A step is issued for each codeword beat, and then runs down a pipeline that never stalls.

    Head steps come with a message beat, and tail steps follow at once. All delays here count
    clocks from the issue.
    """

    def __init__(self, encoding: Encoding, width: int, readout: Readout) -> None:
        super().__init__(encoding, width, width)
        code, self._readout = encoding.code, readout
        self._accumulators = Accumulators(code.lift, code.checks, readout.accumulation)
        self._sums = share([*readout.sums, *readout.corrections])
        self._message_mix = share(_lane_rows(readout.message_lanes))
        self._output_mix = share(_lane_rows(readout.sum_lanes, readout.correction_lanes))

        self._sums_delay = self._accumulators.delay + len(self._sums.layers)
        self._message_delay = DECODER_DELAY + 1 + len(self._message_mix.layers)
        self._parity_delay = self._sums_delay + bool(readout.corrections) + 1
        self._mix_delay = max(self._parity_delay, self._message_delay)
        self._flight = self._mix_delay + len(self._output_mix.layers)
        first_issue = readout.accumulation.early + (readout.head_beats == 0)
        self.latency = first_issue + self._flight + QUEUE_DELAY
        self.clocks_per_frame = self.out_beats

    def details(self) -> Details:
        return {"table_bits": 0}

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        readout = self._readout
        framer = MessageFramer(self.in_width, self.in_beats)
        framer.attach(m, self)
        queue = OutputQueue(self.out_width, self._flight)
        queue.attach(m, self)
        message, tail, ending = self._issue(m, framer, queue)
        head = message.valid if readout.head_beats else Const(0)

        m.submodules.message = path = Module()
        window = self._window(path, framer)
        message_lanes = self._message_lanes(path, framer, window, head, tail)
        m.submodules.syndrome = self._accumulators.build(
            window, message, ending, (tail, readout.shifts), single_step=not readout.head_beats
        )
        m.submodules.solver = solver = Module()
        parity = self._parity_gates(solver, tail, framer)

        m.submodules.mixer = mixer = Module()
        for _ in range(self._mix_delay - self._parity_delay):
            parity = hold(mixer, "parity", parity)
        waiting = self._mix_delay - self._message_delay
        lanes = bits_of(delay(mixer, "message", gather(message_lanes), waiting))
        m.d.comb += [
            queue.reserve.eq(head | tail.valid),
            queue.data.eq(gather(add_network(mixer, "mix", parity + lanes, self._output_mix))),
            queue.push.eq(delay(m, "push", queue.reserve, self._flight, reset_to=0)),
            queue.last.eq(delay(m, "last", ending, self._flight)),
        ]
        return m

    def _issue(
        self, m: Module, framer: MessageFramer, queue: OutputQueue
    ) -> tuple[Phase, Phase, Signal]:
        """The message's steps, the tail's steps, and the last of those."""
        early_beats = self._readout.accumulation.early
        m.submodules.tail = tail = StepCounter(self._readout.tail_beats)
        stepping = Signal()
        early = Signal(init=1) if early_beats else Const(0)
        # A single step replaces the state, so it may come with the last read of the frame before.
        free = ~tail.busy if self._readout.head_beats else ~tail.busy | tail.last
        m.d.comb += [
            framer.allow.eq(early | queue.room & free),
            stepping.eq(framer.take & ~early),
            tail.start.eq(framer.take & framer.last),
            tail.allow.eq(queue.room),
        ]
        if early_beats:
            with m.If(framer.take):
                m.d.sync += early.eq(Mux(early, framer.beat != early_beats - 1, framer.last))
        return Phase(framer.beat, stepping), Phase(tail.count, tail.step), tail.ending

    def _window(self, m: Module, framer: MessageFramer) -> list[Bit]:
        """The newest message beat, above the `early` ones before it."""
        window = beat = bits_of(delay(m, "beat", framer.data, DECODER_DELAY))
        take = delay(m, "take", framer.take, DECODER_DELAY)
        for age in range(self._readout.accumulation.early):
            beat = hold(m, f"older{age}", beat, take)
            window = beat + window
        return window

    def _message_lanes(
        self, m: Module, framer: MessageFramer, window: list[Bit], head: Signal, tail: Phase
    ) -> list[Bit]:
        """The message bits of each codeword beat, with zeros for its parity."""
        lanes, gated = self._readout.message_lanes, []
        if used := sorted({signal for lane in lanes for signal, _ in lane}):
            complete = delay(m, "complete", framer.take & framer.last, DECODER_DELAY)
            held = hold(m, "held", window[used[0] : used[-1] + 1], complete)
            gated = gate(m, tail.count, tail.valid, _gates(lanes, [*[None] * used[0], *held]))
        no_head = delay(m, "no_head", ~head, DECODER_DELAY)
        passing = delay(m, "passing", Mux(no_head, 0, gather(window[: self.out_width])), 1)
        return add_network(m, "mix", gated + bits_of(passing), self._message_mix)

    def _parity_gates(self, m: Module, tail: Phase, framer: MessageFramer) -> list[Bit]:
        """The terms of each lane's parity bit, or zeros, at `_parity_delay`."""
        readout = self._readout
        outputs = add_network(m, "sum", self._accumulators.state, self._sums)
        sums, corrections = outputs[: len(readout.sums)], outputs[len(readout.sums) :]
        if corrections:
            complete = delay(m, "complete", framer.take & framer.last, self._sums_delay + 1)
            sums, corrections = (
                hold(m, "aligned", sums),
                hold(m, "correction", corrections, complete),
            )
        late = tail.later(m, self._parity_delay - 1 - DECODER_DELAY)
        gates = _gates(readout.sum_lanes, sums) + _gates(readout.correction_lanes, corrections)
        return gate(m, late.count, late.valid, gates)
