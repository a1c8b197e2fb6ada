"""A chain's packets as text: a line for each, with its fields before its bits."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from ...runtime.errors import InputError
from ..algebra.gf2 import Bits
from ..chains.chain import Chain, Fields
from .frame_text import count_bits, numbered_lines, on_line
from .frames import frames_of_lines

_LONGEST = 2**21
_NAMED = re.compile(r"[\s,;]*+(\w++)\s*+=\s*+([^\s,;]++)")


def read_packets(
    file: BinaryIO, chain: Chain, form: str, bit_order: str
) -> Iterator[tuple[Bits, Fields]]:
    """Fields stand as `name=value`, or else all of them as bare values, in order."""
    for lines in numbered_lines(iter(lambda: file.read(_LONGEST), b""), _LONGEST):
        for number, line in lines:
            if not line.strip():
                continue
            with on_line(number):
                given, text = _fields(line, list(chain.fields))
            count = count_bits(text, form)
            read = frames_of_lines([[(number, text)]], count, form, bit_order) if count else ()
            if not (packets := [packet for batch in read for packet in batch]):
                raise InputError(f"line {number} holds no packet. Give its bits after the fields.")
            with on_line(number):
                fields = chain.checked(chain.with_length(given, count))
                if (length := chain.packet_length(fields, count)) != count:
                    raise InputError(f"the packet has {count} bits. Give it {length}.")
            yield packets[0], fields


def _fields(line: str, names: list[str]) -> tuple[dict[str, int | str], str]:
    words, start = dict[str, str](), 0
    while named := _NAMED.match(line, start):
        if named[1] in words:
            raise InputError(f"{named[1][:20]} is given twice. Give it once.")
        words[named[1][:20]], start = named[2], named.end()
    text = line[start:]
    if names and not words:
        *values, text = re.sub("[,;]", " ", line).split(None, len(names)) or [""]
        if len(values) < len(names):
            raise InputError(f"give the fields before the bits: {'=… '.join(names)}=…")
        words = dict(zip(names, values, strict=True))
    return {
        name: int(word) if re.fullmatch("[0-9]{1,9}", word) else word[:20]
        for name, word in words.items()
    }, text
