"""Commands that work on a code alone."""

import sys
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Unpack

from typer import Argument, Option

import ringldpc

from ..jobs.options import DecodeOptions, EncodeOptions, EncodingOptions
from ..model.load import load_codes
from ..runtime.arguments import real_number
from ..runtime.errors import InputError
from ..runtime.progress import notice
from .options import MEMBER, CodeArgument, CodesArgument, Json, ReadOptions, with_flags
from .output import print_facts, print_json, print_tables, say, showing_progress
from .wording import with_flag_names

_MOST_SCALE = 1e6

BitOrder = Annotated[
    str, Option(metavar="lsb|msb", help="Which end of a byte comes first, in hex and bytes.")
]
EncodingCore = Annotated[
    str | None, Option(help="Encode as this core does.", show_default="systematic")
]
Input = Annotated[
    Path | None, Option("-i", "--input", metavar="FILE", show_default="standard input")
]
Output = Annotated[
    Path | None, Option("-o", "--output", metavar="FILE", show_default="standard output")
]


def codes(
    family: Annotated[
        str | None, Argument(metavar="[FAMILY]", help="Such as nr, wifi or dvbs2-short.")
    ] = None,
    as_json: Json = False,
) -> None:
    """List the catalogue, or the codes of a standard."""
    from ..model.standards import FAMILIES
    from ..synth.tables import Table

    with showing_progress():
        entries = ringldpc.codes(family)
    if as_json:
        return print_json(entries)
    if family is not None:
        listed = [(e["name"], e["n"], e["k"], e["description"]) for e in entries]
        return print_tables([Table(family, ["Name", "n", "k", "Description"], listed)])
    rows = []
    for e in entries:
        lift = str(ringldpc.AbelianGroup(tuple(e["lift"])))
        rows.append((e["name"], e["n"], e["k"], e["group"], lift, e["description"]))
    print_tables([Table("Catalogue", ["Name", "n", "k", "G", "H", "Description"], rows)])
    say(f"`ringldpc codes FAMILY` lists a standard's codes: {', '.join(FAMILIES)}.")


@with_flags
def info(
    code: CodeArgument,
    *,
    reading: ReadOptions,
    as_json: Json = False,
    **options: Unpack[EncodingOptions],
) -> None:
    """Show a code's size and structure, and the cost of encoding it."""
    from ..model.encoding.runs import from_runs, spell_runs

    with showing_progress():
        facts: dict[str, Any] = dict(ringldpc.info(ringldpc.load_code(code, **reading), **options))
    if as_json:
        return print_json(facts | {"warnings": list(map(with_flag_names, facts["warnings"]))})
    del facts["warnings"]  # they are on standard error
    if facts["columns"] == facts["n"] and not facts["punctured"]:
        facts |= dict.fromkeys(["columns", "shortened", "punctured"])
    facts["message positions"] = spell_runs(from_runs(facts.pop("message")))
    plan = facts.pop("plan") or {}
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
    generator: Annotated[
        bool, Option("--generator", help="Write G, for the encoding that the options choose.")
    ] = False,
    arch: EncodingCore = None,
    *,
    reading: ReadOptions,
    **options: Unpack[EncodingOptions],
) -> None:
    """Write H, or a generator, in the format that the extension names."""
    with showing_progress():
        loaded = ringldpc.load_code(code, **reading)
        ringldpc.export(loaded, output, generator=generator, arch=arch, **options)


