"""The software decoder, and decoding a file with it in constant memory."""

import sys
from contextlib import ExitStack
from functools import partial
from typing import Unpack

import numpy as np

from ..model.decoding.decoder import Decoder, in_quarters
from ..model.formats.frames import format_frames
from ..model.formats.llrs import read_llrs
from ..model.load import CodeLike, load_code
from ..runtime.errors import InputError
from ..runtime.files import PathLike, replacing
from ..runtime.progress import notice, progress
from .encode import encoding_for
from .frames import read_batches
from .options import CoreOptions, with_options

_ARCH = "decoder"


@with_options
def decoder(code: CodeLike, arch: str = _ARCH, **options: Unpack[CoreOptions]) -> Decoder:
    """The software model of the core that `generate` writes with these options, bit for bit."""
    from ..hdl.architectures import decoder_model  # imports Amaranth

    if options.get("chain"):
        raise InputError("no chain has a decoder. Leave out `chain=`.")
    if arch != _ARCH:
        raise InputError(f"{arch!r} is no decoder. Leave out `arch=`.")
    return decoder_model(encoding_for(load_code(code), arch, options), options)


def decode_file(
    model: Decoder,
    source: PathLike | None,
    output: PathLike | None,
    status: PathLike | None,
    *,
    llr_form: str,
    scale: float,
    form: str,
    bit_order: str,
) -> None:
    """None stands for standard input or output. A file is replaced only once all went well."""
    done = failed = negative = 0
    with ExitStack() as files:
        sink = files.enter_context(replacing(output)) if output else sys.stdout.buffer
        if table := status and files.enter_context(replacing(status)):
            table.write(b"frame,ok,iterations\n")
        for llrs in read_batches(source, partial(read_llrs, length=model.n, form=llr_form)):
            quarters = in_quarters(llrs * np.float64(scale))
            messages, ok, iterations = model.decode(quarters)
            negative += int((quarters < 0).sum())
            sink.write(format_frames(messages, form, bit_order))
            if table:
                rows = enumerate(zip(ok.tolist(), iterations.tolist(), strict=True), done + 1)
                table.write("".join(f"{i},{a:d},{b}\n" for i, (a, b) in rows).encode())
            done, failed = done + len(ok), failed + int((~ok).sum())
            progress(f"{done:,} frames")
    if not done:
        notice("the input holds no frames.")
    elif not negative:
        notice("no LLR is negative, so every bit counts as 0. A 1 needs an LLR below 0.")
    elif failed:
        hint = "`status=` lists them" if failed < done else "Check `llrs_as=` and `scale=`"
        notice(f"{failed:,} of {done:,} frames did not decode, and may be wrong. {hint}.")
