"""Commands that work on a code alone."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import ringldpc

from .options import CodeArgument, Json
from .output import print_facts, print_json, print_tables, showing_progress


def codes(as_json: Json = False) -> None:
    """List the catalogue."""
    from ..synth.tables import Table

    with showing_progress():
        entries = ringldpc.codes()
    if as_json:
        return print_json(entries)
    rows = [
        [
            *(entry[key] for key in ("name", "n", "k", "group")),
            str(ringldpc.AbelianGroup(entry["lift"])),
            entry["description"],
        ]
        for entry in entries
    ]
    print_tables([Table("Catalogue", ["Name", "n", "k", "G", "H", "Description"], rows)])


def info(code: CodeArgument, as_json: Json = False) -> None:
    """Show a code's size and structure."""
    with showing_progress():
        facts = ringldpc.info(code)
    (print_json if as_json else print_facts)(facts)


def encode(
    code: CodeArgument,
    arch: Annotated[
        str | None, Option(help="Encode as this core does.", show_default="systematic")
    ] = None,
    source: Annotated[
        Path | None, Option("-i", "--input", metavar="FILE", show_default="standard input")
    ] = None,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", show_default="standard output")
    ] = None,
    recover: Annotated[
        bool, Option("--recover", help="Read codewords, and write their messages.")
    ] = False,
) -> None:
    """Encode with the golden model: a line of 0 and 1 for each frame."""
    from ..model.files import read_bytes, write_file
    from ..model.formats.frames import format_frames, parse_frames

    with showing_progress():
        encoder = ringldpc.encoder(code, arch)
    data = read_bytes(source) if source else sys.stdin.buffer.read()
    with showing_progress():
        frames = parse_frames(data, encoder.n if recover else encoder.k)
        text = format_frames(encoder.recover(frames) if recover else encoder.encode(frames))
    if output:
        write_file(output, text)
    else:
        sys.stdout.buffer.write(text)