@with_flags
def encode(
    code: CodesArgument,
    arch: EncodingCore = None,
    source: Input = None,
    output: Output = None,
    recover: Annotated[
        bool, Option("--recover", help="Read codewords, and write their messages.")
    ] = False,
    fields: Annotated[
        bool,
        Option(
            "--fields",
            help="Each line starts with a code, shorten and puncture, as for multi.",
            show_default="if there are several codes",
        ),
    ] = False,
    keep_fields: Annotated[
        bool, Option("--keep-fields", help="Start each output line with them too, for decode.")
    ] = False,
    frames_as: Annotated[
        str,
        Option(
            metavar="FORM",
            help="In and out: bits, hex or words (a line a frame), bytes, or unpacked (a byte a "
            "bit). A word is one hexadecimal number, whose bit 0 is the first.",
        ),
    ] = "bits",
    bit_order: BitOrder = "lsb",
    *,
    reading: ReadOptions,
    **options: Unpack[EncodeOptions],
) -> None:
    """Encode a file of frames in software, as the core would."""
    from ..jobs.frames import check_forms, run_file
    from ..jobs.models import frame_model, note_bit_order
    from ..jobs.request import make_request
    from ..model.formats.frames import PACKED_FORMS

    check_forms(frames_as, bit_order)
    with showing_progress():
        loaded = load_codes(code, **reading)
        request = make_request(loaded, arch, options, decodes=False, fields=fields)
        model = frame_model(request, recover)
        if request.chain and bit_order == "lsb" and frames_as in PACKED_FORMS:
            note_bit_order(loaded)
        if bit_order != "lsb" and frames_as not in PACKED_FORMS:
            notice("--bit-order changes nothing here. It is for --frames-as hex and bytes.")
    with _showing_frames(source, output):
        run_file(model, source, output, frames_as, bit_order, keep_fields=keep_fields)


@with_flags
def decode(
    code: CodesArgument,
    source: Input = None,
    output: Output = None,
    llrs_as: Annotated[
        str | None,
        Option(
            metavar="FORM",
            help="Signed quarters: bytes, int16, int32 or memh, and uint8 with 128 added. "
            "The LLRs themselves: float16, "
            "float32, float64, text or columns. Hard bits: bits, hex, words, packed or unpacked.",
            show_default="by the content",
        ),
    ] = None,
    member: Annotated[
        str | None,
        Option(
            metavar=MEMBER,
            help="Of several codes: the fields of every frame, for a file that has none. With "
            "--chain, they go by name: 'modcod=4 frame=short'.",
        ),
    ] = None,
    scale: Annotated[
        float, Option(metavar="X", help="Multiply each LLR, before it is rounded to a byte.")
    ] = 1,
    frames_as: Annotated[
        str, Option(metavar="FORM", help="The messages: bits, hex, words, bytes or unpacked.")
    ] = "bits",
    bit_order: BitOrder = "lsb",
    status: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write each frame's ok and its other status, as CSV."),
    ] = None,
    *,
    reading: ReadOptions,
    **options: Unpack[DecodeOptions],
) -> None:
    """Decode a file of LLRs in software, as the core would."""
    from ..jobs.frames import check_forms, run_file
    from ..jobs.models import check_has_members, note_bit_order
    from ..model.formats.frames import PACKED_FORMS
    from ..model.formats.packets import named_fields

    check_forms(frames_as, bit_order, llrs_as)
    if not real_number("scale", scale, -_MOST_SCALE, _MOST_SCALE):
        raise InputError("`scale=` is 0, which would erase every LLR. Use another number.")
    if status and status.resolve() in [one.resolve() for one in (source, output) if one]:
        raise InputError(f"`status=` would overwrite {status}. Name another file.")
    with showing_progress():
        loaded, fields = load_codes(code, **reading), None
        model: Any
        if options.get("chain"):
            model = ringldpc.receiver(loaded, **options)
            fields = None if member is None else model.checked(named_fields(member))
            if bit_order == "lsb" and frames_as in PACKED_FORMS:
                note_bit_order(loaded)
        else:
            if member is not None:
                check_has_members(loaded)
            model = ringldpc.decoder(loaded, **options)
            model = model if member is None else model.member(model.named(member))
    with _showing_frames(source, output):
        run = partial(run_file, status=status, llr_form=llrs_as, scale=scale, fields=fields)
        run(model, source, output, frames_as, bit_order)


def _showing_frames(source: Path | None, output: Path | None) -> AbstractContextManager[None]:
    """Progress must not mix with frames that are typed or printed."""
    is_typed = source is None and sys.stdin.isatty()
    return showing_progress(live=not is_typed and bool(output or not sys.stdout.isatty()))
