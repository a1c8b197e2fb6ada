"""The command that sweeps cores and widths."""

from pathlib import Path
from typing import Annotated, Unpack

from typer import Option

import ringldpc

from ..jobs.options import EncodingOptions
from ..runtime.errors import InputError
from .options import CodeArgument, Json, ReadOptions, for_job, with_flags
from .output import print_json, print_tables, say, showing_progress
from .wording import with_flag_names


@with_flags
def compare(
    code: CodeArgument,
    output: Annotated[
        Path, Option("-o", "--output", metavar="DIR", help="For the table, the plot and resuming.")
    ] = Path("compare"),
    arch: Annotated[
        list[str] | None, Option(help="Cores, such as stream,sraa.", show_default="all that suit")
    ] = None,
    width: Annotated[
        list[str] | None, Option(help="Widths of the stream core.", show_default="8,16,32,64")
    ] = None,
    target: Annotated[str, Option(help="ecp5, ice40 or xc7.")] = "ecp5",
    place: Annotated[bool, Option(help="Place and route, where the target allows it.")] = True,
    jobs: Annotated[int | None, Option(help="Cores at a time.", show_default="all CPUs")] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    *,
    reading: ReadOptions,
    as_json: Json = False,
    **options: Unpack[EncodingOptions],
) -> None:
    """Measure a code on several cores and widths. An interrupted run resumes."""
    from ..jobs.compare.compare import comparison_title
    from ..jobs.compare.sweep import sweep_table

    try:
        widths = [int(entry) for entry in _split(width)]
    except ValueError:
        raise InputError("--width takes whole numbers. Write them as 8,16,32.") from None
    with showing_progress():
        loaded, archs = ringldpc.load_code(code, **reading), _split(arch)
        rows = ringldpc.compare(loaded, output, **for_job(ringldpc.compare, locals()))
    for row in rows:
        if note := row.get("note"):
            row["note"] = with_flag_names(note)
    if as_json:
        return print_json(rows)
    shown = [{**row, "code": None} for row in rows]
    print_tables([sweep_table(comparison_title(target, rows), shown)])
    say(f"Wrote compare.md, compare.json and compare.png in {output}.")


def _split(values: list[str] | None) -> list[str]:
    return ",".join(values or ()).replace(",", " ").split()
