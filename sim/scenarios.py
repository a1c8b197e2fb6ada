"""What the regression sends, and what the golden model says must come back."""

from collections.abc import Iterable, Mapping
from typing import NotRequired, TypedDict

import numpy as np

from ..hdl.facts import Facts, beats
from ..model.algebra.gf2 import Bits
from ..model.encoding.encoding import Encoding
from ..model.encoding.models import golden_codewords

# Clocks times codeword bits, which is about what a simulator's time grows with.
_WORK_BUDGET = 4_000_000
_ENGINE_WORK = 500  # what stands for the bits in `multi`, which keeps them in RAM
_MOST_DEFAULT_FRAMES = 12
_LONG_RUN_WORK, _LONG_RUN_CLOCKS = 10_000_000, 30_000


class Scenario(TypedDict):
    """Frames are hexadecimal, as their bytes stand on the ports. Each packet ends in `tlast`."""

    packets: list[str]
    codewords: list[str]
    frame_errors: int
    # Only for `multi`: `tuser` for each beat of each packet, and for each codeword.
    packet_users: NotRequired[list[list[int]]]
    codeword_users: NotRequired[list[int]]


def default_frames(facts: Facts) -> int:
    """Random frames for each scenario: fewer for a core that is slow to simulate."""
    work = facts["clocks_per_frame"] * facts["n"]
    if "codes" in facts:
        work = max(code["clocks_per_frame"] for code in facts["codes"]) * _ENGINE_WORK
    return max(1, min(_MOST_DEFAULT_FRAMES, _WORK_BUDGET // work))


def is_long_run(facts: Facts, weight: int = 1) -> bool:
    """Whether compiling would take less time than it saves. A bit counts `weight` times."""
    if "codes" in facts:
        return sum(code["clocks_per_frame"] for code in facts["codes"]) > _LONG_RUN_CLOCKS
    return facts["clocks_per_frame"] * facts["n"] * weight > _LONG_RUN_WORK


class ScenarioWriter:
    """Makes scenarios as plain data. `model` then names the golden model that was used."""

    def __init__(self, encoding: Encoding, facts: Facts, seed: int) -> None:
        self._encoding, self._k = encoding, encoding.k
        self._width, self._order = facts["in_width"], facts["bit_order"]
        self._beats = beats(self._k, self._width)
        self._random = np.random.default_rng(seed)
        self.model = ""

    def all(self, frames: int) -> dict[str, Scenario]:
        k, whole = self._k, self._beats
        single_bits = [k - 1, 0, *self._random.integers(k, size=frames)][:frames]
        patterns = [np.ones(k), np.zeros(k), *(np.arange(k) == bit for bit in single_bits)]
        short = sorted({1, (whole + 1) // 2, max(1, whole - 1)})[-frames:]
        long = [whole + 1, 2 * whole][:frames]
        return self.answered(
            {
                "back_to_back": self.packets([*patterns, *self._messages(frames)]),
                "stalls": self.packets(self._messages(frames)),
                "short_and_long": [
                    self._bits(count * self._width) for count in (*short, *long, whole)
                ],
                "reset": self.packets(self._messages(2)),
            }
        )

    def packets(self, messages: Iterable[np.ndarray]) -> list[Bits]:
        # The padding is random, since the core must ignore it.
        padding = self._beats * self._width - self._k
        return [np.append(message, self._bits(padding)).astype(np.uint8) for message in messages]

    def answered(self, packets: Mapping[str, list[Bits]]) -> dict[str, Scenario]:
        """All are encoded in one batch, since the plain model solves H anew for each."""
        framed = {name: self._frame(sent) for name, sent in packets.items()}
        batch = np.array([message for messages, _ in framed.values() for message in messages])
        words, self.model = golden_codewords(self._encoding, batch)
        codewords = (hexadecimal(word, self._order) for word in words)
        return {
            name: {
                "packets": [hexadecimal(packet, self._order) for packet in packets[name]],
                "codewords": [next(codewords) for _ in messages],
                "frame_errors": errors,
            }
            for name, (messages, errors) in framed.items()
        }

    def _bits(self, count: int) -> Bits:
        return self._random.integers(2, size=count, dtype=np.uint8)

    def _messages(self, count: int) -> list[Bits]:
        return [self._bits(self._k) for _ in range(count)]

    def _frame(self, packets: list[Bits]) -> tuple[list[Bits], int]:
        """The messages that a core must find, and how often the framing is broken."""
        size, messages, errors = self._beats * self._width, [], 0
        for packet in packets:
            for start in range(0, len(packet), size):
                piece = packet[start : start + size]
                messages.append(np.pad(piece, (0, size - len(piece)))[: self._k])
                errors += start + size != len(packet)
        return messages, errors


def hexadecimal(bits: Bits, bit_order: str = "lsb") -> str:
    return np.packbits(bits, bitorder="big" if bit_order == "msb" else "little").tobytes().hex()
