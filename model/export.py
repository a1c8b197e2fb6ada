"""H or a generator to a file, in the format that the extension names."""

from collections.abc import Callable
from pathlib import Path

from ..runtime.errors import InputError
from ..runtime.files import PathLike, write_file
from ..runtime.progress import notice
from .code import Code
from .encoding.encoding import Encoding
from .encoding.generator import generator_ones
from .formats.alist_writer import format_alist
from .formats.arrays import format_npz
from .formats.circulants import code_from_ones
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


def writer_for(path: PathLike, generator: bool = False) -> Callable[[Code], str | bytes]:
    """A code file stands for a code by its H, so it cannot hold a generator."""
    suffixes = [suffix for suffix in WRITERS if not (generator and suffix == ".toml")]
    if (suffix := Path(path).suffix.lower()) not in suffixes:
        raise InputError(
            f"the name {str(path)!r} gives no format{' for a generator' * generator}. "
            f"End it in one of: {', '.join(suffixes)}."
        )
    return WRITERS[suffix]


def export_generator(encoding: Encoding, path: PathLike) -> None:
    shape, name = (encoding.k, encoding.n), f"G of {encoding.code.name}"
    write_file(path, writer_for(path)(code_from_ones(shape, *generator_ones(encoding), name)))


def export(code: CodeLike, path: PathLike) -> None:
    writer, code = writer_for(path), load_code(code)
    write_file(path, writer(code))
    if (rules := code.standard) and (rules.shortened or rules.punctured or rules.whole_blocks):
        notice(f"{path} holds H alone. Only the name {code.name} says which bits are sent.")
