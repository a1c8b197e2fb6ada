"""CRCs and the parity of BCH codes."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import crc, stream, wiring
from amaranth.lib.wiring import In, Out

from ...model.chains.polynomials import degree
from ...runtime.arguments import whole_number
from ...runtime.errors import InputError
from ..blocks.bits import bits_of, sums
from ..blocks.shifters import select
from .streams import MAX_WIDTH, add_skid_buffer, bit_stream, numbers


class RemainderAppender(wiring.Component):
    """Passes each frame of `input`, and then its remainder by one of the `polynomials`.

    A polynomial has the coefficient of x^i in bit i, the top one too, and 1 appends nothing. The
    first bit is the highest power, the register starts at 0, and nothing is inverted. `job` gives
    each frame's index into `polynomials`, and is taken before the frame.

    A beat reaches `output` after a clock. A whole one takes a clock. Any other must have a multiple
    of `step` bits, and takes a clock more for each `step`. The remainder starts a new beat, so a
    `Joiner` must follow if a packed frame is wanted. A stall reaches `input` after a clock.
    """

    def __init__(self, width: int, polynomials: Sequence[int], step: int = 1) -> None:
        self._polynomials = numbers("polynomials", polynomials, 2**MAX_WIDTH)
        if max(self._polynomials) < 2:
            raise InputError("`polynomials=` would append nothing. Give one that is over 1.")
        self._width = whole_number("width", width, 2, MAX_WIDTH)
        self._step = whole_number("step", step, 1, width)
        super().__init__(
            {
                "input": In(bit_stream(width)),
                "job": In(stream.Signature(range(max(2, len(self._polynomials))))),
                "output": Out(bit_stream(width)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        width, step, source = self._width, self._step, self.input
        degrees = [degree(one) for one in self._polynomials]
        beat = add_skid_buffer(m, self.output)
        chosen = Signal(len(degrees), reset_less=True)  # one-hot
        appends = Signal(reset_less=True)
        # The bits of the remainder after the beat that is due, less one.
        later = Signal(range(-width - 1, max(degrees)), reset_less=True)
        # A beat is divided on the clock after it passes: at once if it is `whole`, else by `steps`.
        word = Signal(width, reset_less=True)
        left = Signal(range(width + 1), reset_less=True)
        whole = Signal(len(degrees))
        steps = Signal(len(degrees))
        has_ended = Signal(reset_less=True)
        remainder = Signal(max(degrees))  # the highest power is bit 0. Sending it clears it.
        moves = Signal()
        is_whole = source.p.bits == width if step < width else Const(1)

        m.d.comb += beat.payload.eq(source.payload)
        m.d.sync += [word.eq(source.p.data), left.eq(source.p.bits), whole.eq(0), steps.eq(0)]
        with m.FSM() as fsm:
            with m.State("job"):
                index = self.job.payload
                m.d.comb += self.job.ready.eq(1)
                m.d.sync += [
                    chosen.eq(1 << index),
                    appends.eq(select([Const(one > 0) for one in degrees], index)),
                    later.eq(select([Const(one - width - 1) for one in degrees], index)),
                ]
                with m.If(self.job.valid):
                    m.next = "message"
            with m.State("message"):
                m.d.comb += [
                    beat.valid.eq(source.valid),
                    beat.p.last.eq(source.p.last & ~appends),
                    source.ready.eq(beat.ready),
                ]
                m.d.sync += has_ended.eq(source.p.last)
                with m.If(source.valid & beat.ready & is_whole):
                    m.d.sync += whole.eq(chosen)
                    with m.If(source.p.last):
                        m.next = "settle"
                with m.Elif(source.valid & beat.ready):
                    m.d.sync += steps.eq(chosen)
                    m.next = "steps"
            with m.State("steps"):
                m.d.sync += [word.eq(word >> step), left.eq(left - step)]
                with m.If(left != step):
                    m.d.sync += steps.eq(chosen)
                with m.Elif(has_ended):
                    m.next = "settle"
                with m.Else():
                    m.next = "message"
            with m.State("settle"):
                m.next = "job"
                with m.If(appends):
                    m.next = "remainder"
            with m.State("remainder"):
                m.d.comb += [
                    beat.valid.eq(1),
                    beat.p.data.eq(remainder),
                    beat.p.bits.eq(Mux(later[-1], later + (width + 1), width)),
                    beat.p.last.eq(later[-1]),
                ]
                with m.If(beat.ready):
                    m.d.sync += later.eq(later - width)
                    with m.If(later[-1]):
                        m.next = "job"

        following = self._feedback(m, "whole", word ^ remainder, whole, width)
        if step < width:
            following ^= self._feedback(m, "step", word ^ remainder, steps, step)
            following ^= Mux(fsm.ongoing("steps"), remainder >> step, remainder >> width)
        else:
            following ^= remainder >> width
        m.d.comb += moves.eq(whole.any() | steps.any() | fsm.ongoing("remainder") & beat.ready)
        with m.If(moves):
            m.d.sync += remainder.eq(following)
        return m

    def _feedback(self, m: Module, name: str, leaving: Value, chosen: Value, count: int) -> Value:
        """What `count` bits that leave the register add to it, with the one-hot `chosen`."""
        size = max(map(degree, self._polynomials))
        gated = Signal(count * len(chosen), name=f"{name}_feedback")
        m.d.comb += gated.eq(Cat(Mux(one, leaving[:count], 0) for one in chosen))
        columns = []
        for polynomial in self._polynomials:
            # Times a power of x, so that every remainder starts at the register's end.
            aligned = (polynomial << size - degree(polynomial)) % 2**size
            divider = crc.Algorithm(
                crc_width=size,
                polynomial=aligned,
                initial_crc=0,
                reflect_input=True,
                reflect_output=True,
                xor_output=0,
            )(count)
            columns += [divider.compute([1 << bit]) for bit in range(count)]
        rows = [
            tuple(at for at, column in enumerate(columns) if column >> bit & 1)
            for bit in range(size)
        ]
        return sums(bits_of(gated), rows)
