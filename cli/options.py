"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..jobs import options
from ..runtime.arguments import flag

CodeArgument = Annotated[str, Argument(metavar="CODE", help="A catalogue name or a file.")]
FolderArgument = Annotated[Path, Argument(metavar="DIR", help="A core folder.")]
OutputFolder = Annotated[Path, Option("-o", "--output", metavar="DIR", help="The core folder.")]
Json = Annotated[bool, Option("--json", help="Print the result as one JSON value.")]
Z = Annotated[
    int | None, Option("--z", metavar="N", help="The circulant size of a bare table of shifts.")
]
Seed = Annotated[int, Option(help="The seed of all random choices.")]


def with_flags(command: options.Job) -> options.Job:
    """Give a command a flag for each of its `**options`."""

    def annotate(name: str, kind: Any, option: options.Option) -> Any:
        shown, metavar = option.shown or False, option.metavar
        return Annotated[
            kind, Option(flag(name), help=option.help, metavar=metavar, show_default=shown)
        ]

    return options.with_options(command, annotate)
