"""Bits that count on some beats only."""

from collections.abc import Sequence

from amaranth.hdl import Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.bits import gather
from ..blocks.bus import Bus
from ..blocks.naming import add_blocks
from .beat_selects import BeatSelects
from .schedule.accumulation import BeatSet, Term
from .steps import step_signature


def term_bus(terms: Sequence[Term]) -> Bus:
    """A bit for each term. Those that share a word have one `when`."""
    groups: dict[BeatSet, list[int]] = {}
    for index, term in enumerate(terms):
        groups.setdefault(term.when, []).append(index)
    return Bus(groups.values())


class BeatMask(wiring.Component):
    """Bit i of `terms` is bit `terms[i].source` of `data` on the steps `terms[i].when`, or else 0.

    `data` is read `data_delay` clocks after its `step`, and `terms` shows `latency` clocks after
    the step. It never stalls: a clock with no step gives zeros.
    """

    data_delay = BeatSelects.latency
    latency = data_delay + 1

    def __init__(self, steps: int, data: Bus, terms: Sequence[Term]) -> None:
        self._steps, self._terms = steps, terms
        super().__init__(
            {
                "step": In(step_signature(steps)),
                "data": In(data),
                "terms": Out(term_bus(terms)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        beat_sets = list(dict.fromkeys(term.when for term in self._terms))
        selects = BeatSelects(self._steps, beat_sets)
        add_blocks(m, selects=selects)
        wiring.connect(m, wiring.flipped(self.step), selects.step)
        select_n = dict(zip(beat_sets, selects.select_n, strict=True))
        for word, part in self.terms.words:
            terms = [self._terms[index] for index in part]
            sources = gather(self.data.bits[term.source] for term in terms)
            m.d.sync += word.eq(Mux(select_n[terms[0].when], 0, sources))
        return m
