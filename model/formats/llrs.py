"""Files of log-likelihood ratios or of hard bits, told apart by their content."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice, tee
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ...runtime.errors import InputError
from ...runtime.progress import notice
from .arrays import NPY
from .frame_text import BATCH_BYTES, Line, cells, gather, spelled, table
from .frames import (
    HEX,
    bits_of,
    bits_of_lines,
    chunks_of,
    hex_words,
    read_npy,
    records,
    spell_bits,
    spell_hex,
)
from .text import text_encoding

_RAW = ("bytes", "uint8", "int16", "int32", "float16", "float32", "float64")
_BINARY = (*_RAW, "packed", "unpacked")
LLR_FORMS = (*_BINARY, "text", "columns", "memh", "bits", "hex", "words")
_OTHER_FILES = (b"PK\3\4", b"\x1f\x8b\x08", b"MATLAB", b"\x89HDF")
_OF_FRAMES, _NO_FRAME = ("columns", "words"), 2**30  # a length that no line has
_HARD = 4  # the size of the LLR that a hard bit becomes

Batches = Iterator[NDArray[Any]]


def read_llrs(
    file: BinaryIO,
    length: int | None,
    form: str | None,
    bit_order: str,
    positive_means: int,
    decodes: Callable[[NDArray[Any]], bool],
) -> Batches:
    """Batches of frames of LLRs. Where the content allows several forms, one must decode.

    With no `length` the file is one stream, and each batch is a piece of it, as one row.
    """

    def read(source: Iterator[Any], form: str, order: str) -> Batches:
        is_hard, done = None, 0
        batches = _values(source, length, form, order) if length else _pieces(source, form, order)
        for values in batches:
            if is_hard is None:  # an array has no form to say so
                is_bits = form == "npy" and values.any() and np.isin(values, (0, 1)).all()
                is_hard = is_bits or form in ("packed", "unpacked", "bits", "hex", "words")
            for frame, place in np.argwhere(values > 1 if is_hard else np.isnan(values))[:1] + 1:
                which = f"{place} of frame {done + frame}" if length else done + place
                raise InputError(
                    f"LLR {which} is {values[frame - 1, place - 1]}. "
                    "Write 0 for a bit of which nothing is known, and check `llrs_as=`."
                )
            if is_hard:
                values = hard_llrs(values, positive_means)
            elif values.dtype.kind != "f":
                values = values.view(values.dtype.str.replace("u", "i")) / 4
            done += len(values) if length else values.size
            yield values.astype(float).clip(-1e30, 1e30)

    if not length and form in _OF_FRAMES:
        raise InputError(
            f"a stream has no frames, so it cannot be read as {form}. Save it as text."
        )
    source, forms = _forms(file, length or _NO_FRAME, form)
    forms = [one for one in forms if length or one not in _OF_FRAMES]
    ways = [(one, bit_order) for one in forms]
    if len(ways) > 1:
        other, good = "msb" if bit_order == "lsb" else "lsb", dict[bytes, tuple[str, str]]()
        for way in ways + [(one, other) for one in forms if one in ("packed", "hex", "memh")]:
            source, trial = tee(source)
            with suppress(InputError, StopIteration):
                if decodes(llrs := next(read(trial, *way))):
                    good.setdefault(llrs.tobytes(), way)
        del trial  # it would keep all that is read from here on
        if len(good) != 1:
            choices = " or ".join(f"`llrs_as='{one}'`" for one in forms)
            raise InputError(f"the input's form is not plain. Give {choices}, and `bit_order=`.")
        ways = list(good.values())
        notice(f"only `llrs_as='{ways[0][0]}'`, {ways[0][1]} first, decodes, so it is read so.")
    return read(source, *ways[0])


def hard_llrs(bits: NDArray[Any], positive_means: int) -> NDArray[np.float64]:
    return np.where(bits == positive_means, float(_HARD), -_HARD)


def _as_text(start: bytes) -> str:
    return start[:4096].decode(text_encoding(start), "replace")


def looks_like_text(start: bytes) -> bool:
    text = _as_text(start)
    is_text = len(re.findall(r"[ -~\s]", text)) > 0.7 * len(text) and len(set(text)) > 1
    return is_text and not re.search(r"[\0-\10\16-\31]", text)


def _forms(file: BinaryIO, length: int, form: str | None) -> tuple[Iterator[Any], list[str]]:
    """The file's chunks or lines, and the forms that they may have."""
    start, chunks = chunks_of(file)
    text, is_text = _as_text(start), looks_like_text(start)
    if start.startswith(NPY):
        return chunks, ["npy"]
    if start.startswith(_OTHER_FILES):
        raise InputError("this is an archive or a MAT file. Save the LLRs as .npy or as text.")
    if form in _BINARY and is_text and re.search(r"\d[\s,;]|\d{8}", text):
        raise InputError("the input is text. Leave out `llrs_as=`, or give `llrs_as='text'`.")
    if start and not is_text and not form:
        return chunks, _binary_forms(start)
    if form not in _BINARY and re.search("[\0\1]", text):
        raise InputError(f"this is not text. Give `llrs_as='{_binary_forms(start)[0]}'`.")
    if form in _BINARY:
        return chunks, [form]
    head, rest = table(chunks, length)
    forms = (
        _text_forms(head, length, "\n@" in "\n" + text, form) if form in (None, "text") else [form]
    )
    widths, is_all = {len(cells(line)) for _, line in head}, len(start) < BATCH_BYTES
    if forms == ["text"] and len(widths) == 1 and widths.isdisjoint({1, length}) and not form:
        forms += ["columns"] * (len(head) == length or (len(head) < length and not is_all))
    if forms == ["text"] and is_all and len(head) % length == 1 and head[0][1] == "0":
        notice("the first line is read as the header that pandas writes.")
        del head[0]
    elif len(head) == 1 and forms != ["bits"]:  # a row vector may hold several frames
        head = [(head[0][0], f"[{head[0][1]}")]
    return chain(head, rest), forms


