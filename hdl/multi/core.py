# amaranth: UnusedElaboratable=no
"""The `multi` core: one engine for a set of codes, with the code chosen for each frame."""

from collections.abc import Sequence
from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.fifo import SyncFIFO, SyncFIFOBuffered

from ...model.encoding.encoding import Encoding
from ...model.encoding.frame_fields import most_shortened
from ...runtime.errors import Unsuited
from ...runtime.progress import progress
from ..blocks.bits import delay
from ..blocks.naming import add_blocks
from ..core import DEFAULT_WIDTH, Core
from ..facts import CodeFacts, Details, lead_code
from .datapath import Datapath, store_wait
from .header import HeaderDecoder
from .intake import Intake
from .layouts import job_layout, user_layout
from .loader import Loader
from .output import OutputPath
from .program_rom import ProgramRom
from .schedule.engine import plan_engine
from .sequencer import Sequencer
from .timing import Latencies, Timing, time_frames
from .trimmer import Trimmer

MAX_WIDTH = 128
_FRAMES_IN_FLIGHT = 16


class MultiCore(Core):
    """Loads a message into RAM, runs its code's program there, and sends the sums as they come.

    The three overlap, for different frames. Both streams have `user`, with the fields `code`,
    `shorten` and `puncture`. The core's own `n`, `k` and timing are those of its longest message.
    """

    def __init__(
        self, encodings: Sequence[Encoding], width: int = DEFAULT_WIDTH, tkeep: bool = False
    ) -> None:
        if width > MAX_WIDTH:
            raise Unsuited(f"multi takes up to {MAX_WIDTH} bits a beat, not {width}.")
        self._engine = engine = plan_engine(encodings, width, store_wait)
        self.tkeep, self.user = tkeep, user_layout(engine)
        self._lead = lead_code([(one.k, one.n) for one in encodings])
        super().__init__(encodings[self._lead], width, width)
        self.encodings = tuple(encodings)

        rom = ProgramRom(engine)
        self._header = HeaderDecoder(engine, rom.starts)
        self._intake, self._loader = Intake(engine, self._header.latency), Loader(engine)
        self._sequencer = Sequencer(engine, rom)
        self._datapath = Datapath(engine, warning=self._loader.latency)
        self._output = OutputPath(engine, self._datapath.latency, tkeep)
        # A program may start, and a slot be filled again, once no write or read can be overtaken.
        reading = 1 + self._datapath.reading
        self._commit = max(1, self._loader.latency - Sequencer.fetching - reading)
        self._release = max(1, reading - self._header.latency - self._loader.latency)
        self._timings = self._time_codes()
        self.latency = self.output_clocks()[0]
        self.clocks_per_frame = self._timings[self._lead].clocks_per_frame

    def _time_codes(self) -> list[Timing]:
        output = self._output
        latencies = Latencies(
            header=self._header.latency,
            loader=self._loader.latency,
            commit=self._commit,
            release=self._release,
            summing=self._datapath.latency,
            packing=output.packer.latency + bool(output.transposer) + output.queue.latency,
        )
        timings = []
        for index, member in enumerate(self._engine.members):
            progress(f"timing code {index + 1} of {len(self.encodings)}")
            timings.append(time_frames(self._engine, member, latencies))
        return timings

    def input_clocks(self) -> list[int]:
        return self._timings[self._lead].input_clocks

    def output_clocks(self) -> list[int]:
        return self._timings[self._lead].output_clocks

    def details(self) -> Details:
        codes = [
            CodeFacts(
                name=encoding.code.name,
                n=encoding.n,
                k=encoding.k,
                clocks_per_frame=timing.clocks_per_frame,
                latency=timing.output_clocks[0],
                max_shorten=most_shortened(encoding),
            )
            for encoding, timing in zip(self.encodings, self._timings, strict=True)
        ]
        return {
            "codes": codes,
            "tuser": {
                name: [field.offset, field.width] for name, field in user_layout(self._engine)
            },
            "word_bits": self._engine.word_bits,
            "instructions": sum(map(len, self._engine.programs.values())),
        }

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        intake, header, loader = self._intake, self._header, self._loader
        sequencer, datapath, output = self._sequencer, self._datapath, self._output
        trimmer = Trimmer(self._engine)
        add_blocks(m, intake=intake, header=header, loader=loader, sequencer=sequencer)
        add_blocks(m, datapath=datapath, trimmer=trimmer, sender=output)
        wiring.connect(m, wiring.flipped(self.message), intake.message)
        for block in (datapath, trimmer, output):
            m.d.comb += [block.valid.eq(sequencer.valid), block.operation.eq(sequencer.operation)]
        m.d.comb += [
            self.frame_error.eq(intake.error),
            header.user.eq(intake.user),
            intake.in_range.eq(header.in_range),
            intake.spare.eq(header.load.spare),
            intake.wants.eq(loader.wants),
            intake.done.eq(loader.done),
            loader.start.eq(intake.accept),
            loader.load.eq(header.load),
            loader.has_beat.eq(intake.has_beat),
            loader.data.eq(intake.data),
            loader.blocked.eq(datapath.blocked),
            datapath.loaded.eq(loader.write),
            datapath.size.eq(sequencer.job.size),
            datapath.slot.eq(sequencer.slot),
            datapath.bits.eq(trimmer.bits),
            trimmer.start.eq(sequencer.jobs.valid & sequencer.jobs.ready),
            trimmer.job.eq(sequencer.job),
            sequencer.room.eq(output.room),
            # The transposer must be filled and drained even if none of its bits are sent.
            sequencer.stop.eq(trimmer.last & ~sequencer.job.transposes),
            output.sends.eq(sequencer.sends),
            output.transposes.eq(sequencer.transposes),
            output.result.eq(datapath.result),
            *(
                getattr(output, key).eq(getattr(trimmer, key))
                for key in ("bits", "sent", "last", "rest")
            ),
            self.codeword.valid.eq(output.codeword.valid),
            output.codeword.ready.eq(self.codeword.ready),
            *(
                self.codeword.p[key].eq(output.codeword.p[key])
                for key, _ in output.codeword.p.shape()
            ),
        ]
        self._queue_frames(m)
        return m

    def _queue_frames(self, m: Module) -> None:
        """A frame's job waits until its message is loaded, and its fields until it has left."""
        intake, sequencer, codeword, slots = (
            self._intake,
            self._sequencer,
            self.codeword,
            self._engine.slots,
        )
        jobs = SyncFIFO(width=job_layout(self._engine).size, depth=1 << (slots - 1).bit_length())
        users = SyncFIFOBuffered(width=user_layout(self._engine).size, depth=_FRAMES_IN_FLIGHT + 1)
        m.submodules.jobs, m.submodules.users = jobs, users
        accept = delay(m, "accepted", intake.accept, 1, reset_to=0)
        start = sequencer.jobs.valid & sequencer.jobs.ready
        committed = delay(m, "committed", self._loader.done, self._commit, reset_to=0)
        released = delay(m, "released", sequencer.finish, self._release, reset_to=0)
        m.d.comb += [
            jobs.w_en.eq(accept),
            jobs.w_data.eq(self._header.job),
            jobs.r_en.eq(start),
            sequencer.jobs.payload.eq(jobs.r_data),
            sequencer.jobs.valid.eq(_count(m, "loaded", slots, committed, start)[0]),
            users.w_en.eq(accept),
            users.w_data.eq(intake.user),
            users.r_en.eq(codeword.valid & codeword.ready & codeword.p.last),
            codeword.p.user.eq(users.r_data),
        ]
        m.d.sync += intake.room.eq(
            users.w_rdy & ~accept & ~_count(m, "in_use", slots, intake.accept, released)[-1]
        )


def _count(m: Module, name: str, most: int, up: Value, down: Value) -> Value:
    """A count as a row of that many ones."""
    ones = Signal(most, name=name)
    with m.If(up ^ down):
        m.d.sync += ones.eq(Mux(up, Cat(1, ones), ones[1:]))
    return ones
