"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

CodeArgument = Annotated[str, Argument(metavar="CODE", help="A catalogue name or a file.")]
FolderArgument = Annotated[Path, Argument(metavar="DIR", help="A core folder.")]
OutputFolder = Annotated[Path, Option("-o", "--output", metavar="DIR", help="The core folder.")]
Json = Annotated[bool, Option("--json", help="Print the result as one JSON value.")]
Z = Annotated[
    int | None, Option("--z", metavar="N", help="The circulant size of a bare table of shifts.")
]
WholeBlocks = Annotated[
    bool,
    Option("--whole-blocks", help="Take the subcode whose message is whole blocks, as CCSDS does."),
]
Seed = Annotated[int, Option(help="The seed of all random choices.")]
