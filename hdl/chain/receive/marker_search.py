"""Finding a marker in a stream of soft bits, as the model's `SoftStream` does."""

from collections.abc import Sequence
from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from ....model.frame_model import LLR
from ....model.receivers.ccsds import POSITION_BITS
from ....model.receivers.markers import BLOCK, GROUP, Marker
from ...blocks.bits import negated
from ...blocks.delay import delay
from ...blocks.naming import name_ports
from ...contract.beat import beat_stream
from .arithmetic import llrs_of

TICK = 256  # LLRs, after which an event comes even with no marker
_LOW_BITS = exact_log2(TICK) + 2  # of a position. The top one cannot skip a change.
_FLAGS = dict.fromkeys(["is_hit", "inverted", "sure", "ends"], 1)
# No marker ends before `position` but those already given, and this one if it `is_hit`.
EVENT = data.StructLayout({"position": POSITION_BITS, **_FLAGS})
SHORT_EVENT = data.StructLayout({"position": _LOW_BITS, **_FLAGS})
_SILENT = 0b0101  # what an LLR of 0 costs, where the marker has a 0 and where it has a 1


class MarkerSearch(wiring.Component):
    """From a stream's `llrs`, which are not −128, to its `events`: at most one for each `GROUP`.

    The last one `ends` the stream. `restart` must pulse between that and the next stream. It never
    stalls, and a marker's event comes about 15 clocks after the `BLOCK` LLRs that follow it.
    """

    def __init__(self, lanes: int, marker: Marker) -> None:
        self._lanes, self._marker = lanes, marker
        super().__init__(
            {
                "llrs": In(beat_stream(lanes, item_bits=LLR, always_ready=True)),
                "restart": In(1),
                "events": Out(stream.Signature(SHORT_EVENT, always_ready=True)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, lanes, (bits, fair, sure) = Module(), self._lanes, self._marker
        is_weighed, fresh = self._weigh(m)
        count = len(bits) + lanes - 1
        silence = sum(_SILENT << 4 * at for at in range(count))
        window = Signal(4 * count, init=silence)
        with m.If(self.restart):
            m.d.sync += window.eq(silence)
        with m.Elif(is_weighed):
            m.d.sync += window.eq(Cat(window[4 * lanes :], fresh))
        verdicts = []
        for lane in range(lanes):
            costs = []
            for name, sent in (("upright", bits), ("inverted", 1 - bits)):
                places = (4 * (lane + at) + 2 * bit for at, bit in enumerate(sent.tolist()))
                cost, adding = _add_up(m, f"{name}_{lane}", [window[at : at + 2] for at in places])
                costs += [cost <= fair, cost <= sure]
            verdicts.append(delay(m, f"verdict_{lane}", Cat(costs), 1))
        is_judged = delay(m, "is_judged", is_weighed, adding + 2, reset_to=0)
        ends = delay(m, "ends", self.llrs.valid & self.llrs.p.last, adding + 7, reset_to=0)
        self._report(m, is_judged, ends, verdicts)
        return m

    def _weigh(self, m: Module) -> tuple[Value, Value]:
        """4 clocks after a beat: whether there is one a `BLOCK` before it, and that one's costs."""
        beats = BLOCK // self._lanes
        llrs = llrs_of(self.llrs.p.data)
        sized = Cat(Cat(negated(one, one[-1])[:-1], one[-1]) for one in llrs)
        sized = delay(m, "sized", sized, 1)  # a magnitude, and a sign above it
        beat_sum = delay(m, "beat_sum", sum(one[:-1] for one in llrs_of(sized)), 1)
        moves = delay(m, "moves", self.llrs.valid, 2, reset_to=0)
        waited = delay(m, "waited", delay(m, "late_sized", sized, 1), beats, moves)
        beat = Signal(range(beats))
        total = Signal(range(BLOCK << LLR - 1))
        mean = Signal(LLR - 1, reset_less=True)
        has_mean = Signal()
        with m.If(self.restart):
            m.d.sync += [beat.eq(0), total.eq(0), has_mean.eq(0)]
        with m.Elif(moves):
            m.d.sync += [beat.eq(beat + 1), total.eq(total + beat_sum)]
            with m.If(beat == beats - 1):
                m.d.sync += [mean.eq((total + beat_sum)[exact_log2(BLOCK) :]), total.eq(0)]
                m.d.sync += has_mean.eq(1)
        costs = []
        for lane, llr in enumerate(llrs_of(waited)):
            size = llr[:-1]
            facts = Cat(size > mean, size > mean[1:], size.any(), llr[-1])
            is_large, is_fair, is_heard, sign = delay(m, f"size_{lane}", facts, 1)
            weight = Mux(is_large, 3, Mux(is_fair, 2, 1))
            costs.append(Mux(is_heard, Mux(sign, weight, Cat(Const(0, 2), weight)), _SILENT))
        is_weighed = delay(m, "is_weighed", moves & has_mean, 2, reset_to=0)
        return is_weighed, delay(m, "costs", Cat(costs), 1)

    def _report(self, m: Module, is_judged: Value, ends: Value, verdicts: list[Signal]) -> None:
        """Each lane's verdict is fair and sure, upright and then inverted."""
        lanes, bits = self._lanes, exact_log2(self._lanes)
        searched = Signal(_LOW_BITS - bits)  # beats
        has_hit = Signal()  # this group
        ends_group, ticks = (searched[: exact_log2(one // lanes)].all() for one in (GROUP, TICK))
        is_hit = Cat(one[0] | one[2] for one in verdicts).any()
        first: Value = Const(lanes - 1)
        for lane, one in reversed([*enumerate(verdicts)]):
            first = Mux(one[0] | one[2], Cat(Const(lane, 2), ~one[0], one[1] | one[3]), first)
        with m.If(self.restart):
            m.d.sync += [searched.eq(0), has_hit.eq(0)]
        with m.Elif(is_judged):
            m.d.sync += [searched.eq(searched + 1), has_hit.eq((has_hit | is_hit) & ~ends_group)]
        found = delay(m, "found", Mux(ends, 0, Cat(first, is_hit)), 1)
        is_end = delay(m, "is_end", ends, 1)
        last = Cat(found[:bits], delay(m, "late_searched", searched, 1))
        event = Cat((last + ~is_end)[:_LOW_BITS], found[4], found[2:4], is_end)
        reports = is_judged & ~has_hit & (is_hit | ticks) | ends
        m.d.comb += [
            self.events.payload.eq(delay(m, "event", event, 1)),
            self.events.valid.eq(delay(m, "reports", reports, 2, reset_to=0)),
        ]


def whole_events(m: Module, short: Any, restart: Value) -> Any:
    """A register for each of the `short` events in turn, with the high bits of its position."""
    events = stream.Signature(EVENT).create()
    name_ports(events, "event")
    held = Signal(SHORT_EVENT)
    laps = Signal(POSITION_BITS - _LOW_BITS)
    m.d.comb += [
        short.ready.eq(~events.valid),
        events.payload.eq(Cat(held.position, laps, held.as_value()[_LOW_BITS:])),
    ]
    m.d.sync += events.valid.eq(Mux(events.valid, ~events.ready, short.valid))
    with m.If(restart):
        m.d.sync += [held.position.eq(0), laps.eq(0)]
    with m.Elif(short.valid & short.ready):
        m.d.sync += held.eq(short.payload)
        with m.If(held.position[-1] & ~short.p.position[-1]):
            m.d.sync += laps.eq(laps + 1)
    return events


def _add_up(m: Module, name: str, terms: Sequence[Value]) -> tuple[Value, int]:
    """The sum, and the clocks that it takes. The first additions are small, and need no clock."""
    levels = exact_log2(len(terms))
    for level in range(levels):
        terms = [
            delay(m, f"{name}_sum{level}_{at}", terms[at] + terms[at + 1], min(1, level))
            for at in range(0, len(terms), 2)
        ]
    return terms[0], levels - 1
