"""Files of frames, read and written a batch at a time."""

from collections.abc import Callable, Iterable, Iterator
from typing import BinaryIO, Literal

import numpy as np

from ...runtime.errors import InputError
from ...runtime.progress import notice
from ..algebra.gf2 import Bits
from .frame_text import numbered_lines, parse_bits, parse_hex

FORMS = ("bits", "hex", "bytes", "unpacked")
PACKED_FORMS = ("hex", "bytes")
_BATCH_BITS = 2**22
_BATCH_FRAMES = 2**14


def _numpy_order(bit_order: str) -> Literal["big", "little"]:
    return "big" if bit_order == "msb" else "little"


def read_frames(
    file: BinaryIO, length: int, form: str = "bits", bit_order: str = "lsb"
) -> Iterator[Bits]:
    """Batches of frames of `length` bits. In a packed form, each frame starts a new byte."""
    size = -(-length // 8) if form in PACKED_FORMS else length
    batch = size * min(max(_BATCH_BITS // length, 1), _BATCH_FRAMES)
    chunks = iter(lambda: file.read(batch), b"")
    if form == "bits":
        batches = parse_bits(numbered_lines(chunks, length), length)
    elif form == "hex":
        batches = parse_hex(numbered_lines(chunks, length), size)
    else:
        batches = _records(chunks, size, 1 if form == "unpacked" else 255)
    if form in PACKED_FORMS:
        batches = _unpack(batches, length, bit_order)
    return (frames for frames in batches if len(frames))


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
        bits = np.unpackbits(packed, axis=1, bitorder=_numpy_order(bit_order))
        if bits[:, length:].any() and not doubted:
            doubted = True
            notice(
                f"a frame has {length} bits, and the rest of its last byte is ignored, though it "
                f"is not zero. Check `bit_order=`, and that each frame starts a new byte."
            )
        yield bits[:, :length]


def format_frames(frames: Bits, form: str = "bits", bit_order: str = "lsb") -> bytes:
    if form in PACKED_FORMS:
        frames = np.packbits(frames, axis=1, bitorder=_numpy_order(bit_order))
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
                    f"line {number} must start with the code, `shorten` and `puncture`, "
                    "and then hold the message."
                )
            try:
                length = length_of(words[:3])
            except InputError as error:
                raise InputError(f"line {number}: {error}") from None
            rest = [[(number, words[3])]]
            parsed = (
                parse_bits(rest, length)
                if form == "bits"
                else _unpack(parse_hex(rest, -(-length // 8)), length, bit_order)
            )
            if not len(frames := np.vstack(list(parsed))):
                raise InputError(
                    f"line {number} holds no message after its fields. Give {length} bits."
                )
            batch.append((words[:3], frames[0]))
        yield batch
