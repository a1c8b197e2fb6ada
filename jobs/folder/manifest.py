"""`core.json`, and the names of the other files in a core folder."""

import json
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any, NotRequired, cast

from ...hdl.facts import Facts
from ...model.formats.text import decode
from ...runtime.errors import InputError
from ...synth.verilog.names import check_module_name

FORMAT = 2
MANIFEST = "core.json"
CODE_FILE = "code.toml"
ENCODING_FILE = "encoding.json"
REPORTS = "reports"

_COUNTS = ("n", "k", "in_width", "out_width", "latency", "clocks_per_frame")


class Manifest(Facts):
    """The content of `core.json`. docs/cores.md explains each key."""

    format: int
    top: str
    files: list[str]
    arch: str
    code: str
    whole_blocks: NotRequired[bool]
    bundle: NotRequired[list[str]]
    message_positions: list[int | None] | None


def summary(manifest: Manifest) -> str:
    if len(manifest.get("codes", [])) > 1:
        return f"LDPC encoder for {len(manifest['codes'])} codes"
    return f"({manifest['n']},{manifest['k']}) LDPC encoder"


def format_json(entries: Mapping[str, Any]) -> str:
    """A key on each line, however long its list."""
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def parse_json(data: bytes) -> Any:
    try:
        return json.loads(decode(data))
    except RecursionError:
        raise InputError("it is nested too deeply") from None


def parse_manifest(data: bytes) -> Manifest:
    """Raises `ValueError` with the reason."""
    manifest = parse_json(data)
    if not isinstance(manifest, dict) or manifest.get("format") not in range(1, FORMAT + 1):
        raise InputError(f"this release reads only formats 1 to {FORMAT}")
    for key, only in (("bit_order", "lsb"), ("tkeep", False)):
        manifest.setdefault(key, only)  # format 1 has no others
    if manifest["bit_order"] not in ("lsb", "msb") or type(manifest["tkeep"]) is not bool:
        raise InputError("'bit_order' must be lsb or msb, and 'tkeep' true or false")
    for key in _COUNTS:
        if type(manifest.get(key)) is not int or manifest[key] < 1:
            raise InputError(f"{key!r} is not a positive number")
    if type(fold := manifest.get("fold", 1)) is not int or fold < 1:
        raise InputError("'fold' is not a positive number")
    if manifest["in_width"] % 8 or manifest["out_width"] % 8:
        raise InputError("a width is not a whole number of bytes")
    if "codes" in manifest or "tuser" in manifest:
        _check_codes(manifest.get("codes"), manifest.get("tuser"))
    check_module_name(manifest.get("top", ""))
    for key, files in (
        ("files", manifest.get("files") or None),
        ("bundle", manifest.get("bundle", [])),
    ):
        if not isinstance(files, list) or not all(map(stays_inside, files)):
            raise InputError(f"{key!r} must list files inside the folder")
    return cast(Manifest, manifest)


def _check_codes(codes: Any, fields: Any) -> None:
    try:
        numbers = [code[key] for code in codes for key in ("n", "k", "clocks_per_frame", "latency")]
        places = [fields[name] for name in ("code", "shorten", "puncture")]
        numbers += [one for lowest, width in places for one in (lowest + 1, width)]
        if codes and all(type(one) is int and 0 < one < 2**32 for one in numbers):
            return
    except (TypeError, KeyError, ValueError):
        pass
    raise InputError("'codes' and 'tuser' do not describe the codes and the fields")


def stays_inside(file: object) -> bool:
    if not isinstance(file, str) or "\0" in file:
        return False
    return bool(file) and not PurePath(file).anchor and ".." not in PurePath(file).parts
