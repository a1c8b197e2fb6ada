"""Files of log-likelihood ratios, read a batch at a time."""

from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ...runtime.errors import InputError
from ...runtime.progress import notice
from .frame_text import Lines, numbered_lines

LLR_FORMS = ("bytes", "float32", "text")
_BATCH_BYTES = 2**22
_SPACES = str.maketrans(",;|\"'[]", " " * 7)
_TEXT = np.frombuffer(b"0123456789+-.eE,; \t\r\n", np.uint8)

Reals = NDArray[np.float32]


def read_llrs(file: BinaryIO, length: int, form: str) -> Iterator[Reals]:
    """Batches of frames of `length` values of ln(P(0)/P(1)). A byte holds that in quarters."""
    size = length * (4 if form == "float32" else 1)
    chunks = iter(lambda: file.read(size * max(1, _BATCH_BYTES // size)), b"")
    if form == "text":
        batches = _from_text(numbered_lines(_only_text(chunks), length), length)
    else:
        batches = _from_binary(chunks, size, form)
    done = 0
    for values in batches:
        for index in np.flatnonzero(np.isnan(values))[:1]:
            raise InputError(
                f"LLR {index % length + 1} of frame {done + index // length + 1} is not a number. "
                "Write 0 for a bit of which nothing is known, and check `llrs_as=`."
            )
        if len(values):
            yield values.reshape(-1, length)
        done += len(values) // length


def _from_binary(chunks: Iterable[bytes], size: int, form: str) -> Iterator[Reals]:
    done = 0
    for chunk in chunks:
        start = np.frombuffer(chunk[:4096], np.uint8)
        if not done and np.isin(start, _TEXT).all() and b"\n" in chunk and len(set(start)) > 3:
            raise InputError("the input is text. Give `llrs_as='text'`.")
        if (done := done + len(chunk)) % size:
            raise InputError(
                f"the input has {done:,} bytes, and a frame of LLRs as {form} takes {size:,}. "
                "Give whole frames, and check `llrs_as=`."
            )
        if form == "float32":
            yield np.frombuffer(chunk, "<f4")
        else:
            yield np.divide(np.frombuffer(chunk, np.int8), 4, dtype=np.float32)


def _only_text(chunks: Iterable[bytes]) -> Iterator[bytes]:
    for chunk in chunks:
        if b"\1" in chunk or b"\0\0\0\0" in chunk:
            raise InputError("this is not text. Give `llrs_as='bytes'` or float32.")
        yield chunk


def _from_text(batches: Iterable[Lines], length: int) -> Iterator[Reals]:
    """A frame on each line or, from the first on, a value on each. A title is passed over."""
    count, values, refusal = None, list[float](), None
    for lines in batches:
        for number, line in lines:
            words = line.translate(_SPACES).split()
            numbers = [one for word in words if (one := _number(word)) is not None]
            if len(numbers) < len(words):
                word = next(word for word in words if _number(word) is None)
                refusal = InputError(
                    f"line {number} holds {word[:20]!r}. Write numbers only, or check `llrs_as=`."
                )
                if count or (
                    length > 1 and (len(numbers) >= length or (numbers and len(words) == length))
                ):
                    raise refusal
            elif words:
                if refusal and not count:
                    notice(f"the text before line {number} is read as a title, not as a frame.")
                count = count or (1 if len(words) == 1 else length)
                if len(words) != count:
                    raise InputError(
                        f"line {number} has {len(words):,} LLRs. Give {count:,} on each line, "
                        "with a point for decimals."
                    )
                values += numbers
        whole = len(values) - len(values) % length
        yield np.clip(values[:whole], -1e30, 1e30).astype(np.float32)
        del values[:whole]
    if values:
        raise InputError(f"the last frame has {len(values):,} LLRs. Give it {length:,}.")
    if refusal and not count:
        raise refusal


def _number(word: str) -> float | None:
    try:
        return None if "_" in word else float(word)
    except ValueError:
        return None
