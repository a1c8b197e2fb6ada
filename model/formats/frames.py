"""Frames as text: one line of 0 and 1 for each."""

import re

import numpy as np

from ...runtime.errors import InputError
from ...runtime.progress import notice
from ..algebra.gf2 import Bits
from .text import decode, plain

_SEPARATORS = re.compile(r"""[\s,;|"'\[\]]+""")
# What makes a lone bit a float, as in 1.0 and 1.00E+00.
_FLOAT_TAIL = re.compile(r"(?=[.eE])(?<=[01])(?<![\w.].)(?:\.0++)?(?:[eE][-+]?0++)?(?![\w.])")
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]).*")


def parse_frames(data: bytes, length: int) -> Bits:
    """A title, blank lines, `#` comments, and separators between bits are passed over."""
    frames: list[str] = []
    titles: list[tuple[int, InputError]] = []
    text = _COMMENT.sub("", plain(decode(data)))
    if any(mark in text for mark in ".eE"):
        text = _FLOAT_TAIL.sub("", text)
    for number, line in enumerate(text.split("\n"), 1):
        bits = _SEPARATORS.sub("", line)
        if stray := re.search("[^01]", bits):
            error = InputError(f"line {number} holds {stray[0]!r}. Write frames with 0 and 1 only.")
            if frames or not _is_title(bits, length):
                raise error
            titles.append((number, error))
        elif bits and len(bits) == length:
            frames.append(bits)
        elif bits:
            raise _wrong_length(number, len(bits), length)
    if titles and not frames:
        raise titles[0][1]
    if titles:
        notice(f"the text up to line {titles[-1][0]} is read as a title, not as a frame.")
    if not frames:
        notice("the input holds no frames.")
    characters = np.frombuffer("".join(frames).encode(), np.uint8)
    return (characters == ord("1")).view(np.uint8).reshape(-1, length)


def _is_title(characters: str, length: int) -> bool:
    """Words, and neither a damaged frame nor one in hexadecimal."""
    bits = characters.count("0") + characters.count("1")
    has_words = re.search("[g-wyz]", characters, re.IGNORECASE) is not None
    return has_words and len(characters) != length and 2 * bits < min(len(characters), length)


def _wrong_length(line: int, count: int, length: int) -> InputError:
    message = f"line {line} has {count} bits. Give {length} bits on each line."
    if length and count % length == 0:
        message += f" If these are {count // length} frames back to back, give each its own line."
    return InputError(message)


def format_frames(frames: Bits) -> bytes:
    line_ends = np.full((len(frames), 1), ord("\n"), np.uint8)
    return np.hstack([frames + ord("0"), line_ends]).tobytes()
