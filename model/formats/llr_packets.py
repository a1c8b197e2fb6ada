"""Lines of LLRs or of hard bits, each with its fields before it."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ...runtime.errors import InputError
from ...runtime.progress import notice
from ..frame_model import Fields, FrameModel, Inputs
from .frame_text import Line, cells, numbered_lines, spelled
from .frames import HEX, bits_of_lines, chunks_of, spell_bits, spell_hex
from .llrs import hard_llrs, looks_like_text, spell_reals
from .packets import packet_lines

_FORMS = (None, "text", "bits", "hex", "words")
_CURE = "Start each line with its fields, as encode's `keep_fields=` does, or give `member=`."


def read_llr_packets(
    file: BinaryIO,
    model: FrameModel,
    form: str | None,
    bit_order: str,
    decodes: Callable[[NDArray[Any], Fields], bool],
) -> Iterator[Inputs]:
    """Hard bits with no fields are a whole codeword of the only code that `decodes` them."""
    start, chunks = chunks_of(file)
    if form not in _FORMS or (start.strip() and not looks_like_text(start + b"\n")):
        raise InputError(
            "only lines of text or of hard bits can carry each frame's fields. For other input, "
            "give the fields of all its frames as `member=`."
        )

    spellings = list[str]()  # The first hexadecimal line tells that of all.

    def frame(line: Line, given: dict[str, Any]) -> Inputs:
        try:
            fields = model.checked(given)
        except InputError as error:
            raise InputError(f"line {line[0]}: {error}") from None
        length = model.lengths(fields)[1]
        read = partial(_llrs, line, length, bit_order, model.positive_means)
        if form or not _is_hexadecimal(line[1], length):
            return Inputs(read(form), fields)
        if not spellings:
            good = {
                read(one).tobytes(): one for one in ("words", "hex") if decodes(read(one), fields)
            }
            if len(good) != 1:
                raise InputError(
                    f"line {line[0]}: its form is not plain. Give `llrs_as='hex'` or "
                    "`llrs_as='words'`, and `bit_order=`."
                )
            spellings.extend(good.values())
        return Inputs(read(spellings[0]), fields)

    def only_code(line: Line) -> Inputs:
        good = []
        for code in range(model.fields["code"].most + 1):
            with suppress(InputError):
                if decodes(*(trial := frame(line, {"code": code, "shorten": 0, "puncture": 0}))):
                    good.append(trial)
        if len(good) != 1:
            fact = f"{len(good)} codes decode" if good else "no code decodes"
            raise InputError(f"line {line[0]} has no fields, and {fact} it. {_CURE}")
        return good[0]

    is_noted = False
    for number, given, text in packet_lines(numbered_lines(chunks), model):
        if not given and "code" not in model.fields:
            raise InputError(f"line {number} has no fields. {_CURE}")
        yield frame((number, text), given) if given else only_code((number, text))
        if not given and not is_noted:
            notice("a line with no fields is read as a word of the only code that decodes it.")
            is_noted = True


def _is_hexadecimal(text: str, length: int) -> bool:
    word = HEX.fullmatch(text.strip())
    return bool(word and length > 16 and len(word[1]) in (-(-length // 4), 2 * -(-length // 8)))


def _llrs(
    line: Line, length: int, bit_order: str, positive_means: int, form: str | None
) -> NDArray[np.float64]:
    number, text = line
    form = form or ("bits" if re.fullmatch("[01]+", "".join(cells(text))) else "text")
    if form == "text":
        llrs = np.frombuffer(spelled(spell_reals, *line))
        _check_count(number, len(llrs), length, "LLRs")
        for place in np.flatnonzero(np.isnan(llrs))[:1] + 1:
            raise InputError(
                f"line {number}: LLR {place} is nan. Write 0 for a bit of which nothing is known."
            )
        return llrs.clip(-1e30, 1e30)[None]
    if form == "bits":
        _check_count(number, len(spelled(spell_bits, *line)), length, "bits")
    elif form == "hex":
        _check_count(number, len(spelled(spell_hex, *line)), -(-length // 8), "bytes")
    return hard_llrs(next(bits_of_lines([line], length, form, bit_order)), positive_means)


def _check_count(number: int, count: int, length: int, unit: str) -> None:
    if count != length:
        raise InputError(f"line {number}: the frame has {count} {unit}. Give it {length}.")
