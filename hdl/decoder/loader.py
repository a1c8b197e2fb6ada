"""From beats of LLRs to the words of a frame."""

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.decoding.arithmetic import Arithmetic
from ..blocks.delay import delay
from ..blocks.naming import add_blocks
from ..facts import beats
from .memory import add_frame_buffer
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

        `data` ─► saturate ─► regrouper ─► shift register of a block ─► words ─► frame buffer

    It raises `allow` for a beat, and waits until `take` marks one on `data`. `loaded` rises
    `LOADER_LATENCY` + 1 clocks after its last step. It then takes nothing until `free` pulses.
    Before that, each `pop` brings the next word to `llrs`, after the buffer's latency.
    """

    def __init__(self, design: Design) -> None:
        self._design = design
        super().__init__(
            {
                "allow": Out(1),
                "take": In(1),
                "data": In(design.width),
                "loaded": Out(1),
                "free": In(1),
                "pop": In(1),
                "llrs": Out(design.layout.lanes * design.arithmetic.kept_bits),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, design = Module(), self._design
        layout, loading, bits = design.layout, design.loading, design.arithmetic.kept_bits
        player = StepPlayer(loading)
        regrouper = Regrouper(loading, player.layout, bits)
        add_blocks(m, player=player, regrouper=regrouper)
        waiting = Signal()
        step = Signal(player.layout)
        llrs = [
            _kept(m, f"llr{index}", self.data.word_select(index, 8), design.arithmetic)
            for index in range(loading.in_size)
        ]
        m.d.comb += [
            self.allow.eq(~waiting & player.step.takes),
            player.go.eq(self.take | ~waiting & ~player.step.takes),
            regrouper.step.eq(step),
            regrouper.items.eq(Cat(llrs)),
        ]
        m.d.sync += step.eq(Mux(player.go, player.step.as_value(), 0))
        emits = delay(m, "emits", step.emits, REGROUPER_LATENCY, reset_to=0)
        stores = delay(m, "stores", step.moves_word, REGROUPER_LATENCY, reset_to=0)
        ended = delay(m, "ended", step.last, LOADER_LATENCY - 1, reset_to=0)
        m.d.sync += [
            waiting.eq((waiting | player.go & player.step.last) & ~self.free),
            self.loaded.eq((self.loaded | ended) & ~self.free),
        ]

        chunk = regrouper.regrouped
        block = Signal(beats(layout.block_size, loading.out_size) * len(chunk), reset_less=True)
        with m.If(emits):
            m.d.sync += block.eq(Cat(block[len(chunk) :], chunk))
        words = [[Const(0, bits)] * layout.lanes for _ in range(layout.turns)]
        for place, (turn, lane) in enumerate(zip(layout.turn_of, layout.lane_of, strict=True)):
            words[turn][lane] = block.word_select(place, bits)
        word = self._in_turn(m, [Cat(word) for word in words], stores)
        clocks = int(layout.turns > 1)
        stores = delay(m, "writes", stores, clocks, reset_to=0)
        word = delay(m, "stored", word, clocks)
        m.d.comb += self.llrs.eq(add_frame_buffer(m, "frame", layout.words, stores, word, self.pop))
        return m

    def _in_turn(self, m: Module, words: list[Value], step: Value) -> Value:
        """The next of `words` on each `step`."""
        turn = Signal(len(words), init=1)
        with m.If(step):
            m.d.sync += turn.eq(turn.rotate_left(1))
        words = (
            [Mux(turn[index], word, 0) for index, word in enumerate(words)] if words[1:] else words
        )
        while len(words) > 1:
            words = [*words[2:], words[0] | words[1]]
        return words[0]
