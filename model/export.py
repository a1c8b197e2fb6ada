"""A code to a file, in the format that the extension names."""

from collections.abc import Callable
from pathlib import Path

from ..runtime.errors import InputError
from ..runtime.files import PathLike, write_file
from ..runtime.progress import notice
from .code import Code
from .formats.alist_writer import format_alist
from .formats.arrays import format_npz
from .formats.code_file import format_code_file
from .formats.picture import format_picture
from .formats.table import format_table
from .load import CodeLike, load_code

WRITERS: dict[str, Callable[[Code], str | bytes]] = {
    ".alist": format_alist,
    ".qc": format_table,
    ".toml": format_code_file,
    ".npz": format_npz,
    ".png": format_picture,
}


def export(code: CodeLike, path: PathLike) -> None:
    """Write the code as `.alist`, `.qc`, `.toml` or scipy `.npz`, or draw H as `.png`.

    `load_code` gives the same H from each file but the picture.
    """
    writer = WRITERS.get(Path(path).suffix.lower())
    if writer is None:
        raise InputError(
            f"the name {str(path)!r} gives no format. End it in one of: {', '.join(WRITERS)}."
        )
    code = load_code(code)
    write_file(path, writer(code))
    if (rules := code.standard) and (rules.shortened or rules.punctured or rules.whole_blocks):
        notice(f"{path} holds H alone. Only the name {code.name} says which bits are sent.")
