"""What follows a decoder: CRCs, and adding up the verdicts on a packet's blocks."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Module, Mux, Signal, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ....model.chains.polynomials import degree
from ...blocks.delay import delay
from ...blocks.shifters import select
from ...contract.beat import beat_stream
from ...stages.streams import add_skid_buffer, bit_stream
from .arithmetic import divided

_SETTLING = 2  # clocks from a frame's last byte until its verdict can be read


class Checker(wiring.Component):
    """Passes the first `bits` of each frame of bytes, and gives a `verdict` on the whole frame.

    That `holds` if the frame, which zeros may pad, is a multiple of the job's one of `polynomials`.
    It `has_ones` unless all its bits are 0, and has the `user` of its last byte. Only a job that
    `closes` ends a frame of `output`.

    A byte passes on each clock, after one, and 5 are lost between frames. A stall of either
    stream reaches `input` after a clock.
    """

    def __init__(self, most: int, user: data.Layout | None, polynomials: Sequence[int] = ()):
        self._most, self._polynomials = most, polynomials
        job = {"bits": range(most + 1), "closes": 1, "polynomial": range(max(2, len(polynomials)))}
        verdict = {"holds": 1, "has_ones": 1, "closes": 1, **({"user": user} if user else {})}
        super().__init__(
            {
                "input": In(beat_stream(8, user=user) if user else bit_stream(8)),
                "job": In(stream.Signature(data.StructLayout(job))),
                "output": Out(bit_stream(8)),
                "verdict": Out(stream.Signature(data.StructLayout(verdict))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, source, job, verdict = Module(), self.input, self.job, self.verdict
        beat, take = add_skid_buffer(m, self.output), source.valid & source.ready
        # The bits to pass after the byte that is due, less one. It is negative on the last.
        later = Signal(signed(self._most.bit_length() + 1), reset_less=True)
        byte, counts = delay(m, "byte", source.p.data, 1), delay(m, "counts", take, 1, reset_to=0)
        has_ended = delay(m, "has_ended", take & source.p.last, _SETTLING, reset_to=0)
        has_ones = Signal(reset_less=True)
        m.d.comb += [
            beat.p.data.eq(source.p.data),
            beat.p.bits.eq(Mux(later[-1], later[:4] + 9, 8)),
            beat.p.last.eq(later[-1] & job.p.closes),
            verdict.p.has_ones.eq(has_ones),
            verdict.p.closes.eq(job.p.closes),
        ]
        # A flip-flop for each state, since the handshakes hang on them.
        is_idle = Signal(init=1)
        is_open = Signal()
        passes = Signal()  # while it is open, and until the bits have left
        m.d.comb += [
            source.ready.eq(is_open & beat.ready),
            beat.valid.eq(passes & source.valid),
            job.ready.eq(verdict.valid & verdict.ready),
        ]
        m.d.sync += [
            is_idle.eq(job.ready | is_idle & ~job.valid),
            verdict.valid.eq(has_ended | verdict.valid & ~verdict.ready),
        ]
        with m.If(is_idle):
            m.d.sync += [is_open.eq(job.valid), passes.eq(job.valid)]
            m.d.sync += [later.eq(job.p.bits - 9), has_ones.eq(0)]
        with m.Elif(take):
            m.d.sync += [
                is_open.eq(~source.p.last),
                passes.eq(passes & ~source.p.last & ~later[-1]),
            ]
            m.d.sync += later.eq(later - 8)
        with m.If(counts & byte.any()):
            m.d.sync += has_ones.eq(1)
        if "user" in source.p.shape().members:
            m.d.comb += verdict.p.user.eq(delay(m, "user", source.p.user.as_value(), 1, take))
        divides = []
        for polynomial in self._polynomials:
            remainder = Signal(degree(polynomial), name=f"by_{polynomial:x}", reset_less=True)
            with m.If(is_idle):
                m.d.sync += remainder.eq(0)
            with m.Elif(counts):
                m.d.sync += remainder.eq(divided(polynomial, remainder, byte))
            divides.append(remainder == 0)
        holds = select([*delay(m, "divides", Cat(divides), 1)], job.p.polynomial) if divides else 1
        m.d.comb += verdict.p.holds.eq(holds)
        return m


class Tally(wiring.Component):
    """Counts a packet's `blocks` that have `failed`, and keeps their most `iterations`.

    `total` is offered a clock after the block that `closes`. Until it is taken, no block is.
    """

    def __init__(self, count_bits: int, iteration_bits: int) -> None:
        block = data.StructLayout({"failed": 1, "iterations": iteration_bits, "closes": 1})
        total = data.StructLayout({"failed": count_bits, "iterations": iteration_bits, "ok": 1})
        super().__init__(
            {"blocks": In(stream.Signature(block)), "total": Out(stream.Signature(total))}
        )

    def elaborate(self, platform: object) -> Module:
        m, block, total = Module(), self.blocks.p, self.total
        failed = Signal.like(total.p.failed, name="failed")
        most = Signal.like(total.p.iterations, name="most")
        ok = Signal(init=1)
        m.d.comb += [self.blocks.ready.eq(~total.valid), total.payload.eq(Cat(failed, most, ok))]
        with m.If(total.valid & total.ready):
            m.d.sync += [total.valid.eq(0), failed.eq(0), most.eq(0), ok.eq(1)]
        with m.Elif(~total.valid & self.blocks.valid):
            m.d.sync += [
                total.valid.eq(block.closes),
                failed.eq(failed + block.failed),
                most.eq(Mux(block.iterations > most, block.iterations, most)),
                ok.eq(ok & ~block.failed),
            ]
        return m
