"""The core folder: Verilog, `core.json` and the code, with nothing needed from outside."""

import json
import shutil
import signal
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..model.code import Code
from ..model.encoding.encoder import Encoder
from ..model.encoding.select import encoder
from ..model.errors import InputError, ToolError
from ..model.files import PathLike, check_not_a_file, explained, read_bytes
from ..model.formats.text import decode
from ..model.load import load_code
from ..model.options import check_arch
from .names import check_module_name

FORMAT = 1
MANIFEST = "core.json"
CODE_FILE = "code.toml"
REPORTS = "reports"
UNFINISHED = "unfinished"

_COUNTS = ("n", "k", "in_width", "out_width", "latency", "clocks_per_frame")
_REGENERATE = "Run `ringldpc generate` again."


@dataclass(frozen=True)
class CoreFolder:
    """A generated core on disk. `manifest` is its `core.json`."""

    path: Path
    manifest: dict[str, Any]

    @classmethod
    def open(cls, folder: PathLike) -> "CoreFolder":
        path = Path(folder)
        with explained("read", path):
            if not (path / MANIFEST).is_file():
                cause = f"holds no {MANIFEST}" if path.is_dir() else "is no folder"
                raise InputError(f"{path} {cause}. Name a folder that `ringldpc generate` wrote.")
        data = read_bytes(path / MANIFEST)
        try:
            manifest = json.loads(decode(data))
            _check_manifest(manifest)
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"{path / MANIFEST} is damaged: {str(error).rstrip('.')}. {_REGENERATE}"
            ) from None
        return cls(path, manifest)

    @property
    def top(self) -> str:
        return self.manifest["top"]

    @property
    def reports(self) -> Path:
        return self.path / REPORTS

    @cached_property
    def code(self) -> Code:
        read_bytes(self.path / CODE_FILE)  # so that a missing file is not taken for a wrong name
        code = load_code(self.path / CODE_FILE)
        code.name = str(self.manifest.get("code", code.name))
        return code

    @cached_property
    def encoder(self) -> Encoder:
        model = encoder(
            self.code, self.manifest["arch"], whole_blocks=bool(self.manifest.get("whole_blocks"))
        )
        positions = model.message_positions
        facts = (model.n, model.k, None if positions is None else positions.tolist())
        if facts != tuple(self.manifest.get(key) for key in ("n", "k", "message_positions")):
            raise InputError(f"{CODE_FILE} and {MANIFEST} in {self.path} disagree. {_REGENERATE}")
        return model

    @contextmanager
    def scratch(self) -> Iterator[tuple[Path, list[str]]]:
        """A temporary folder with copies of the Verilog under plain names, and those names.

        Tools run there, so that no path of the user's reaches a script or a makefile.
        """
        with tempfile.TemporaryDirectory(prefix="ringldpc-") as folder:
            names = [f"source{index}.v" for index in range(len(self.manifest["files"]))]
            for name, file in zip(names, self.manifest["files"], strict=True):
                Path(folder, name).write_bytes(read_bytes(self.path / file))
            try:
                yield Path(folder), names
            except ToolError as error:
                message = str(error)
                for name, file in zip(names, self.manifest["files"], strict=True):
                    message = message.replace(name, file)
                raise ToolError(message) from None


def _check_manifest(manifest: Any) -> None:
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise InputError(f"this release reads only format {FORMAT}")
    for key in _COUNTS:
        if type(manifest.get(key)) is not int or manifest[key] < 1:
            raise InputError(f"{key!r} is not a positive number")
    if manifest["in_width"] % 8 or manifest["out_width"] % 8:
        raise InputError("a width is not a whole number of bytes")
    check_module_name(str(manifest.get("top", "")))
    check_arch(str(manifest.get("arch")))
    for key, files in (
        ("files", manifest.get("files") or None),
        ("bundle", manifest.get("bundle", [])),
    ):
        if not isinstance(files, list) or not all(map(_stays_inside, files)):
            raise InputError(f"{key!r} must list files inside the folder")


def _stays_inside(file: object) -> bool:
    return isinstance(file, str) and not Path(file).is_absolute() and ".." not in Path(file).parts


def _files_under(folder: Path) -> list[Path]:
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())


def check_destination(folder: Path) -> None:
    """Refuse a folder where writing a core could replace somebody's own files."""
    check_not_a_file(folder)
    with explained("write", folder):
        if not folder.exists() or (folder / MANIFEST).is_file():
            return
        if any(entry.name != UNFINISHED for entry in folder.iterdir()):
            raise InputError(
                f"{folder} holds other files and no core. Give -o a new or empty folder."
            )


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A place to build a core. It replaces the one in `folder` only if the block succeeds."""
    stage = folder / UNFINISHED
    with explained("write", folder):
        shutil.rmtree(stage, ignore_errors=True)
        stage.mkdir(parents=True)
    yield stage
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
    try:
        with explained("write", folder):
            _publish(stage, folder)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _publish(stage: Path, folder: Path) -> None:
    try:
        manifest = CoreFolder.open(folder).manifest
        outdated = [*manifest["files"], *manifest.get("bundle", [])]
    except InputError:
        outdated = []
    for file in outdated:
        (folder / file).unlink(missing_ok=True)
    shutil.rmtree(folder / REPORTS, ignore_errors=True)  # they describe the earlier core
    for file in _files_under(stage):
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (stage / file).replace(folder / file)
    shutil.rmtree(stage)
