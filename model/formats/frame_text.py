"""Frames as text, a line for each: bits, or bytes in hexadecimal."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator

import numpy as np

from ...runtime.errors import InputError
from ...runtime.progress import notice
from ..algebra.gf2 import Bits
from .text import plain, text_encoding

_SEPARATORS = re.compile(r"""[\s,;|"'\[\]]+""")
# What makes a lone bit a float, as in 1.0 and 1.00E+00.
_FLOAT_TAIL = re.compile(r"(?=[.eE])(?<=[01])(?<![\w.].)(?:\.0++)?(?:[eE][-+]?0++)?(?![\w.])")
_TRUTH = re.compile(r"\b(?:(true)|false)\b", re.IGNORECASE)
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]).*")
_HEX = re.compile(r"(?:0x)?([0-9a-f]+)", re.IGNORECASE)
_CHARACTERS_A_BIT = 64  # numpy's savetxt takes 25

Lines = list[tuple[int, str]]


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


def parse_bits(batches: Iterable[Lines], length: int) -> Iterator[Bits]:
    """A title, blank lines and separators between bits are passed over."""
    started, title, refusal = False, 0, None
    for lines in batches:
        frames: list[str] = []
        for number, line in lines:
            bits = line if len(line) == length and not line.strip("01") else _bits_of(line)
            if stray := bits.lstrip("01"):
                error = _not_bits(number, bits, stray[0])
                if started or not _is_title(bits, length):
                    raise error
                title, refusal = number, refusal or error
            elif len(bits) == length:
                if title and not started:
                    notice(f"the text up to line {title} is read as a title, not as a frame.")
                started = True
                frames.append(bits)
            elif bits:
                raise _wrong_length(number, len(bits), length)
        characters = np.frombuffer("".join(frames).encode(), np.uint8)
        yield (characters == ord("1")).view(np.uint8).reshape(-1, length)
    if refusal and not started:
        raise refusal


def _bits_of(line: str) -> str:
    if any(mark in line for mark in ".eE"):
        line = _TRUTH.sub(lambda word: "1" if word[1] else "0", _FLOAT_TAIL.sub("", line))
    return _SEPARATORS.sub("", line)


def _not_bits(line: int, characters: str, stray: str) -> InputError:
    other = ", or give `frames_as='hex'`" if _HEX.fullmatch(characters) else ""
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


def parse_hex(batches: Iterable[Lines], size: int) -> Iterator[Bits]:
    """Frames of `size` bytes, in the order written. Separators and `0x` are passed over."""
    for lines in batches:
        frames = []
        for number, line in lines:
            digits = ""
            for word in filter(None, _SEPARATORS.split(line.replace(":", " "))):
                if not (found := _HEX.fullmatch(word)):
                    raise InputError(
                        f"line {number} holds {word[:20]!r}, which is not hexadecimal. "
                        "Remove it, or put # before it."
                    )
                digits += found[1]
            if digits and len(digits) != 2 * size:
                raise InputError(
                    f"line {number} has {len(digits)} hexadecimal digits. "
                    f"Give {2 * size} on each line, two for each byte."
                )
            frames.append(digits)
        yield np.frombuffer(bytes.fromhex("".join(frames)), np.uint8).reshape(-1, size)
