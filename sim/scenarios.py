"""What the regression sends, and what the golden model says must come back."""

from typing import Any

import numpy as np

from ..hdl.core import beats
from ..model.algebra import gf2
from ..model.algebra.gf2 import Bits
from ..model.encoding.encoder import Encoder

Scenario = dict[str, Any]

# Clocks times codeword bits, which is about what a simulator's time grows with.
_WORK_BUDGET = 4_000_000
_MOST_DEFAULT_FRAMES = 12


def default_frames(manifest: dict[str, Any]) -> int:
    """Random frames for each scenario: fewer for a core that is slow to simulate."""
    work = manifest["clocks_per_frame"] * manifest["n"]
    return max(1, min(_MOST_DEFAULT_FRAMES, _WORK_BUDGET // work))


class ScenarioWriter:
    """Makes scenarios as plain data. Frames are hexadecimal, with bit 0 in the first byte."""

    def __init__(self, encoder: Encoder, manifest: dict[str, Any], seed: int) -> None:
        self._encoder = encoder
        self._width = manifest["in_width"]
        self._beats = beats(encoder.k, self._width)
        self._random = np.random.default_rng(seed)

    def all(self, frames: int) -> dict[str, Scenario]:
        k, whole = self._encoder.k, self._beats
        single_bits = [k - 1, 0, *self._random.integers(k, size=frames)][:frames]
        patterns = [np.ones(k), np.zeros(k), *(np.arange(k) == bit for bit in single_bits)]
        short = sorted({1, (whole + 1) // 2, max(1, whole - 1)})[-frames:]
        long = [whole + 1, 2 * whole][:frames]
        return {
            "back_to_back": self.of_messages([*patterns, *self._messages(frames)]),
            "stalls": self.of_messages(self._messages(frames)),
            "short_and_long": self._of_packets(
                [self._bits(count * self._width) for count in (*short, *long, whole)]
            ),
            "reset": self.of_messages(self._messages(2)),
        }

    def of_messages(self, messages: Any) -> Scenario:
        # The padding is random, since the core must ignore it.
        padding = self._beats * self._width - self._encoder.k
        return self._of_packets(
            [np.append(message, self._bits(padding)).astype(np.uint8) for message in messages]
        )

    def _bits(self, count: int) -> Bits:
        return self._random.integers(2, size=count, dtype=np.uint8)

    def _messages(self, count: int) -> list[Bits]:
        return [self._bits(self._encoder.k) for _ in range(count)]

    def _of_packets(self, packets: list[Bits]) -> Scenario:
        """A packet ends in `tlast`. One that is not a message long breaks the framing."""
        size, messages, errors = self._beats * self._width, [], 0
        for packet in packets:
            for start in range(0, len(packet), size):
                piece = packet[start : start + size]
                messages.append(np.pad(piece, (0, size - len(piece)))[: self._encoder.k])
                errors += start + size != len(packet)
        return {
            "packets": [_hexadecimal(packet) for packet in packets],
            "codewords": [_hexadecimal(word) for word in self._encoder.encode(messages)],
            "frame_errors": errors,
        }


def _hexadecimal(bits: Bits) -> str:
    return gf2.to_int(bits).to_bytes(beats(len(bits), 8), "little").hex()
