"""The lanes, and the RAMs that feed them."""

from functools import partial
from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay
from ..blocks.fan_out import copies
from ..blocks.naming import add_blocks
from ..blocks.ram import add_ram
from ..blocks.repeated import add_repeated
from ..blocks.rom import registered_lookup
from ..blocks.shifters import ones_below
from ..contract.facts import beats
from .lane import Lane, edge_layout
from .memory import (
    add_counter,
    add_deep_ram,
    add_delay_line,
    add_ring_counter,
    add_wide_ram,
    in_flight,
)
from .schedule.design import Design
from .schedule.memories import ram_latency
from .sequencer import instruction_layout
from .shifter import Shifter

_LANES_A_COPY = 16


class _Delayed:
    """Named values of clock 0, as they stand on any later clock. Each has one delay line.

    The flags of an iteration are dropped all along their lines when it is no longer `running`.
    """

    _DROPPED = ("reads", "writes")

    def __init__(self, m: Module, values: dict[str, Value], running: Value) -> None:
        self._m, self._running = m, running
        self._lines = {name: [value] for name, value in values.items()}

    def __call__(self, name: str, clock: int) -> Value:
        m, line = self._m, self._lines[name]
        while len(line) <= clock:
            label, reset_to = f"{name}_at{len(line)}", 0 if name in ("loads", "keeps") else None
            if name in self._DROPPED:
                line.append(in_flight(m, label, line[-1], 1, self._running))
            else:
                line.append(delay(m, label, line[-1], 1, reset_to=reset_to))
        return line[clock]


