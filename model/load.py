"""From what a user calls a code, a catalogue name or a file, to the code."""

import difflib
import os
from numbers import Integral
from pathlib import Path

from ..runtime.arguments import flag
from ..runtime.errors import InputError
from ..runtime.files import PathLike, read_bytes
from .catalogue import code_names, code_path
from .code import Code
from .formats.detect import parse_code

CodeLike = Code | PathLike


def load_code(source: CodeLike, *, z: int | None = None) -> Code:
    """The code with this catalogue name, or in this file. Write `./c1` for a file named `c1`.

    The content decides the format. `z` is the circulant size of a bare table of shifts, and
    must agree with any other source.

    >>> code = load_code("ex-21")
    >>> code.n, code.k
    (21, 14)
    """
    if z is not None:
        if isinstance(z, bool) or not isinstance(z, Integral) or z < 1:
            raise InputError(f"{flag('z')} is {z!r}. Give a circulant size of 1 or more.")
        z = int(z)
    code = source if isinstance(source, Code) else _read(source, z)
    if z is not None and not (code.lift.is_circulant and code.lift.size == z):
        raise InputError(
            f"{flag('z')} is {z}, but {code.name} is lifted by {code.lift}. Leave out {flag('z')}."
        )
    return code


def _read(source: PathLike, z: int | None) -> Code:
    path = _locate(source)
    data = read_bytes(path)
    try:
        return parse_code(data, path.stem, z)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _locate(source: PathLike) -> Path:
    names = code_names()
    if isinstance(source, str) and source in names:
        return code_path(source)
    if os.path.exists(source):
        return Path(source)
    close = difflib.get_close_matches(str(source).lower(), names, 1)
    hint = f"Did you mean {close[0]}? " if close else ""
    raise InputError(
        f"{str(source)!r} is neither a file nor a catalogue code. "
        f"{hint}`ringldpc codes` lists the catalogue."
    )
