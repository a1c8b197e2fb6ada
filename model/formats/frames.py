"""Frames as text: one line of 0 and 1 for each."""

import re

import numpy as np

from ..algebra.gf2 import Bits
from ..errors import InputError
from .text import decode

_SEPARATORS = re.compile(r'[\s,;"]+')


def parse_frames(data: bytes, length: int) -> Bits:
    """Blank lines, `#` comments, and spaces or commas between bits are passed over."""
    frames = []
    for number, line in enumerate(decode(data).split("\n"), 1):
        bits = _SEPARATORS.sub("", line.partition("#")[0])
        if stray := re.search("[^01]", bits):
            raise InputError(f"line {number} holds {stray[0]!r}. Write frames with 0 and 1 only.")
        if bits and len(bits) != length:
            raise InputError(
                f"line {number} has {len(bits)} bits. Give {length} bits on each line."
            )
        frames.append(bits)
    characters = np.frombuffer("".join(frames).encode(), np.uint8)
    return (characters == ord("1")).view(np.uint8).reshape(-1, length)


def format_frames(frames: Bits) -> bytes:
    line_ends = np.full((len(frames), 1), ord("\n"), np.uint8)
    return np.hstack([frames + ord("0"), line_ends]).tobytes()
