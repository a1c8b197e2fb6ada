"""What a decoder must do."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import cycle, islice
from typing import Literal

import numpy as np

from ...model.decoding.arithmetic import CLASSES, MAX_ITERATIONS, Arithmetic
from ...model.decoding.decoder import Decoder, Llrs
from ...model.decoding.noise import noisy_llrs, threshold_sigma
from ...model.encoding.models import fast_model
from ...model.encoding.runs import spell_runs
from ...runtime.text import escape_markdown
from ..behaviour import Behaviour, Description, Frame, Stimuli
from ..facts import Facts, beats
from ..logic.size import LUT_RAM_DEPTH

_PORTS = {
    "s_axis_tdata": "A signed byte for each bit, the first in `tdata[7:0]` whatever the bit order. "
    "It is the LLR in quarters, and positive means 0. Every value is allowed.",
    "m_axis_tdata": "Message beats, as the encoder takes them.",
    "m_axis_tuser": "With the last beat: `ok` in bit 0, and above it the iterations taken.",
}
_SECTION = """
## Speed and errors

A frame stops after the first iteration in which every check holds and no decision changes, and only
then is `ok` 1. The times above are those of frames that take every iteration. The typical figure is
from the model, for {frames} frames of BPSK in white noise, 1 dB above where it loses half.
`ringldpc ber --decoder core`, with the same options, gives this core's error rates.

