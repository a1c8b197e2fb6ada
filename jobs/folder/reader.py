"""A core folder as it stood at one moment: its facts, its Verilog and its encoding."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...hdl.architectures import Architecture, architecture
from ...hdl.facts import lead_code
from ...model.code import Code
from ...model.encoding.encoding import Encoding
from ...model.encoding.saved import encoding_from_data
from ...model.formats.code_file import parse_code_file
from ...model.formats.text import decode
from ...runtime.errors import InputError, ToolError
from ...runtime.files import PathLike, explained, read_bytes
from ...runtime.folders import scratch_folder
from .encodings import parse_encodings
from .format1 import recover_encoding
from .ledger import STATE, Ledger
from .manifest import (
    CODE_FILE,
    ENCODING_FILE,
    MANIFEST,
    REPORTS,
    Manifest,
    parse_json,
    parse_manifest,
)
from .publish import settled

_REGENERATE = "Run `ringldpc generate` again."


@contextmanager
def _parsing(path: Path) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{path} is damaged: {str(error).rstrip('.')}. {_REGENERATE}") from None


def _read_files(folder: Path, files: Sequence[str]) -> dict[str, bytes]:
    return {file: read_bytes(folder / file) for file in files if (folder / file).exists()}


@dataclass(frozen=True)
class CoreFolder:
    """`contents` holds the files that a job reads, so that a build beside it changes nothing."""

    path: Path
    manifest: Manifest
    contents: dict[str, bytes]

    @classmethod
    def open(cls, folder: PathLike) -> "CoreFolder":
        path = Path(folder)
        with explained("read", path), settled(path):
            if not (path / MANIFEST).is_file():
                cause = f"holds no {MANIFEST}" if path.is_dir() else "is no folder"
                raise InputError(f"{path} {cause}. Name a folder that `ringldpc generate` wrote.")
            data = read_bytes(path / MANIFEST)
            with _parsing(path / MANIFEST):
                manifest = parse_manifest(data)
                if architecture(manifest.get("arch", "")).several_codes != ("codes" in manifest):
                    raise InputError("'codes' does not go with its 'arch'")
            files = [MANIFEST, CODE_FILE, ENCODING_FILE, *manifest["files"]]
            return cls(path, manifest, _read_files(path, files))

    @property
    def top(self) -> str:
        return self.manifest["top"]

    @property
    def architecture(self) -> Architecture:
        return architecture(self.manifest["arch"])

    def _content(self, file: str) -> bytes:
        if file not in self.contents:
            raise InputError(f"cannot read {self.path / file}: it is missing. {_REGENERATE}")
        return self.contents[file]

    @cached_property
    def code(self) -> Code:
        data = self._content(CODE_FILE)
        with _parsing(self.path / CODE_FILE):
            return parse_code_file(decode(data), str(self.manifest.get("code", "code")))

    @cached_property
    def encodings(self) -> tuple[Encoding, ...]:
        """One for each entry of `codes` in core.json, or else just one."""
        manifest = self.manifest
        data = None if manifest["format"] == 1 else self._content(ENCODING_FILE)
        if "codes" in manifest:
            with _parsing(self.path / ENCODING_FILE):
                found = parse_encodings(parse_json(data or b""))
            sizes = [(one.k, one.n) for one in found]
            self._require(sizes == [(code["k"], code["n"]) for code in manifest["codes"]])
            return found
        code = self.code
        with _parsing(self.path / (MANIFEST if data is None else ENCODING_FILE)):
            if data is None:
                return (recover_encoding(code, manifest),)
            return (encoding_from_data(code, parse_json(data)),)

    @cached_property
    def encoding(self) -> Encoding:
        """The one that core.json's own `n` and `k` describe."""
        manifest = self.manifest
        found = self.encodings[lead_code([(one.k, one.n) for one in self.encodings])]
        stated = (manifest["n"], manifest["k"], manifest.get("message_positions"))
        self._require((found.n, found.k, found.message_positions) == stated)
        return found

    def _require(self, agreement: bool) -> None:
        if not agreement:
            raise InputError(f"the code and {MANIFEST} in {self.path} disagree. {_REGENERATE}")

    def save_report(self, name: str, content: str | bytes) -> Path:
        """Write a file in `reports`, and return its path."""
        with explained("write", self.path):
            (self.path / STATE).mkdir(exist_ok=True)
            with settled(self.path):
                if _read_files(self.path, list(self.contents)) != self.contents:
                    raise InputError(
                        f"the core in {self.path} changed while this ran. Run the command again."
                    )
                ledger = Ledger(self.path)
                file = ledger.free_name(f"{REPORTS}/{name}")
                ledger.write(file, content)
        return self.path / file

    @contextmanager
    def scratch(self) -> Iterator[tuple[Path, list[str]]]:
        """A temporary folder with copies of the Verilog under plain names, and those names.

        Tools run there, so that no path of the user's reaches a script or a makefile.
        """
        files = {f"source{index}.v": file for index, file in enumerate(self.manifest["files"])}
        with scratch_folder() as folder:
            for name, file in files.items():
                (folder / name).write_bytes(self._content(file))
            try:
                yield folder, list(files)
            except ToolError as error:
                message = str(error)
                for name, file in files.items():
                    message = message.replace(name, file)
                raise type(error)(message) from None
