"""Frames as text, a line for each: bits, or bytes in hexadecimal."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np

from ...runtime.errors import InputError
from ...runtime.progress import notice
from ..algebra.gf2 import Bits
from .text import plain, text_encoding

_SEPARATORS = re.compile(r"""[\s,;|"'\[\]]+""")
# What makes a lone bit a float, as in 1.0 and 1.00E+00.
_FLOAT_TAIL = re.compile(r"(?=[.eE])(?<=[01])(?<![\w.].)(?:\.0++)?(?:[eE][-+]?0++)?(?![\w.])")
_TRUTH = re.compile(r"\b(?:(true)|false)\b", re.IGNORECASE)
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]).*|//.*")
_MINUS_ONE, _FILLER = re.compile(r"-1(?!\d)"), "\1"  # which no text holds
_HEX = re.compile(r"(?:0x)?([0-9a-f]+)", re.IGNORECASE)
_CHARACTERS_A_BIT = 64  # numpy's savetxt takes 25

Lines = list[tuple[int, str]]


@contextmanager
def on_line(number: int) -> Iterator[None]:
    """A refusal from within names the line."""
    try:
        yield
    except InputError as error:
        raise InputError(f"line {number}: {error}") from None


def numbered_lines(chunks: Iterable[bytes], length: int) -> Iterator[Lines]:
    """The whole lines of each chunk, without comments."""
    decoder, rest, count = None, "", 0
    for chunk in chunks:
        if decoder is None:
            inner = codecs.getincrementaldecoder(text_encoding(chunk))("replace")
            decoder = io.IncrementalNewlineDecoder(inner, translate=True)
        text = rest + decoder.decode(chunk)
        if "\0" in text or "\1" in text:
            raise InputError("this is not text. Give `frames_as='bytes'` or unpacked.")
        whole, end, rest = text.rpartition("\n")
        lines = _clean(whole).split("\n") if end else []
        yield list(enumerate(lines, count + 1))
        count += len(lines)
        if len(rest) > _CHARACTERS_A_BIT * length + 2**16:
            raise InputError(f"line {count + 1} is too long. Give each frame its own line.")
    rest += decoder.decode(b"", final=True) if decoder else ""
    yield [(count + 1, _clean(rest.removesuffix("\x1a")))]


def _clean(text: str) -> str:
    return _COMMENT.sub("", plain(text))


def parse_bits(batches: Iterable[Lines], length: int, shortened: int = 0) -> Iterator[Bits]:
    """A frame on each line or, from the first on, a bit on each. A title is passed over.

    A message may end in 5G's filler, written -1. It stands for zeros, or for `shortened` bits.
    """
    is_column, title, refusal, bits, filled = None, 0, None, "", 0
    for lines in batches:
        frames: list[str] = []
        for number, line in lines:
            own = line if len(line) == length and not line.strip("01") else _bits_of(line)
            if stray := own.lstrip("01").lstrip(_FILLER):
                if is_column is not None or not _is_title(own, length):
                    raise _not_bits(number, own, stray[0])
                title, refusal = number, refusal or _not_bits(number, own, stray[0])
            if stray or not own or (is_column and shortened and not bits and own == _FILLER):
                continue
            if is_column is None and title:
                notice(f"the text up to line {title} is read as a title, not as a frame.")
            is_column = len(own) == 1 < length if is_column is None else is_column
            bits += own if len(own) <= length else own.removesuffix(_FILLER * shortened)
            if (len(own) != 1) if is_column else (len(bits) != length):
                raise _wrong_length(number, len(own), 1 if is_column else length)
            if len(bits) == length:
                if _FILLER in bits.rstrip(_FILLER):
                    raise _not_bits(number, bits, "0")
                if bits[-1] == _FILLER and (filled := filled + 1) == 1:
                    notice("-1 is read as filler, and sent as 0. `shorten=` leaves such bits out.")
                frames.append(bits)
                bits = ""
        characters = np.frombuffer("".join(frames).encode(), np.uint8)
        yield (characters == ord("1")).view(np.uint8).reshape(-1, length)
    if bits:
        raise InputError(f"the last frame has {len(bits)} bits, a line each. Give it {length}.")
    if refusal and is_column is None:
        raise refusal


def count_bits(line: str, form: str) -> int:
    """How many a line of bits or of hexadecimal digits seems to hold."""
    if form == "bits":
        return len(_bits_of(line))
    return 4 * sum(len(word.lower().removeprefix("0x")) for word in _hex_words(line))


def _hex_words(line: str) -> list[str]:
    return _SEPARATORS.sub(" ", line.replace(":", " ").replace("_", "")).split()


def _bits_of(line: str) -> str:
    if any(mark in line for mark in ".eE"):
        line = _TRUTH.sub(lambda word: "1" if word[1] else "0", _FLOAT_TAIL.sub("", line))
    return _SEPARATORS.sub("", _MINUS_ONE.sub(_FILLER, line) if "-" in line else line)


def _not_bits(line: int, characters: str, stray: str) -> InputError:
    if stray in "01":
        return InputError(f"by line {line}, a bit follows -1. Write -1 only for final filler.")
    other = ", or give `frames_as='hex'` or words" if _HEX.fullmatch(characters) else ""
    if not stray.isprintable() or "\ufffd" in characters:
        other = ", or give `frames_as='bytes'`"
    return InputError(f"line {line} holds {stray!r}. Write frames with 0 and 1 only{other}.")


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


def parse_hex(batches: Iterable[Lines], length: int, as_words: bool = False) -> Iterator[Bits]:
    """The bytes of each frame in the order written or, for a word, from its lowest."""
    size, short = -(-length // 8), 0
    for lines in batches:
        frames = []
        for number, line in lines:
            words = _hex_words(line)
            for word in [word for word in words if not _HEX.fullmatch(word)][:1]:
                raise InputError(f"line {number} holds {word[:20]!r}. Write hexadecimal digits.")
            if not (digits := "".join(word.lower().removeprefix("0x") for word in words)):
                continue
            if as_words and (len(words) > 1 or int(digits, 16) >> length):
                raise InputError(f"line {number} is not one number of {length} bits. Make it one.")
            if not as_words and (count := len(digits)) != 2 * size:
                raise InputError(f"line {number} has {count} hexadecimal digits. Give {2 * size}.")
            if 4 * len(digits) < length and (short := short + 1) == 1:
                notice(f"line {number} has under {length} bits, so its frame ends in zeros.")
            frames.append(int(digits, 16).to_bytes(size, "little" if as_words else "big"))
        yield np.frombuffer(b"".join(frames), np.uint8).reshape(-1, size)
