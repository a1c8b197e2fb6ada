"""`ringldpc search`: a good code of a given shape."""

from typing import Annotated

from typer import Option

from ..runtime.files import write_file
from .ber_commands import DECODER_HELP, ITERATIONS_HELP, MinSumFactor
from .construct_commands import Lift, Output, TimeLimit, check_code_file_name
from .options import Json, Seed
from .output import print_facts, print_json, showing_progress


def search(
    lift: Lift,
    group: Annotated[str, Option(metavar="G", help="Such as D8, Q8 or Z2xZ4.")],
    rows: Annotated[int, Option(metavar="N", help="How many block rows to keep.")],
    output: Output,
    seed: Seed = 0,
    effort: Annotated[float, Option(metavar="X", help="Do X times the usual work.")] = 1,
    time_limit: TimeLimit = 50,
    decoder: Annotated[
        str | None, Option(help=f"Choose among the finalists by simulating {DECODER_HELP}")
    ] = None,
    iterations: Annotated[int | None, Option(metavar="N", help=ITERATIONS_HELP)] = None,
    min_sum_factor: MinSumFactor = None,
    as_json: Json = False,
) -> None:
    """Choose the exponents and rows for the largest girth, then the fewest short cycles."""
    from ..model.formats.code_file import format_code_file
    from ..model.search.search import search_with_facts, trial_method

    check_code_file_name(output, "search")
    method = trial_method(decoder, iterations, min_sum_factor, seed)
    with showing_progress():
        code, facts = search_with_facts(
            lift, group, rows, seed=seed, effort=effort, time_limit=time_limit, method=method
        )
        write_file(output, format_code_file(code))
    shown = {"file": str(output), **facts}
    if as_json:
        return print_json(shown)
    if trial := facts["trial"]:
        errors = ", ".join(map(str, trial["frame_errors"]))
        shown["trial"] = f"{errors} errors in {trial['frames']:,} frames at {trial['ebn0']:g} dB"
    print_facts(shown)
