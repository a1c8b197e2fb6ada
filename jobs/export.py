"""Writing a code's H, or the generator of one of its encodings."""

from typing import Unpack

from ..model import export as writing
from ..model.load import CodeLike, load_code
from ..runtime.errors import InputError
from ..runtime.files import PathLike
from .encode import encoding_for
from .options import EncodingOptions, with_options


@with_options
def export(
    code: CodeLike,
    path: PathLike,
    *,
    generator: bool = False,
    arch: str | None = None,
    **options: Unpack[EncodingOptions],
) -> None:
    """Write H as `.alist`, `.qc`, `.toml` or scipy `.npz`, or draw it as `.png`.

    `load_code` gives the same H from each file but the picture. With `generator`, the matrix is
    G instead: m·G is the codeword that `encode` gives with the same `arch` and options.
    """
    if generator:
        writing.writer_for(path, generator=True)  # before the long work
        return writing.export_generator(encoding_for(load_code(code), arch, options), path)
    for option in [*options, *["arch"] * bool(arch)]:
        raise InputError(f"`{option}=` does not change H. Leave it out, or add `generator=True`.")
    writing.export(code, path)
