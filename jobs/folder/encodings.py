"""The files that say what a core encodes."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

from ...model.code import Code
from ...model.encoding.encoding import Encoding
from ...model.encoding.saved import encoding_from_data, encoding_to_data
from ...model.formats.code_file import format_code_file, parse_code_file
from ...model.standards import family
from .manifest import CODE_FILE, ENCODING_FILE, Manifest, format_json


def format_encodings(encodings: Sequence[Encoding], manifest: Manifest) -> dict[str, str]:
    """A core for one code has a code file. The codes of `multi` stand beside their encodings."""
    if "codes" not in manifest:
        (only,) = encodings
        data = format_json(encoding_to_data(only))
        return {CODE_FILE: format_code_file(only.code), ENCODING_FILE: data}
    lines = (
        json.dumps(_code_entry(one.code) | {"encoding": encoding_to_data(one)}) for one in encodings
    )
    return {ENCODING_FILE: "[\n" + ",\n".join(lines) + "\n]\n"}


def parse_encodings(entries: Any) -> tuple[Encoding, ...]:
    """Those of a `multi` core. Raises `ValueError` with the reason."""
    try:
        return tuple(encoding_from_data(_code(entry), entry["encoding"]) for entry in entries)
    except (TypeError, KeyError, AttributeError):
        raise ValueError("it is no list of codes and their encodings") from None


def _digest(code: Code) -> str:
    shape = repr((code.lift.orders, tuple(map(int, code.shape)))).encode()
    return hashlib.sha256(shape + code.terms.astype("<i8").tobytes()).hexdigest()


def _code_entry(code: Code) -> dict[str, Any]:
    """A standard's code goes by its name, as DVB's would take megabytes each."""
    if code.standard and code.name in family(code.name):
        return {"name": code.name, "sha256": _digest(code)}
    return {"name": code.name, "code": format_code_file(code)}


def _code(entry: Any) -> Code:
    name = entry["name"]
    if "code" in entry:
        return parse_code_file(entry["code"], name)
    if _digest(code := family(name)[name].code()) != entry["sha256"]:
        raise ValueError(f"its {name} is not the one that this release has")
    return code
