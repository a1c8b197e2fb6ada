"""Arguments that several commands share."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..jobs import options
from ..jobs.options import ReadOptions as ReadOptions
from ..runtime.arguments import flag, signed

CodeArgument = Annotated[
    str, Argument(metavar="CODE", help="A file, or a name from `ringldpc codes`.")
]
CodesArgument = Annotated[
    list[str],
    Argument(
        metavar="CODE...", help="A file or a name. For multi, several, or a family such as nr."
    ),
]
FolderArgument = Annotated[Path, Argument(metavar="DIR", help="A core folder.")]
OutputFolder = Annotated[Path, Option("-o", "--output", metavar="DIR", help="The core folder.")]
Json = Annotated[bool, Option("--json", help="Print the result as one JSON value.")]
Seed = Annotated[int, Option(help="The seed of all random choices.")]


def with_flags(command: options.Job) -> options.Job:
    """Give a command a flag for each of its `**options`, and for each entry of its `reading`."""
    parameters = inspect.signature(command).parameters
    if any(one.kind is one.VAR_KEYWORD for one in parameters.values()):
        command = options.with_options(command, _flag)
    return _with_reading_flags(command) if "reading" in parameters else command


def for_job(job: Callable[..., Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Of a command's `locals()`, those that are keywords of `job`, and its `**options`."""
    own = inspect.signature(job).parameters.values()
    names = [one.name for one in own if one.kind is one.KEYWORD_ONLY and one.name in given]
    return {name: given[name] for name in names} | given.get("options", {})


def _flag(name: str, kind: Any, option: options.Option, panel: str | None = None) -> Any:
    looks: dict[str, Any] = {"metavar": option.metavar, "show_default": option.shown or False}
    kind = option.typed or kind
    return Annotated[kind, Option(flag(name), help=option.help, rich_help_panel=panel, **looks)]


def _with_reading_flags(command: options.Job) -> options.Job:
    signature, declared = inspect.signature(command), options.declared(ReadOptions)
    parameters = [one for one in signature.parameters.values() if one.name != "reading"]
    parameters += [
        signature.parameters["reading"].replace(
            name=name, default=None, annotation=_flag(name, kind, option, "Reading a matrix file")
        )
        for name, (kind, option) in declared.items()
    ]

    @wraps(command)
    def gathered(**given: Any) -> Any:
        reading = {name: value for name in declared if (value := given.pop(name)) is not None}
        return command(reading=reading, **given)

    return signed(gathered, signature.replace(parameters=parameters))
