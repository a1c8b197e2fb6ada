"""From beats of LLRs to the words of a frame."""

from itertools import product

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.decoding.arithmetic import Arithmetic
from ..blocks.delay import delay
from ..blocks.naming import add_blocks
from .gatherer import Gatherer
from .memory import add_frame_buffer, add_ring_counter
from .regrouper import Regrouper, StepPlayer
from .schedule.design import LOADER_LATENCY, REGROUPER_LATENCY, Design


def _kept(m: Module, name: str, byte: Value, arithmetic: Arithmetic) -> Value:
    """An LLR, saturated, and a clock later rounded."""
    bits, sign = arithmetic.llr_bits, byte[-1]
    limit, high = Cat((~sign).replicate(bits - 1), sign), byte[bits - 1 :]
    llr = delay(m, name, Mux(high.any() & ~high.all(), limit, byte[:bits]), 1)
    if arithmetic.llr_step == 1:
        return llr
    rounds_up = llr[0] & ~llr[-1] & ~llr[1:-1].all()
    return (llr[1:] + rounds_up)[: bits - 1]


class Loader(wiring.Component):
    """Takes one frame, while the engine works on the one before.

        `data` ─► saturate ─► regrouper ─► tile ─► its words ─► frame buffer or gatherer ─► `llrs`

    It raises `allow` for a beat, and waits until `take` marks one on `data`. `loaded` rises
    `LOADER_LATENCY` + 1 clocks after its last step, or once the gatherer is empty. It then takes
    nothing until `free` pulses. `design.word_latency` clocks after the datapath `has_room`, it
    `brings` the next word of `llrs`, if it has one.
    """

    def __init__(self, design: Design) -> None:
        self._design = design
        super().__init__(
            {
                **dict.fromkeys(["take", "free", "has_room"], In(1)),
                **dict.fromkeys(["allow", "loaded", "brings"], Out(1)),
                "data": In(design.width),
                "llrs": Out(design.layout.lanes * design.arithmetic.kept_bits),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, design = Module(), self._design
        layout, loading, bits = design.layout, design.loading, design.arithmetic.kept_bits
        player = StepPlayer(loading)
        regrouper = Regrouper(loading, player.layout, bits)
        add_blocks(m, player=player, regrouper=regrouper)
        waiting, is_full, has_ended = Signal(), Signal(), Signal()
        step = Signal(player.layout)
        llrs = [
            _kept(m, f"llr{index}", self.data.word_select(index, 8), design.arithmetic)
            for index in range(loading.in_size)
        ]
        m.d.comb += [
            self.allow.eq(~waiting & ~is_full & player.step.takes),
            player.go.eq(self.take | ~waiting & ~is_full & ~player.step.takes),
            regrouper.step.eq(step),
            regrouper.items.eq(Cat(llrs)),
        ]
        ends = delay(m, "ends", step.last, LOADER_LATENCY - 1, reset_to=0)
        m.d.sync += [
            step.eq(Mux(player.go, player.step.as_value(), 0)),
            waiting.eq((waiting | player.go & player.step.last) & ~self.free),
            has_ended.eq((has_ended | ends) & ~self.free),
        ]
        emits = delay(m, "emits", step.emits, REGROUPER_LATENCY, reset_to=0)
        stores, word = self._tile_words(m, emits, regrouper.regrouped)
        if design.banked:
            gatherer = Gatherer(design.tiling, layout.lanes, bits)
            add_blocks(m, gatherer=gatherer)
            m.d.comb += [
                gatherer.claims.eq(player.go & player.step.emits),
                gatherer.stores.eq(delay(m, "tile_is_due", stores, 1, reset_to=0)),
                gatherer.tile.eq(word),
                gatherer.has_room.eq(self.has_room),
                is_full.eq(gatherer.is_full),
                self.loaded.eq(has_ended & gatherer.is_empty),
                self.brings.eq(gatherer.brings),
                self.llrs.eq(gatherer.llrs),
            ]
        else:
            pops = self.has_room
            m.d.comb += [
                self.loaded.eq(has_ended),
                self.brings.eq(delay(m, "popped", pops, design.word_latency, reset_to=0)),
                self.llrs.eq(add_frame_buffer(m, "frame", layout.words, stores, word, pops)),
            ]
        return m

    def _tile_words(self, m: Module, emits: Value, chunk: Value) -> tuple[Value, Value]:
        """A flag, and a clock later its word. A tile's words leave while the next tile enters."""
        tiling, bits = self._design.tiling, self._design.arithmetic.kept_bits
        tile = Signal(tiling.chunks * len(chunk), reset_less=True)
        with m.If(emits):
            m.d.sync += tile.eq(Cat(tile[len(chunk) :], chunk))
        chunks = add_ring_counter(m, "chunks", tiling.chunks, emits)
        completes = emits & (chunks == tiling.chunks - 1)
        places = product(range(tiling.turns), range(tiling.lanes))
        by_turns = Cat(tile.word_select(tiling.place(*place), bits) for place in places)
        if not tiling.latency:
            return completes, by_turns
        words, width = Signal(len(by_turns), reset_less=True), tiling.lanes * bits
        is_whole = delay(m, "is_whole", completes, 1)
        left = Signal(tiling.turns)
        m.d.sync += [
            words.eq(Mux(is_whole, by_turns, Cat(words[width:], by_turns[-width:]))),
            left.eq(Mux(completes, 2**tiling.turns - 1, left >> 1)),
        ]
        return left[0], words[:width]
