"""Rate recovery: the inverse of a `CircularBuffer`."""

from functools import reduce
from operator import or_
from typing import NamedTuple

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from ....model.frame_model import LLR
from ...blocks.delay import delay
from ...blocks.ram import add_ram
from ...blocks.shifters import select
from ...contract.facts import beats
from ...stages.row_walk import RowWalk, rows_job
from ...stages.streams import add_queue, bit_stream, push_later
from .arithmetic import llrs_of, saturated_sum

_READING = 4  # clocks from an address to its word, with one register before the RAM and two after
_ADDING = _READING + 2  # and to its sum. So many earlier sums have not reached the RAM.
_SETTLING = _ADDING + 3


class Access(NamedTuple):
    enable: Value
    half: Value
    address: Value
    llr: Value


class Combiner(wiring.Component):
    """Puts each LLR of `input` where a `RowWalk` says, and then sends the job's `size` places.

    It takes the walk's beats, of `lanes` LLRs. A place has the saturating sum of all that it got,
    or 0.

    One frame is gathered while the one before leaves, `latency` clocks after its last beat came. A
    beat passes on each clock, and a clock is lost whenever a row passes the end. Sending clears a
    place, so the first frame that reaches further than any since the reset waits a clock for each
    beat that is new. A stall fills a queue, then both frames, and then stops `input`.
    """

    latency = _SETTLING + _READING + 8

    def __init__(self, lanes: int, size: int, rows: int, reach: int) -> None:
        self._lanes, self._rows, self._reach = lanes, rows, max(reach, size)
        self._words = beats(size, lanes)
        llrs, jobs = bit_stream(LLR * lanes), rows_job(size, rows, reach)
        super().__init__({"input": In(llrs), "job": In(jobs), "output": Out(llrs)})

    def elaborate(self, platform: object) -> Module:
        m, job, source = Module(), self.job, self.input
        walk = RowWalk(m, job, self._lanes, self._rows, self._reach)
        is_taken = Signal(2)  # each half, from the end of its job until it has left
        is_full = Signal(2)  # and once its last sum has been written
        filling = Signal()
        sizes = [
            delay(m, f"size_{at}", job.p.size, 1, job.ready & (filling == at)) for at in (0, 1)
        ]
        is_clean, wipes, wiped = self._wipe(m, is_taken)
        walk.run(is_clean & ~is_taken.bit_select(filling, 1), source.valid, source.valid)
        m.d.comb += source.ready.eq(walk.steps)
        ended = Cat(job.ready & ~filling, job.ready & filling)
        queue = add_queue(m, self.output, _READING + 1, lag=1)
        reads, sending, address, is_last = self._send(m, is_full, sizes, queue.room)
        left = Cat(reads & is_last & ~sending, reads & is_last & sending)
        m.d.sync += [
            filling.eq(filling ^ job.ready),
            is_full.eq(is_full & ~left | delay(m, "settled", ended, _SETTLING, reset_to=0)),
            is_taken.eq(is_taken & ~delay(m, "left", left, 2, reset_to=0) | ended),
        ]
        push_later(m, queue, reads, Cat(Const(LLR * self._lanes), is_last), _READING + 1)

        # Each half has RAMs of its own, since both read and write at once.
        clears = delay(m, "clears", Cat(reads & ~sending, reads & sending), 1, reset_to=0)
        cleared = delay(m, "cleared", Mux(wipes, wiped, address), 1)
        clears = clears | delay(m, "wipes", Cat(wipes, wipes), 1, reset_to=0)
        late_sending, llrs = delay(m, "late_sending", sending, _READING), []
        for bank, access in enumerate(self._accesses(m, walk, filling)):
            words = [Signal(LLR, name=f"word_{bank}_{half}", reset_less=True) for half in (0, 1)]
            write = self._add(m, f"bank_{bank}", access, words)
            for half, word in enumerate(words):
                name, writes = f"bank_{bank}_{half}", write.enable & (write.half == half)
                place = Mux(clears[half], cleared, write.address)
                late = (
                    delay(m, f"{name}_enable", writes | clears[half], 1, reset_to=0),
                    delay(m, f"{name}_place", place, 1),
                    delay(m, f"{name}_llr", Mux(clears[half], 0, write.llr), 1),
                )
                read = delay(m, f"{name}_source", Mux(is_full[half], address, access.address), 1)
                stored = add_ram(m, name, self._words, late, read, latency=1)
                m.d.sync += word.eq(delay(m, f"{name}_word", stored, _READING - 3))
            llrs.append(select(words, late_sending))
        m.d.comb += queue.beat.p.data.eq(delay(m, "llrs", Cat(llrs), 1))
        return m

    def _wipe(self, m: Module, is_taken: Value) -> tuple[Value, Value, Value]:
        """Whether the job's places have been cleared since the reset. If not, both halves are."""
        job, wiped = self.job, Signal(range(self._words + 3), name="wiped")
        is_new = delay(m, "is_new", wiped.shift_left(exact_log2(self._lanes)) < job.p.size, 1)
        is_known = delay(m, "is_known", job.valid & ~job.ready, 1, reset_to=0)
        wipes = is_known & is_new & ~is_taken.any()
        with m.If(wipes):
            m.d.sync += wiped.eq(wiped + 1)
        return is_known & ~is_new, wipes, wiped[: self._address_bits]

    @property
    def _address_bits(self) -> int:
        return max(1, (self._words - 1).bit_length())

    def _send(
        self, m: Module, is_full: Value, sizes: list[Signal], room: Value
    ) -> tuple[Value, Value, Value, Value]:
        """Whether it reads, from which half and address, and whether that beat is the last."""
        sending = Signal()
        is_busy = Signal()
        address = Signal(self._address_bits, reset_less=True)
        # The places after the beat that is due, less one. It is negative on the last beat.
        later = Signal(signed(len(sizes[0]) + 2), reset_less=True)
        reads = Signal()
        m.d.comb += reads.eq(is_busy & room)
        with m.If(~is_busy):
            m.d.sync += [
                is_busy.eq(is_full.bit_select(sending, 1)),
                address.eq(0),
                later.eq(select(sizes, sending) - (self._lanes + 1)),
            ]
        with m.Elif(room):
            m.d.sync += [address.eq(address + 1), later.eq(later - self._lanes)]
            m.d.sync += [is_busy.eq(~later[-1]), sending.eq(sending ^ later[-1])]
        return reads, sending, address, later[-1]

    def _accesses(self, m: Module, walk: RowWalk, filling: Value) -> list[Access]:
        """A beat's LLRs by their banks, two clocks later. Place p is in bank p mod `lanes`."""
        lanes, bits = self._lanes, exact_log2(self._lanes)
        position = delay(m, "position", walk.position[: bits + self._address_bits + 1], 1)
        is_active = walk.steps | walk.wraps
        fits = [
            is_active & (walk.slack >= lane + 1 - lanes) & (walk.sizes.bits > lane)
            for lane in range(lanes)
        ]
        counts = delay(m, "counts", Cat(fits), 1, reset_to=0)
        offset, word = position[:bits], position[bits:-1]
        # After a wrap the position is negative, and the lanes before 0 have had their turn.
        counts = [
            one & (~position[-1] | (offset >= lanes - lane)) for lane, one in enumerate(counts)
        ]
        llrs = llrs_of(delay(m, "beat_in", self.input.p.data, 1))
        half, accesses = delay(m, "late_filling", filling, 2), []
        for bank in range(lanes):
            order = [(bank - shift) % lanes for shift in range(lanes)]
            enable = select([counts[lane] for lane in order], offset)
            address = (word + (offset > bank))[: len(word)] if bank < lanes - 1 else word
            accesses.append(
                Access(
                    delay(m, f"enable_{bank}", enable, 1, reset_to=0),
                    half,
                    delay(m, f"address_{bank}", address, 1),
                    delay(m, f"llr_{bank}", select([llrs[lane] for lane in order], offset), 1),
                )
            )
        return accesses

    def _add(self, m: Module, name: str, access: Access, words: list[Signal]) -> Access:
        """The write of the sum. That starts from any sum for its place that is still on its way."""
        enables, places = [access.enable], [Cat(access.address, access.half)]
        for age in range(1, _ADDING + 1):
            enables.append(delay(m, f"{name}_adds{age}", enables[-1], 1, reset_to=0))
            places.append(delay(m, f"{name}_at{age}", places[-1], 1))
        meets = Cat(
            on & (one == places[0]) for on, one in zip(enables[1:], places[1:], strict=True)
        )
        meets = delay(m, f"{name}_meets", meets, _READING - 1)
        half = places[_READING - 1][-1]
        newest = [meets[age] & ~meets[1:age].any() for age in range(1, _ADDING)]
        stored = [~meets[1:].any() & (half == one) for one in (0, 1)]
        choices = delay(m, f"{name}_choice", Cat(newest, stored), 1)
        sums = [Signal(LLR, name=f"{name}_sum", reset_less=True)]
        while len(sums) < _ADDING - 1:
            sums.append(delay(m, f"{name}_sum{len(sums)}", sums[-1], 1))
        sources = map(Mux, choices, [*sums, *words], [0] * len(choices))
        before = delay(m, f"{name}_before", reduce(or_, sources), 1)
        before = Mux(delay(m, f"{name}_follows", meets[0], 2), sums[0], before)
        llr = delay(m, f"{name}_late_llr", access.llr, _READING + 1)
        m.d.sync += sums[0].eq(saturated_sum(m, f"{name}_total", before, llr))
        return Access(enables[-1], places[-1][-1], places[-1][:-1], sums[0])
