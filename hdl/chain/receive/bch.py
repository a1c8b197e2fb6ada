"""DVB-S2's BCH decoder."""

from collections.abc import Sequence
from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ....model.chains.polynomials import degree
from ...blocks.bits import xor_all
from ...blocks.delay import delay
from ...blocks.fifo import Fifo
from ...blocks.naming import add_blocks
from ...blocks.output_queue import OutputQueue
from ...blocks.shifters import select
from ...contract.beat import beat_stream, connect_beats
from .arithmetic import polynomial_sum

_TERMS_A_CLOCK = 4  # of a sum, between two registers
_SEARCHING = 4  # clocks from a place's terms to its flip


class BchDecoder(wiring.Component):
    """Corrects each frame of bytes, of up to `most` bits, as the model's `correct` does.

        input ─► syndromes ─► Berlekamp-Massey ─► Chien search
          └─────► queue ─────────────────────────────► + ─► output

    The `job` has the index of the frame's `field` among `fields`, its most `errors`, and `first`,
    which is α^(1 − bits). The last byte's `user` gains `holds` and `corrected`.

    It takes `lanes` bits a clock, and then works for up to `solving` clocks. The frame leaves at
    the same pace, while the next comes in. A stall fills a queue, and then stops the search.
    """

    def __init__(
        self, lanes: int, most: int, fields: Sequence[int], errors: int, user: data.StructLayout
    ) -> None:
        self._lanes, self._most, self._fields, self._errors = lanes, most, fields, errors
        self._bits = max(map(degree, fields))
        self.solving = 3 * errors * (self._bits + 4) + 20
        self.user = data.StructLayout({**user.members, "holds": 1, "corrected": range(errors + 1)})
        job = {"field": range(len(fields)), "errors": range(errors + 1), "first": self._bits}
        super().__init__(
            {
                "input": In(beat_stream(8, user=user)),
                "job": In(stream.Signature(data.StructLayout(job))),
                "output": Out(beat_stream(8, user=self.user)),
            }
        )

    def _elements(self, name: str, count: int) -> list[Signal]:
        return [Signal(self._bits, name=f"{name}_{at}", reset_less=True) for at in range(count)]

    def _sum(self, field: Value, terms: Sequence[tuple[Signal, int]], *more: Any) -> Value:
        """Of elements, each times a power of α, and of any `more` terms of a `polynomial_sum`."""
        sums = []
        for modulus in self._fields:
            own = [(one, range(power, power + degree(modulus))) for one, power in terms]
            sums.append(polynomial_sum(modulus, *own, *more))
        return select(sums, field)

    def elaborate(self, platform: object) -> Module:
        m, source, job, lanes, most = Module(), self.input, self.job, self._lanes, self._errors
        add_blocks(m, frames=(frames := Fifo(9, self._most // 8)))
        field, take = delay(m, "field", job.p.field, 1), source.valid & source.ready
        syndromes = self._elements("syndrome", 2 * most - 1)
        byte = Signal(8, reset_less=True)
        parts = Signal(8 // lanes)  # a 1 for each that is left of the byte
        m.d.comb += [
            frames.input.payload.eq(Cat(source.p.data, source.p.last)),
            frames.input.valid.eq(take),
        ]
        m.d.sync += [
            byte.eq(Mux(take, source.p.data, byte[lanes:])),
            parts.eq(Mux(take, -1, parts[1:])),
        ]
        with m.If(parts[0]):
            for j, one in enumerate(syndromes, 1):
                fresh = byte, range(0, j * lanes, j)[::-1]
                m.d.sync += one.eq(self._sum(field, [(one, j * lanes)], fresh))

        locator = self._elements("locator", most + 1)
        length = Signal(range(2 * most), reset_less=True)
        solves = Signal()
        solved = self._solve(m, solves, field, syndromes, locator, length)
        user = delay(m, "user", source.p.user.as_value(), 1, take)
        is_searching = self._search(m, solved, frames.output, locator, length, user)
        m.d.comb += job.ready.eq(solved)
        with m.FSM(name="frame"):
            with m.State("idle"):
                m.d.sync += [one.eq(0) for one in syndromes]
                with m.If(job.valid):
                    m.next = "listen"
            with m.State("listen"):
                m.d.comb += source.ready.eq(frames.input.ready & ~parts[1])
                with m.If(take & source.p.last):
                    m.next = "wait"
            with m.State("wait"), m.If(~parts[0] & ~is_searching):
                m.d.comb += solves.eq(1)
                m.next = "solve"
            with m.State("solve"), m.If(solved):
                m.next = "idle"
        return m

    def _solve(
        self,
        m: Module,
        starts: Value,
        field: Value,
        syndromes: list[Signal],
        locator: list[Signal],
        length: Signal,
    ) -> Value:
        """Gives a pulse once term j of the `locator` is Λj·`first`^j.

        A product takes a clock for each bit of one factor, which goes round once.
        """
        job, most, bits = self.job.p, self._errors, self._bits
        shifted, sums = (self._elements(name, most + 1) for name in ("shifted", "product"))
        discrepancy, scale = self._elements("factor", 2)
        rounds = Signal(range(most + 1), reset_less=True)
        changes = Signal(most + 1, reset_less=True)  # the terms that a product replaces
        replaces = Signal(most + 1)  # `changes` in the state "keep", apart since they fan out
        grows = Signal(reset_less=True)
        timer = Signal(bits + 1)  # one-hot
        is_turning = Signal()
        m.d.sync += [timer.eq(timer << 1), replaces.eq(0)]
        terms = [Mux(one[-1], syndromes[-i], 0) for i, one in enumerate(locator)]
        partial = xor_all(_partial_sums(m, "partial", terms))
        with m.FSM(name="solver") as fsm:
            with m.State("idle"), m.If(starts):
                m.next = "start"
            with m.State("start"):
                m.d.sync += [one.eq(int(i == 0)) for i, one in enumerate(locator)]
                m.d.sync += [one.eq(int(i == 1)) for i, one in enumerate(shifted)]
                m.d.sync += [length.eq(0), rounds.eq(0), scale.eq(1), changes.eq(-1)]
                m.next = "round"
            with m.State("round"):
                m.d.sync += discrepancy.eq(0)
                with m.If(rounds == job.errors):
                    m.d.sync += [scale.eq(job.first), changes.eq(changes << 1)]
                    m.next = "clear"
                with m.Else():
                    m.d.sync += [timer.eq(1), is_turning.eq(1)]
                    m.next = "measure"
            with m.State("measure"), m.If(timer[bits]):
                m.next = "clear"
            with m.State("clear"):
                m.d.sync += [timer.eq(1), grows.eq(discrepancy.any() & (length <= rounds))]
                m.d.sync += [one.eq(0) for one in sums]
                m.next = "multiply"
            with m.State("multiply"):
                m.d.sync += [one.eq(one.rotate_left(1)) for one in (scale, discrepancy)]
                for one, own, other in zip(sums, locator, shifted, strict=True):
                    fresh = Mux(scale[-1], own, 0) ^ Mux(discrepancy[-1], other, 0)
                    m.d.sync += one.eq(self._sum(field, [(one, 1)]) ^ fresh)
                with m.If(timer[bits - 1]):
                    m.d.sync += replaces.eq(changes)
                    m.next = "keep"
            with m.State("keep"):
                with m.If(changes[0]):
                    m.next = "round"
                with m.Elif(changes[-2]):
                    m.d.sync += changes.eq(changes << 1)
                    m.next = "clear"
                with m.Else():
                    m.next = "solved"
            with m.State("solved"):
                m.next = "idle"
        for one, product, is_replaced in zip(locator, sums, replaces, strict=True):
            with m.If(is_replaced):
                m.d.sync += one.eq(product)
        with m.If(replaces[0]):
            before = [0, 0, *map(Mux, [grows] * (most - 1), locator, shifted)]
            m.d.sync += map(Signal.eq, shifted, before)
            m.d.sync += map(Signal.eq, syndromes, syndromes[2:] + syndromes[:2])
            m.d.sync += rounds.eq(rounds + 1)
            with m.If(grows):
                m.d.sync += [length.eq(Cat(1, rounds) - length), scale.eq(discrepancy)]
        with m.If(is_turning):
            m.d.sync += [one.eq(one.rotate_left(1)) for one in locator]
            m.d.sync += is_turning.eq(~timer[bits - 1])
        with m.If(delay(m, "measures", is_turning, 1, reset_to=0)):
            m.d.sync += discrepancy.eq(self._sum(field, [(discrepancy, 1)]) ^ partial)
        return fsm.ongoing("solved")

    def _search(
        self, m: Module, starts: Value, frame: Any, terms: list[Signal], length: Value, user: Value
    ) -> Value:
        """Sends the `frame`, flipped wherever the `terms` add up to 0. Gives if they are in use."""
        job, lanes, parts = self.job.p, self._lanes, 8 // self._lanes
        field = delay(m, "search_field", job.field, 1, starts)
        fixes = delay(m, "fixes", length <= job.errors, 1, starts)
        length, user = delay(m, "roots", length, 1, starts), delay(m, "kept", user, 1, starts)
        add_blocks(m, queue=(queue := OutputQueue(8, parts + _SEARCHING, user=self.user)))
        connect_beats(m, queue.codeword, self.output)
        is_busy = Signal()
        left = Signal(parts)  # a 1 for each part of the byte
        take = Signal()
        m.d.comb += [
            frame.ready.eq(is_busy & queue.room & ~left[1]),
            take.eq(frame.valid & frame.ready),
            queue.reserve.eq(take),
        ]
        m.d.sync += [
            is_busy.eq(starts | is_busy & ~(take & frame.payload[-1])),
            left.eq(Mux(take, -1, left[1:])),
        ]
        with m.If(left[0]):
            for j, one in enumerate(terms[1:], 1):
                m.d.sync += one.eq(self._sum(field, [(one, j * lanes)]))
        roots = []
        for lane in range(lanes):
            own = [self._sum(field, [(one, j * lane)]) for j, one in enumerate(terms)]
            total = delay(m, f"value_{lane}", xor_all(_partial_sums(m, f"terms_{lane}", own)), 1)
            roots.append(total == 0)
        counts = delay(m, "counts", left[0], _SEARCHING - 2, reset_to=0)
        flips = delay(m, "flips", Mux(counts & fixes, Cat(roots), 0), 1)
        errors = Signal(8, reset_less=True)
        found = Signal(range(self._errors + 1), reset_less=True)
        m.d.sync += [
            errors.eq(Cat(errors[lanes:], flips)),
            found.eq(Mux(starts, 0, found + sum(flips))),
        ]
        byte = delay(m, "late_byte", delay(m, "raw_byte", frame.payload, 1, take), _SEARCHING)
        m.d.comb += [
            queue.beat.valid.eq(delay(m, "arrives", left[0] & ~left[1], _SEARCHING, reset_to=0)),
            queue.beat.p.data.eq(byte[:8] ^ errors),
            queue.beat.p.last.eq(byte[8]),
            queue.beat.p.user.eq(Cat(user, found == length, found)),
        ]
        return is_busy | left[0]


def _partial_sums(m: Module, name: str, terms: Sequence[Value]) -> list[Signal]:
    groups = (terms[at : at + _TERMS_A_CLOCK] for at in range(0, len(terms), _TERMS_A_CLOCK))
    return [delay(m, f"{name}_{at}", xor_all(some), 1) for at, some in enumerate(groups)]
