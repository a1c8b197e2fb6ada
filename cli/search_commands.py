"""`ringldpc search`: a good code of a given shape."""

from typing import Annotated

from typer import Option

from ..runtime.files import write_file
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
    as_json: Json = False,
) -> None:
    """Choose the exponents and rows for the largest girth, then the fewest short cycles."""
    from ..model.formats.code_file import format_code_file
    from ..model.search.search import search_with_facts

    check_code_file_name(output, "search")
    with showing_progress():
        code, facts = search_with_facts(
            lift, group, rows, seed=seed, effort=effort, time_limit=time_limit
        )
        write_file(output, format_code_file(code))
    (print_json if as_json else print_facts)({"file": str(output), **facts})