**Its data is simulated against that model, not proved.**
"""
_TYPICAL_FRAMES = 64
_BITS_A_LANE = 128  # that change on each clock
_ONE_DB = 10**0.05
_TRIES = 8  # for each timed frame, since a short code may decode even noise


class DecoderBehaviour(Behaviour):
    """A frame's bits are those of its LLRs, in the order in which the port's bytes have them."""

    decodes = True
    exact_timing = ()
    model = "fixed-point"

    @cached_property
    def _decoder(self) -> Decoder:
        facts = self.facts
        arithmetic = Arithmetic(
            facts["iterations"], facts["llr_bits"], facts["llr_step"], facts["belief_bits"]
        )
        return Decoder(self.encoding, arithmetic, facts["lanes"])

    @cached_property
    def _codewords(self) -> np.ndarray:
        shape = _TYPICAL_FRAMES, self.encoding.k
        messages = np.random.default_rng(0).integers(2, size=shape, dtype=np.uint8)
        return fast_model(self.encoding).encode(messages)

    @cached_property
    def _sigma(self) -> float:
        return threshold_sigma(self._decoder, self._codewords[:16])

    def _frame(self, llrs: Llrs) -> Frame:
        return Frame(np.unpackbits(llrs.astype(np.int8).view(np.uint8), bitorder=self._bitorder))

    @property
    def _bitorder(self) -> Literal["big", "little"]:
        return "big" if self.facts["bit_order"] == "msb" else "little"

    def length(self, user: int) -> int:
        return 8 * self.encoding.n

    def _codeword(self, random: np.random.Generator) -> np.ndarray:
        chosen = random.integers(2, size=len(self._codewords), dtype=bool)
        return np.bitwise_xor.reduce(self._codewords[chosen])

    def draw(self, random: np.random.Generator) -> Iterator[Frame]:
        """Noisy frames, from those that take a few iterations to those that may be lost."""
        for margin in cycle([1, 0, 2, 0.5]):
            sigma = self._sigma / _ONE_DB**margin
            yield self._frame(noisy_llrs(self._codeword(random), sigma, random))

    def _hopeless(self, random: np.random.Generator, count: int) -> Llrs:
        sizes = 2 ** random.integers(3, 8, size=(count, 1))
        return random.integers(-sizes, sizes, size=(count, self.encoding.n)).astype(np.int8)

    def timed(self, random: np.random.Generator, count: int) -> list[Frame]:
        """Hopeless frames, which all take equally long."""
        llrs = self._hopeless(random, _TRIES * (count + 1))
        iterations = self._decoder.decode(llrs).iterations
        longest = cycle(llrs[iterations == iterations.max()])
        return [*map(self._frame, islice(longest, max(3, count + 1)))]

    def scenarios(self, random: np.random.Generator, count: int) -> dict[str, Stimuli]:
        n, drawn = self.encoding.n, self.draw(random)

        def clean(zero: int, one: int) -> Frame:
            return self._frame(np.where(self._codeword(random), one, zero))

        mixed: list[Frame] = []
        for hopeless in self._hopeless(random, count):
            mixed += [next(drawn), clean(8, -8), self._frame(hopeless), next(drawn)]
        few_wrong = np.where(self._codeword(random) ^ (random.random(n) < 0.01), -128, 127)
        extremes = [
            *(np.full(n, llr) for llr in (-128, 0, 127)),
            random.choice([-128, 127], n),
            random.choice([-1, 0], n),  # so weak that no decision changes, though checks fail
            few_wrong,
        ]
        # Enough to fill the output's queue, the sender, the engine and the loader.
        full = LUT_RAM_DEPTH // beats(self.encoding.k, self.facts["out_width"]) + 4
        hold = full * self.facts["least_clocks_per_frame"]
        return {
            "stalls": Stimuli(mixed),
            "held_up": Stimuli([clean(8, -8) for _ in range(full)], False, hold),
            "extremes": Stimuli(
                [clean(127, -128), clean(0, -1), *map(self._frame, extremes)], False
            ),
        }

    def respond(self, frames: Sequence[Frame], quick: bool = False) -> list[Frame]:
        llrs = np.packbits([frame.bits for frame in frames], axis=1, bitorder=self._bitorder)
        messages, ok, iterations = self._decoder.decode(llrs.view(np.int8))
        return [*map(Frame, messages, (ok + 2 * iterations).tolist())]

    @property
    def frame_work(self) -> int:
        return self.facts["clocks_per_frame"] * self.facts["lanes"] * _BITS_A_LANE

    @classmethod
    def summary(cls, facts: Facts) -> str:
        return f"({facts['n']},{facts['k']}) LDPC decoder"

    @classmethod
    def check(cls, facts: Facts) -> None:
        widths = (facts.get("llr_bits"), facts.get("llr_step"), facts.get("belief_bits"))
        if widths not in CLASSES or not 1 <= facts.get("iterations", 0) <= MAX_ITERATIONS:
            raise ValueError("no decoder has these 'iterations', 'llr_bits' and 'belief_bits'")
        if not facts.get("lanes"):
            raise ValueError("'lanes' is not a positive number")

    def describe(self) -> Description:
        encoding, facts = self.encoding, self.facts
        llrs = noisy_llrs(self._codewords, self._sigma / _ONE_DB, np.random.default_rng(0))
        typical = self._decoder.decode(llrs).iterations
        saved = (facts["iterations"] - typical) * facts["clocks_per_iteration"]
        clocks = np.maximum(
            facts["clocks_per_frame"] - saved, facts["least_clocks_per_frame"]
        ).mean()
        return Description(
            f"A layered min-sum decoder for the ({encoding.n},{encoding.k}) LDPC code "
            + escape_markdown(encoding.code.name),
            {
                "Message bits a clock, worst case": f"{encoding.k / facts['clocks_per_frame']:.3g}",
                "Message bits a clock, typical": f"About {encoding.k / clocks:.3g}, with "
                f"{typical.mean():.1f} iterations a frame",
                "Iterations": f"At most {facts['iterations']}, of "
                f"{facts['clocks_per_iteration']} clocks each",
                "Lanes": facts["lanes"],
                "Bits kept of each LLR": facts["llr_bits"],
                "Columns of H that are 0, and not received": spell_runs(encoding.shortened),
                "Columns of H that are punctured": spell_runs(encoding.punctured),
                "LLRs that end the frame, and are ignored": encoding.padding,
            },
            _SECTION.format(frames=_TYPICAL_FRAMES),
            _PORTS,
        )
