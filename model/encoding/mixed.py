"""Encoding frames whose code and lengths change from one to the next."""

from collections.abc import Callable, Sequence, Sized
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ...runtime.arguments import is_whole
from ...runtime.errors import InputError
from ..algebra.gf2 import Bits
from ..code import as_frames
from .encoding import Encoding
from .frame_fields import FrameFields, bits_kept, in_range, most_shortened
from .models import fast_model

Frame = tuple[FrameFields, Bits]


def encode_mixed(
    encodings: Sequence[Encoding], frames: Sequence[Frame], encode: Callable[[int, Bits], Bits]
) -> list[Bits]:
    """`encode` gives the whole codewords of a code's batch. The fields must be in range."""
    codewords: dict[int, Bits] = {}
    for code in dict.fromkeys(fields.code for fields, _ in frames):
        chosen = {index: frame for index, frame in enumerate(frames) if frame[0].code == code}
        filled = [np.pad(message, (0, fields.shorten)) for fields, message in chosen.values()]
        for (index, (fields, _)), whole in zip(
            chosen.items(), encode(code, np.array(filled)), strict=True
        ):
            codewords[index] = whole[bits_kept(encodings[code], fields.shorten, fields.puncture)]
    return [codewords[index] for index in range(len(frames))]


class MixedEncoder:
    """The software model of `multi`, for users' own fields and messages."""

    def __init__(self, encodings: Sequence[Encoding]) -> None:
        self.encodings = encodings
        self._names = [one.code.name for one in encodings]
        self._model = cache(lambda code: fast_model(encodings[code]))

    def fields(self, given: Sequence[int | str]) -> FrameFields:
        """The code may be given by its name."""
        if isinstance(given, str) or not isinstance(given, Sized) or len(given) != 3:
            raise InputError(f"the fields are {given!r}. Give a code, `shorten` and `puncture`.")
        code = self._names.index(given[0]) if given[0] in self._names else given[0]
        if not is_whole(code) or not 0 <= int(code) < len(self._names):
            raise InputError(
                f"there is no code {code!r}. Give an index from 0 to {len(self._names) - 1}, or a "
                f"name such as {self._names[0]}."
            )
        encoding, lengths = self.encodings[int(code)], given[1:]
        if not all(map(is_whole, lengths)) or not in_range(encoding, *map(int, lengths)):
            raise InputError(
                f"{encoding.code.name} cannot be shortened by {lengths[0]} and punctured by "
                f"{lengths[1]}. Shorten 0 to {most_shortened(encoding)} bits, and leave at least "
                f"one of its {encoding.n}."
            )
        return FrameFields(int(code), *map(int, lengths))

    def length(self, fields: FrameFields) -> int:
        return self.encodings[fields.code].k - fields.shorten

    def frame(self, given: Sequence[int | str], message: ArrayLike) -> Frame:
        fields = self.fields(given)
        bits = as_frames(message, self.length(fields), "message")
        if bits.ndim > 1:
            raise InputError("a message is one row of bits. Give each its own fields.")
        return fields, bits

    def encode(self, frames: Sequence[Frame]) -> list[Bits]:
        return encode_mixed(
            self.encodings, frames, lambda code, batch: self._model(code).encode(batch)
        )
