"""Commands that work on a code alone."""

import sys
from pathlib import Path
from typing import Annotated, Any, Unpack

from typer import Option

import ringldpc

from ..jobs.options import BIT_ORDERS, EncodingOptions, one_of
from ..runtime.progress import notice
from .options import CodeArgument, Json, ReadOptions, with_flags
from .output import print_facts, print_json, print_tables, showing_progress


def codes(as_json: Json = False) -> None:
    """List the catalogue."""
    from ..synth.tables import Cell, Table

    with showing_progress():
        entries = ringldpc.codes()
    if as_json:
        return print_json(entries)
    rows: list[list[Cell]] = [
        [
            *(entry["name"], entry["n"], entry["k"], entry["group"]),
            str(ringldpc.AbelianGroup(tuple(entry["lift"]))),
            entry["description"],
        ]
        for entry in entries
    ]
    print_tables([Table("Catalogue", ["Name", "n", "k", "G", "H", "Description"], rows)])


@with_flags
def info(
    code: CodeArgument,
    *,
    reading: ReadOptions,
    as_json: Json = False,
    **options: Unpack[EncodingOptions],
) -> None:
    """Show a code's size and structure, and the cost of encoding it."""
    with showing_progress():
        facts: dict[str, Any] = dict(ringldpc.info(ringldpc.load_code(code, **reading), **options))
    if as_json:
        return print_json(facts)
    del facts["warnings"]  # they are on standard error
    runs, plan = facts.pop("message"), facts.pop("plan") or {}
    shown = ", ".join(f"{first}-{last}" if last > first else str(first) for first, last in runs[:8])
    facts["message positions"] = shown + (f", … ({len(runs)} runs)" if runs[8:] else "")
    if plan and not plan.pop("dense_generator_exact"):
        plan["dense_generator_xors"] = f"about {plan['dense_generator_xors']}"
    names = {"xors": "XORs a frame", "dense_generator_xors": "XORs by dense generator"}
    print_facts(facts | {names.get(key, key): value for key, value in plan.items()})


@with_flags
def export(
    code: CodeArgument,
    output: Annotated[
        Path, Option("-o", "--output", metavar="FILE", help=".alist, .qc, .toml, .npz or .png.")
    ],
    *,
    reading: ReadOptions,
) -> None:
    """Write a code in the format that the extension names."""
    with showing_progress():
        ringldpc.export(ringldpc.load_code(code, **reading), output)


@with_flags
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
    frames_as: Annotated[
        str,
        Option(
            metavar="FORM",
            help="In and out: bits or hex (a line a frame), bytes, or unpacked (a byte a bit).",
        ),
    ] = "bits",
    bit_order: Annotated[
        str, Option(metavar="lsb|msb", help="Which end of a byte comes first, in hex and bytes.")
    ] = "lsb",
    *,
    reading: ReadOptions,
    **options: Unpack[EncodingOptions],
) -> None:
    """Encode a file of frames in software, as the core would."""
    from ..jobs.frames import encode_file
    from ..model.formats.frames import FORMS, PACKED_FORMS

    one_of("frames_as", FORMS)(frames_as)
    one_of("bit_order", BIT_ORDERS)(bit_order)
    with showing_progress():
        encoder = ringldpc.encoder(ringldpc.load_code(code, **reading), arch, **options)
        if bit_order != "lsb" and frames_as not in PACKED_FORMS:
            notice("--bit-order changes nothing here. It is for --frames-as hex and bytes.")
    typing_frames = source is None and sys.stdin.isatty()
    with showing_progress(live=not typing_frames and bool(output or not sys.stdout.isatty())):
        encode_file(encoder, source, output, recover=recover, form=frames_as, bit_order=bit_order)
