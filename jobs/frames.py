"""Encoding a file of frames, in constant memory."""

import sys
from collections.abc import Iterator
from contextlib import nullcontext

from ..model.algebra.gf2 import Bits
from ..model.encoding.encoder import Encoder, NotACodeword
from ..model.formats.frames import format_frames, read_frames
from ..runtime.files import PathLike, explained, replacing
from ..runtime.progress import notice, progress


def encode_file(
    encoder: Encoder,
    source: PathLike | None,
    output: PathLike | None,
    *,
    recover: bool,
    form: str,
    bit_order: str,
) -> None:
    """None stands for standard input or output. A file is replaced only once all went well."""
    done = 0
    with replacing(output) if output else nullcontext(sys.stdout.buffer) as sink:
        for frames in _batches(source, encoder.n if recover else encoder.k, form, bit_order):
            try:
                result = encoder.recover(frames) if recover else encoder.encode(frames)
            except NotACodeword as error:
                raise NotACodeword(done + error.frame, encoder.code.name) from None
            sink.write(format_frames(result, form, bit_order))
            done += len(frames)
            progress(f"{done:,} frames")
    if not done:
        notice("the input holds no frames.")


def _batches(source: PathLike | None, length: int, form: str, bit_order: str) -> Iterator[Bits]:
    with (
        explained("read", source or "standard input"),
        open(source, "rb") if source else nullcontext(sys.stdin.buffer) as file,
    ):
        yield from read_frames(file, length, form, bit_order)
