"""Where temporary files and caches go, on machines whose usual places will not do."""

import getpass
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from platformdirs import user_cache_path

from .errors import ToolError


def is_plain_path(path: Path) -> bool:
    """Whether make and the simulators' own shell commands can take it unquoted."""
    return os.name == "nt" or bool(re.fullmatch(r"[\w./+@-]+", str(path.resolve()), re.ASCII))


def is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def temporary_root() -> Path:
    """The temporary folder, or the system's if the tools would trip over its name."""
    with suppress(FileNotFoundError):
        for folder in map(Path, (tempfile.gettempdir(), "/tmp", "/var/tmp")):
            if is_plain_path(folder) and folder.is_dir() and is_writable(folder):
                return folder
    raise ToolError("there is no temporary folder. Set TMPDIR to one with no space in its path.")


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="ringldpc-", dir=temporary_root()) as folder:
        try:
            yield Path(folder)
        except OSError as error:
            raise ToolError(
                f"cannot work in {temporary_root()}: {error.strerror or error}. "
                "Make room there, or set TMPDIR to another folder."
            ) from None


def cache_root() -> Path:
    """The user's cache folder, or if that is read-only, a private one among the temporary files."""
    if is_writable(usual := user_cache_path()):
        return usual
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    private = temporary_root() / f"ringldpc-cache-{user}"
    with suppress(OSError):
        private.mkdir(mode=0o700, exist_ok=True)
        # It will hold programs, so nobody else may have made it.
        if isinstance(user, str) or private.lstat().st_uid == user:
            return private
    raise ToolError(f"cannot write {usual}. Set XDG_CACHE_HOME to a folder of your own.")
