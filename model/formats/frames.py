"""Files of frames, read and written a batch at a time."""

from collections.abc import Callable, Iterable, Iterator
from typing import BinaryIO, Literal

import numpy as np

from ...runtime.errors import InputError
from ...runtime.progress import notice
from ..algebra.gf2 import Bits, to_ints
from .frame_text import Lines, numbered_lines, on_line, parse_bits, parse_hex

FORMS = ("bits", "hex", "bytes", "unpacked", "words")
PACKED_FORMS = ("hex", "bytes")
_ORDERS: dict[str, Literal["big", "little"]] = {"msb": "big", "lsb": "little"}
_BATCH_BITS = 2**22
_BATCH_FRAMES = 2**14


def read_frames(
    file: BinaryIO, length: int, form: str = "bits", bit_order: str = "lsb", shortened: int = 0
) -> Iterator[Bits]:
    """Batches of frames of `length` bits. In a packed form, each frame starts a new byte."""
    size = length if form in ("bits", "unpacked") else -(-length // 8)
    batch = size * min(max(_BATCH_BITS // length, 1), _BATCH_FRAMES)
    chunks = iter(lambda: file.read(batch), b"")
    if form in ("bytes", "unpacked"):
        batches = _records(chunks, size, 1 if form == "unpacked" else 255)
        batches = _unpack(batches, length, bit_order) if form == "bytes" else batches
    else:
        lines = numbered_lines(chunks, length + shortened)
        batches = frames_of_lines(lines, length, form, bit_order, shortened)
    return (frames for frames in batches if len(frames))


def frames_of_lines(
    lines: Iterable[Lines], length: int, form: str, bit_order: str, shortened: int = 0
) -> Iterator[Bits]:
    if form == "bits":
        return parse_bits(lines, length, shortened)
    as_words = form == "words"
    return _unpack(parse_hex(lines, length, as_words), length, "lsb" if as_words else bit_order)


def _records(chunks: Iterable[bytes], size: int, largest: int) -> Iterator[Bits]:
    done = 0
    for chunk in chunks:
        values = np.frombuffer(chunk, np.uint8)
        for index in np.flatnonzero(values > largest)[:1]:
            raise InputError(
                f"byte {done + index} is {values[index]}, and an unpacked bit is 0 or 1. "
                f"Give `frames_as='bits'` for text, or bytes for eight bits a byte."
            )
        done += len(chunk)
        if done % size:
            raise InputError(
                f"the input has {done:,} bytes, and a frame takes {size:,}. Give whole frames."
            )
        yield values.reshape(-1, size)


def _unpack(batches: Iterable[Bits], length: int, bit_order: str) -> Iterator[Bits]:
    doubted = False
    for packed in batches:
        bits = np.unpackbits(packed, axis=1, bitorder=_ORDERS[bit_order])
        if bits[:, length:].any() and not doubted:
            doubted = True
            notice(
                f"a frame has {length} bits, and the rest of its last byte is ignored, though it "
                f"is not zero. Check `bit_order=`, and that each frame starts a new byte."
            )
        yield bits[:, :length]


def format_frames(frames: Bits, form: str = "bits", bit_order: str = "lsb") -> bytes:
    if form == "words":
        digits = -(-frames.shape[1] // 4)
        return "".join(f"{word:0{digits}x}\n" for word in to_ints(frames)).encode()
    if form in PACKED_FORMS:
        frames = np.packbits(frames, axis=1, bitorder=_ORDERS[bit_order])
    if form == "hex":
        return frames.tobytes().hex("\n", frames.shape[1]).upper().encode() + b"\n"
    if form == "bits":
        frames = np.hstack([frames + ord("0"), np.full((len(frames), 1), ord("\n"), np.uint8)])
    return frames.tobytes()


def read_labelled_frames(
    file: BinaryIO, length_of: Callable[[list[str]], int], longest: int, form: str, bit_order: str
) -> Iterator[list[tuple[list[str], Bits]]]:
    """Batches of lines that start with three fields, from which `length_of` tells the frame's."""
    for lines in numbered_lines(iter(lambda: file.read(_BATCH_BITS // 4), b""), longest):
        batch = []
        for number, line in lines:
            if not (words := line.replace(",", " ").split(None, 3)):
                continue
            if len(words) < 4:
                raise InputError(
                    f"line {number} needs a code, `shorten`, `puncture` and bits. A chain's packet "
                    "needs `chain=`."
                )
            with on_line(number):
                length = length_of(words[:3])
            frames = np.vstack(
                list(frames_of_lines([[(number, words[3])]], length, form, bit_order))
            )
            if not len(frames):
                raise InputError(f"line {number} holds no message. Give {length} bits.")
            batch.append((words[:3], frames[0]))
        yield batch