def _text_forms(head: list[Line], length: int, has_address: bool, form: str | None) -> list[str]:
    text = " ".join(line for _, line in head).lower().replace("'h", "h").replace("_", "")
    words, size = set(cells(text)), -(-length // 8)
    bits = r"[01]{4,}" if form else r"[01]|[01]{3,}|[01]\.0*(e\+0+)?f?|true|false"
    if all(re.fullmatch(bits, word) for word in words):
        return ["bits"]
    if not all(map(HEX.fullmatch, words)):
        return ["text"]
    digits = {len(HEX.sub(r"\1", word)) for word in words}
    if digits <= {-(-length // 4), 2 * size} and length > 16:
        return ["hex", "words"]
    if not has_address and not re.search(r"\b(?:0\d|e)|[a-dfxh]|e\b", text):
        return ["text"]
    return ["memh", "hex"] if max(digits) > 2 or len(cells(head[0][1])) == size else ["memh"]


def _binary_forms(start: bytes) -> list[str]:
    def view(kind: str) -> NDArray[Any]:
        return np.frombuffer(start, kind, len(start) // np.dtype(kind).itemsize)

    def real_share(kind: str, step: int = 1, least: float = 1e-4, most: float = 1e5) -> float:
        sizes = np.abs((values := view(kind)[::step])[values != 0])
        return float(((sizes > least) & (sizes < most) | np.isinf(sizes)).sum()) / max(
            len(sizes), 3
        )

    sizes = np.abs(view("i1").astype(int))
    if np.ptp(view("u1")) == view("u1").max() == 1:
        return ["unpacked"]
    # Half floats can pass for any form. Their bytes alternate in kind, and every word is a number.
    low, high = (np.bincount(view("u1")[at::2] // 16, minlength=16) for at in (0, 1))
    is_half = np.abs(low - high).sum() > 0.4 * len(start) and real_share("<f2", 2, 0.01, 1e3) > 0.9
    # Hard decisions in longer floats repeat their lowest word.
    if is_half and len(start) >= 32 and (np.ptp(view("<u2")[::4]) or not np.ptp(view("<u2"))):
        return ["float16", "float32", "float64", "bytes"]
    if real_share(">f4") > 0.9 and real_share("<f4") < 0.5:
        raise InputError("these seem to be big-endian floats. Save them little-endian, or as .npy.")
    # A float's exponent stands out. Half of a double, and a float backwards, have no such thing.
    if real_share("<f8") > 0.9 and (real_share("<f4") < 0.8 or not view("<u4")[::2].any()):
        return ["float64"]
    if real_share("<f4") > 0.9 and real_share(">f4") < 0.5:
        return ["float32"]
    for name, step in (("int32", 4), ("int16", 2)):
        upper = sizes[np.arange(len(sizes)) % step >= step // 2]
        if len(upper) > 8 and 8 * upper.mean() < sizes[::step].mean():
            return [name]
    # Packed bits spread evenly over a byte's values. Chance passes this bound once in 10,000.
    counts = np.bincount(np.minimum(sizes // 16, 7), minlength=8)
    is_even = len(sizes) >= 8 and 8 * counts.var() / counts.mean() < 30
    # A strong signed signal can look the same, and may decode either way. So this only warns.
    small, large, clipped = np.histogram(sizes, [0, 7, 120, 127, 129])[0][[0, 2, 3]]
    if large > max(clipped, 8 * small + 8):
        notice("the bytes are read as signed. If their zero is 128, give `llrs_as='uint8'`.")
    return ["packed", "bytes"] if is_even else ["bytes"]


def _values(source: Iterator[Any], length: int, form: str, order: str) -> Batches:
    if form in _RAW:
        raw = records(source, length, np.dtype(form.replace("bytes", "int8")).newbyteorder("<"))
        return (one ^ 0x80 for one in raw) if form == "uint8" else raw
    if form in _BINARY:
        return bits_of(source, length, form, order)
    if form == "npy":
        return read_npy(source, length)
    if form == "memh":
        spell = partial(_spell_memh, step=-1 if order == "lsb" else 1)
        return records(gather(source, spell, length, "LLRs"), length, np.int8)
    if form == "columns":
        rows = [spelled(spell_reals, *one) for one in islice(_with_points(source), length + 1)]
        if len(rows) != length or len(set(map(len, rows))) > 1:
            raise InputError(f"frames in columns take {length} lines of one length. Give those.")
        return iter([np.frombuffer(b"".join(rows)).reshape(length, -1).T])
    if form == "text":
        return records(gather(_with_points(source), spell_reals, length, "LLRs", 8), length, float)
    return bits_of_lines(source, length, form, order)


def _pieces(source: Iterator[Any], form: str, order: str) -> Batches:
    if form in _BINARY:
        batches = _values(source, 8 if form == "packed" else 1, form, order)
    elif form == "npy":
        batches = read_npy(source, None)
    else:
        spellings: dict[str, tuple[Callable[[str], bytes], str]] = {
            "text": (spell_reals, "float64"),
            "memh": (partial(_spell_memh, step=-1 if order == "lsb" else 1), "bytes"),
            "bits": (spell_bits, "unpacked"),
            "hex": (spell_hex, "packed"),
        }
        spell, kind = spellings[form]
        lines = _with_points(source) if form == "text" else source
        return _pieces(_joined(spelled(spell, *line) for line in lines), kind, order)
    return (one.reshape(1, -1) for one in batches)


def _joined(parts: Iterator[bytes]) -> Iterator[bytes]:
    held = bytearray()
    for part in parts:
        held += part
        if len(held) >= BATCH_BYTES:
            yield bytes(held)
            held.clear()
    yield bytes(held)


def _spell_memh(line: str, step: int) -> bytes:
    return b"".join(bytes.fromhex("0" * (len(one) % 2) + one)[::step] for one in hex_words(line))


def _with_points(lines: Iterator[Line]) -> Iterator[Line]:
    """A comma is a decimal one if the first lines use it for nothing else."""
    head = list(islice(lines, 32))
    text = "\n".join(line for _, line in head).replace('","', " ")
    is_decimal = not re.search(r"\.|,\D|,$|,\d+(?:[eE].\d+)?,", text)
    for number, line in chain(head, lines):
        yield number, re.sub(r"(?<=\d),(?=\d)", ".", line) if is_decimal else line


def spell_reals(line: str) -> bytes:
    numbers, line = [], re.sub(r"\B\((?=[\d.]+\))", "-", line)  # a spreadsheet's (1.5) is -1.5
    for word in cells(re.sub(r"(?<=[\d.])[fF]\b|np\.\w+", "", line)):
        try:
            numbers.append(float(word.replace("_", "?")))
        except ValueError:
            raise InputError(f"holds {word[:20]!r}. Write numbers, or check `llrs_as=`.") from None
    return np.array(numbers).tobytes()