class Datapath(wiring.Component):
    """Carries out an `instruction` on each clock, at the times of `schedule/pipeline.py`.

        `llrs` ─► posterior RAM ─► shifter ─┬─► lanes read ─► FIFO ─► lanes write ─┬─► posterior RAM
                                  `signs` ◄─┘        ▲─────── c2v RAM ◄────────────┘

    In an exchange it gives out the message's `signs`, each a clock after `keeps` and its `word`.
    It takes the `llrs` of each instruction that loads, `staging.latency` clocks after it. The frame
    has a `ring` of so many lanes. The other ports are the `Sequencer`'s. It never stalls.
    """

    def __init__(self, design: Design) -> None:
        self._design, lanes = design, design.lanes
        super().__init__(
            {
                "instruction": In(instruction_layout(design)),
                "running": In(1),
                "ring": In(range(lanes + 1)),
                "unsettled": Out(1),
                "llrs": In(lanes * design.llr_bits),
                "signs": Out(lanes),
                "keeps": Out(1),
                "word": Out(range(max(2, design.message_words))),
            }
        )

    def _fields(self, m: Module) -> _Delayed:
        """The instruction's own, and whether it is `fresh`."""
        now, stopped = self.instruction, ~self.running
        revisits = now.revisits if self._design.program.has_revisits else Const(0, 1)
        # In a frame's first iteration, there are no old c2v messages.
        reads_fresh, writes_fresh = Signal(), Signal()
        m.d.sync += [
            reads_fresh.eq(stopped | reads_fresh & ~now.last_read),
            writes_fresh.eq(stopped | writes_fresh & ~now.final),
        ]
        fields = {name: now[name] for name, _ in now.shape()}
        fresh = Mux(revisits, writes_fresh, reads_fresh)
        return _Delayed(m, {**fields, "revisits": revisits, "fresh": fresh}, self.running)

    def _controls(self, m: Module, at: _Delayed) -> dict[str, Value]:
        """The lanes', each a clock before it is due."""
        v2c_at, degree = self._design.pipeline.v2c, self._design.program.degree

        def index(name: str, step: str, last: str, clock: int) -> Value:
            steps = at(step, clock)
            return add_counter(m, name, degree, steps, steps & at(last, clock) | ~self.running)

        read_index = index("read_index", "reads", "closes", v2c_at)
        return {
            "fresh": at("fresh", v2c_at - 3),
            "write_index": index("write_index", "writes", "ends", v2c_at - 2),
            "revisits": at("revisits", v2c_at - 1),
            "idles": ~at("reads", v2c_at - 1),
            "opens": at("reads", v2c_at) & (read_index == 0),
            "read_index": read_index,
            "closes": at("closes", v2c_at + 1),
            "loads": at("loads", self._design.staging.latency - 2),
        }

    def _write(self, at: _Delayed, writes: int, loads: int) -> tuple[Value, Value, Value]:
        """The enable, word and rotation of the lanes' write on the one clock, or of a load."""
        is_load = at("loads", loads)
        return (
            is_load | at("writes", writes) & self.running,
            Mux(is_load, at("word", loads), at("write_word", writes)),
            Mux(is_load, 0, at("write_rotation", writes)),
        )

    def _posteriors(self, m: Module, at: _Delayed, updated: Value) -> tuple[Value, Value]:
        """The word that is read, and the rotation at which it was written."""
        design, pipeline = self._design, self._design.pipeline
        words, latency = design.words, ram_latency(design.words, design.lanes)
        # A clock before the writes.
        stores, address, rotation = self._write(at, pipeline.c2v - 1, design.staging.latency - 1)
        write, read = (stores, address), at("word", pipeline.address)
        if pipeline.is_tagged:
            tag = delay(m, "tag", rotation, 1)
            word = add_wide_ram(m, "posteriors", words, (*write, Cat(updated, tag)), read, latency)
            late = delay(m, "held_word", word[: len(updated)], pipeline.steering - pipeline.stored)
            return late, word[len(updated) :]
        # The shifter starts with a register.
        word = add_wide_ram(m, "posteriors", words, (*write, updated), read, latency - 1)
        noted = self._write(at, pipeline.written - 1, pipeline.written - 1)
        stored = add_ram(m, "rotations", max(2, words), noted, at("word", 0), pipeline.stored - 1)
        return word, delay(m, "stored_rotation", stored, 1)

    def _fifo(self, m: Module, at: _Delayed, edges: Value) -> Value:
        """Each read's `edges`, on the clock of its write."""
        program, v2c = self._design.program, self._design.pipeline.v2c
        depth, latency = program.fifo.depth, ram_latency(program.fifo.depth)
        pushes, pops = v2c + program.fifo.length - 1, v2c - latency - 1
        tail = add_counter(m, "fifo_tail", depth, at("reads", pushes), ~self.running)
        head = add_counter(m, "fifo_head", depth, at("writes", pops), ~self.running)
        late = add_delay_line(m, "edges", program.fifo, Const(1), edges)
        return add_wide_ram(m, "fifo", depth, (at("reads", pushes), tail, late), head, latency)

    def _old_c2v(self, m: Module, at: _Delayed, c2v: Value) -> Value:
        """Each write's `c2v`, for the same visit's read in the next iteration."""
        program, pipeline = self._design.program, self._design.pipeline
        depth, stopped = program.c2v.depth, ~self.running

        def place(name: str, counted: str, clock: int, first: int = 0) -> Value:
            step = at(counted, clock)
            if program.c2v.length:  # The RAM is then a ring, through which the line moves on.
                return add_ring_counter(m, name, depth, step, stopped, first)
            last = at("last_read" if counted == "reads" else "final", clock)
            return add_counter(m, name, depth, step, stopped | step & last)

        latency = pipeline.c2v_latency(depth)
        read_at = pipeline.c2v_address(latency) - 1
        write_at = pipeline.c2v - 1
        writes = at("writes", write_at)
        head, again = place("c2v_head", "reads", read_at), place("c2v_again", "writes", read_at)
        tail = place("c2v_tail", "writes", write_at, self._design.visits - program.c2v.length)
        late = add_delay_line(m, "c2v_line", program.c2v, writes, c2v)
        head = Mux(at("revisits", read_at), again, head)
        return add_deep_ram(m, "c2v", depth, (writes, tail, late), head, latency)

    def elaborate(self, platform: Any) -> Module:
        m, design = Module(), self._design
        program, arithmetic, pipeline = design.program, design.arithmetic, design.pipeline
        at, lanes = self._fields(m), range(design.lanes)
        bits, v2c_at = arithmetic.posterior_bits, pipeline.v2c
        edge_bits = edge_layout(arithmetic).size
        edges = [Signal(edge_bits, name=f"edge{lane}") for lane in lanes]
        c2v = [Signal(arithmetic.message_bits, name=f"c2v{lane}") for lane in lanes]
        updated = [Signal(bits, name=f"updated{lane}") for lane in lanes]
        unsettled = [Signal(name=f"unsettled{lane}") for lane in lanes]

        shifter = Shifter(design)
        add_blocks(m, shifter=shifter)
        # An exchange still needs the ring of the frame that leaves.
        ring = delay(m, "present_ring", self.ring, 1, self.instruction.reads)
        m.d.comb += [
            Cat(shifter.word, shifter.stored).eq(Cat(self._posteriors(m, at, Cat(updated)))),
            shifter.wanted.eq(at("rotation", pipeline.stored)),
            shifter.ring.eq(ring),
            self.signs.eq(shifter.rotated[bits - 1 :: bits]),
            self.keeps.eq(at("keeps", pipeline.posterior - 1)),
            self.word.eq(at("word", pipeline.posterior - 1)),
        ]

        old_c2v = self._old_c2v(m, at, Cat(c2v))

        # Only the lanes that are ever absent carry that through the FIFO.
        masked = [lane for lane in lanes if any(mask >> lane & 1 for mask in program.masks)]
        absent: list[Value] = [Const(0, 1)] * design.lanes
        was_absent = list(absent)
        if masked:
            index = at("mask", v2c_at - 2)
            mask = registered_lookup(m, "masks", program.masks, design.lanes, index)
            mask = delay(m, "absent", mask, 1)
            absent = [mask[lane] if lane in masked else absent[lane] for lane in lanes]
        popped = self._fifo(m, at, Cat(*edges, *(absent[lane] for lane in masked)))
        for place, lane in enumerate(masked):
            was_absent[lane] = popped[design.lanes * edge_bits + place]

        count = beats(len(lanes), _LANES_A_COPY)
        controls = {
            name: copies(m, f"lanes_{name}", early, count)
            for name, early in self._controls(m, at).items()
        }
        make = partial(Lane, arithmetic, design.llr_bits, len(controls["read_index"][0]))
        counts = at("writes", pipeline.c2v).replicate(design.lanes)
        if pipeline.varies:
            counts &= delay(m, "in_ring", ones_below(ring, design.lanes), 1)
        for lane in lanes:
            shared = {name: some[lane // _LANES_A_COPY] for name, some in controls.items()}
            own = {
                "writes": counts[lane],
                "old_c2v": old_c2v.word_select(lane, arithmetic.message_bits),
                "posterior": shifter.rotated.word_select(lane, bits),
                "read_edge": edges[lane],
                "skips": shared.pop("idles") | absent[lane],
                "write_edge": popped.word_select(lane, edge_bits),
                "absent": was_absent[lane],
                "new_c2v": c2v[lane],
                "llr": self.llrs.word_select(lane, design.llr_bits),
                "new_posterior": updated[lane],
                "unsettled": unsettled[lane],
            }
            add_repeated(m, platform, "lane", f"lane{lane}", make, True, **shared, **own)

        size = _LANES_A_COPY
        groups = Cat(Cat(unsettled[low : low + size]).any() for low in lanes[::size])
        m.d.comb += self.unsettled.eq(delay(m, "unsettled_groups", groups, 1).any())
        return m
