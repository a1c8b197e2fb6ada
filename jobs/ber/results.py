"""The result folder: points as CSV and JSON, and their plot."""

import csv
import io
import json
import tempfile
from pathlib import Path

from ...runtime.errors import InputError
from ...runtime.files import PathLike, explained, write_file
from ...runtime.pictures import to_png
from ...runtime.progress import progress
from .point import Point, printable, spell_patterns

_FILES = ("ber.csv", "ber.json", "ber.png")
_FORMULA_STARTS = ("=", "+", "-", "@")


def check_folder(output: PathLike) -> Path:
    """Find out now, and not after hours of work, whether the results can be written."""
    folder = Path(output)
    with explained("write to", folder):
        named_as_file = folder.suffix.lower() in (".csv", ".json", ".png")
        if not folder.is_dir() and (named_as_file or folder.exists()):
            raise InputError(f"-o takes a folder, not {folder}. It will hold {', '.join(_FILES)}.")
        (folder / "progress").mkdir(parents=True, exist_ok=True)
        for place in (folder, folder / "progress"):
            tempfile.TemporaryFile(dir=place).close()
    return folder


def write_results(points: list[Point], folder: Path) -> None:
    from .plot import draw_curves

    progress("plotting")
    # All three are made first, so that a failure leaves an earlier set as it was.
    texts = format_csv(points), json.dumps(points, indent=2) + "\n"
    contents: list[str | bytes] = [*texts, to_png(draw_curves(points))]
    for name, content in zip(_FILES, contents, strict=True):
        write_file(folder / name, content)


def format_csv(points: list[Point]) -> str:
    file = io.StringIO()
    writer = csv.DictWriter(file, list(points[0]))
    writer.writeheader()
    for point in points:
        spelled = {"code": _as_text(point["code"]), "patterns": spell_patterns(point["patterns"])}
        writer.writerow({**point, **spelled})
    return file.getvalue()


def _as_text(name: str) -> str:
    """A spreadsheet would run a name such as `=1+1`, unless an apostrophe leads it."""
    return "'" * name.lstrip().startswith(_FORMULA_STARTS) + printable(name)
