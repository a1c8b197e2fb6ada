"""An additive scrambler, which CCSDS calls a randomizer."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.algebra import gf2
from ...model.chains.polynomials import Recurrence
from ..blocks.bits import bits_of, negated, sums
from .streams import add_skid_buffer, bit_stream, bit_text, numbers


class Scrambler(wiring.Component):
    """Adds a sequence to each packed frame of `input`, afresh.

    The sequence `starts` with these bits, as "1101". Each later one is the sum of those that came
    `delays` before it. A beat reaches `output` after a clock. A stall reaches `input` after one.

    With more `item_bits`, each bit is an LLR of that size, whose sign a 1 of the sequence flips.
    The least LLR has no opposite, and becomes the greatest: −128 gives 127.
    """

    def __init__(self, width: int, starts: str, delays: Sequence[int], item_bits: int = 1) -> None:
        delays = numbers("delays", delays, len(bit_text("starts", starts)))
        self._sequence = Recurrence(starts, tuple(delays))
        beats, self._width = bit_stream(width, item_bits), int(width)
        super().__init__({"input": In(beats), "output": Out(beats)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        width, (starts, delays) = self._width, self._sequence
        size = max(width, len(starts))
        first = gf2.to_ints(self._sequence.bits(size)[None])[0]
        coming = Signal(size, init=first)  # the sequence, from this beat's first bit on
        terms = [{bit} for bit in range(size)]
        while len(terms) < size + width:
            term = set[int]()
            for delay in delays:
                term ^= terms[-delay]
            terms.append(term)
        following = sums(bits_of(coming), [tuple(sorted(term)) for term in terms[width:]])

        beat = add_skid_buffer(m, self.output)
        wiring.connect(m, wiring.flipped(self.input), wiring.flipped(beat))
        m.d.comb += beat.p.data.eq(_flipped(self.input.p.data, coming, width))
        with m.If(beat.valid & beat.ready):
            m.d.sync += coming.eq(Mux(beat.p.last, first, following))
        return m


def _flipped(items: Value, flips: Value, width: int) -> Value:
    if (size := len(items) // width) == 1:
        return items ^ flips
    llrs = (items.word_select(index, size) for index in range(width))
    return Cat(negated(llr, flips[index]) for index, llr in enumerate(llrs))
