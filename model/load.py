"""From what a user calls a code, a catalogue name or a file, to the code."""

import difflib
import os
from pathlib import Path

from .catalogue import code_names, code_path
from .code import Code
from .errors import InputError
from .files import PathLike, read_bytes
from .formats.code_file import parse_code_file
from .formats.text import decode

CodeLike = Code | PathLike


def load_code(source: CodeLike) -> Code:
    """The code with this catalogue name, or in this file. Write `./c1` for a file named `c1`.

    >>> code = load_code("ex-21")
    >>> code.n, code.k
    (21, 14)
    """
    if isinstance(source, Code):
        return source
    path = _locate(source)
    data = read_bytes(path)
    try:
        return parse_code_file(decode(data), path.stem)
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
