"""Running a frame's program, a word on each clock."""

from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay
from ..blocks.naming import add_blocks
from .layouts import job_layout, operation_layout
from .program_rom import ProgramRom
from .schedule.engine import Engine


class Sequencer(wiring.Component):
    """Takes a job from `jobs`, holds it on `job`, and issues its first operation `fetching` later.

    An instruction is an operation for each word of a block, and one more if it `wraps`. It issues
    only while there is `room`: the pipeline after it never stalls. `sends` and `transposes` come on
    that same clock. `valid` and `operation` follow `latency` clocks later. The job ends with its
    last instruction, or on `stop`, and then `finish` pulses. `slot` holds its message.
    """

    latency = 1
    fetching = ProgramRom.latency + 2

    def __init__(self, engine: Engine, rom: ProgramRom) -> None:
        self._rom, self._slots = rom, engine.slots
        super().__init__(
            {
                "jobs": In(stream.Signature(job_layout(engine))),
                "job": Out(job_layout(engine)),
                "slot": Out(range(engine.slots), init=engine.slots - 1),
                "room": In(1),
                "sends": Out(1),
                "transposes": Out(1),
                "valid": Out(1),
                "operation": Out(operation_layout(engine)),
                "stop": In(1),
                "finish": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        rom, job = self._rom, self.job
        add_blocks(m, rom=rom)
        now = Signal(self.operation.shape(), reset_less=True)
        # Which stages of the fetch hold an instruction, from the address to `now`.
        fetched = Signal(self.fetching)
        ends = Signal(reset_less=True)  # `now` is its instruction's last operation
        start = Signal()
        issue = Signal()
        advance = Signal()
        m.d.comb += [
            self.jobs.ready.eq(~fetched[0]),
            start.eq(self.jobs.valid & self.jobs.ready),
            issue.eq(fetched[-1] & self.room),
            advance.eq(~fetched[-1] | self.room & ends),
            self.finish.eq(fetched[-1] & (self.stop | self.room & ends & now.action.halts)),
            self.sends.eq(issue & now.action.sends & ~now.is_wrap),
            self.transposes.eq(issue & now.action.transposes & ~now.is_wrap),
            self.operation.eq(delay(m, "issued", now.as_value(), self.latency)),
            self.valid.eq(delay(m, "works", issue & ~now.action.pauses, self.latency, reset_to=0)),
            rom.start.eq(~fetched[0]),
            rom.job.eq(self.jobs.payload),
            rom.advance.eq(advance),
        ]
        with m.If(self.finish):
            m.d.sync += fetched.eq(0)
        with m.Elif(advance):
            m.d.sync += fetched.eq(Cat(fetched[0] | start, fetched[:-1]))
        with m.If(start):
            m.d.sync += job.eq(self.jobs.payload)
            m.d.sync += self.slot.eq(Mux(self.slot == self._slots - 1, 0, self.slot + 1))

        # `ends` steers the whole fetch, so it is worked out an operation ahead.
        one_word = delay(m, "one_word", job.last_word == 0, 1)
        last_but_one = delay(m, "last_but_one", (job.last_word - 1)[: len(now.word)], 1)
        with m.If(advance):
            m.d.sync += [now[key].eq(getattr(rom, key)) for key in ("action", "terms")]
            m.d.sync += [now.word.eq(0), now.is_last_word.eq(one_word), now.is_wrap.eq(0)]
            takes_one_clock = rom.action.pauses | rom.action.drains | one_word & ~rom.action.wraps
            m.d.sync += ends.eq(takes_one_clock)
        with m.Elif(self.room):
            next_is_last = ~now.is_last_word & (now.word == last_but_one)
            m.d.sync += [
                now.word.eq(now.word + 1),
                now.is_last_word.eq(next_is_last),
                now.is_wrap.eq(now.is_last_word),
                ends.eq(now.is_last_word | next_is_last & ~now.action.wraps),
            ]
        return m
