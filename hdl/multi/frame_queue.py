"""The frames that are in the core."""

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.fifo import SyncFIFO, SyncFIFOBuffered
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay
from .layouts import job_layout, user_layout
from .schedule.engine import Engine

_MOST_FRAMES = 17  # a LUT RAM of 16 words, and the FIFO's output register


class FrameQueue(wiring.Component):
    """Keeps a frame's job until its message is loaded, and its fields until its codeword has left.

    `accept` takes a slot, and a clock later reads `job` and `user`. It needs `room`. `latency`
    clocks after `loaded`, the job is offered on `jobs`, where it waits for the sequencer.
    `room_delay` clocks after `finished`, the slot counts for `room` again. `oldest_user` has the
    fields of the frame that is being sent, and `sent` moves on to the next.
    """

    accept_gap = 3  # from `accept` to the first clock with `room` for another frame

    def __init__(self, engine: Engine, commit: int, release: int) -> None:
        self._slots, self._commit, self._release = engine.slots, commit, release
        # Each then passes its count, and the second also the register `room`.
        self.latency, self.room_delay = commit + 1, release + 2
        super().__init__(
            {
                **dict.fromkeys(["accept", "loaded", "finished", "sent"], In(1)),
                "job": In(job_layout(engine)),
                "user": In(user_layout(engine)),
                "room": Out(1),
                "jobs": Out(stream.Signature(job_layout(engine))),
                "oldest_user": Out(user_layout(engine)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        jobs = SyncFIFO(width=self.job.shape().size, depth=1 << (self._slots - 1).bit_length())
        users = SyncFIFOBuffered(width=self.user.shape().size, depth=_MOST_FRAMES)
        m.submodules.jobs, m.submodules.users = jobs, users
        accepted = delay(m, "accepted", self.accept, 1, reset_to=0)
        committed = delay(m, "committed", self.loaded, self._commit, reset_to=0)
        released = delay(m, "released", self.finished, self._release, reset_to=0)
        m.d.comb += [
            jobs.w_en.eq(accepted),
            jobs.w_data.eq(self.job),
            jobs.r_en.eq(self.jobs.valid & self.jobs.ready),
            self.jobs.payload.eq(jobs.r_data),
            self.jobs.valid.eq(self._count(m, "waiting", committed, jobs.r_en)[0]),
            users.w_en.eq(accepted),
            users.w_data.eq(self.user),
            users.r_en.eq(self.sent),
            self.oldest_user.eq(users.r_data),
        ]
        in_use = self._count(m, "in_use", self.accept, released)
        m.d.sync += self.room.eq(users.w_rdy & ~accepted & ~in_use[-1])
        return m

    def _count(self, m: Module, name: str, up: Value, down: Value) -> Value:
        """A count of slots as a row of that many ones: bit 0 says "any", and the top bit "all"."""
        ones = Signal(self._slots, name=name)
        with m.If(up ^ down):
            m.d.sync += ones.eq(Mux(up, Cat(1, ones), ones[1:]))
        return ones
