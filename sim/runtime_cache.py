"""Keeping Verilator's compiled runtime, which takes most of the build time of a small core."""

import hashlib
import os
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

from ..runtime.errors import InputError
from ..runtime.files import write_file
from ..runtime.folders import cache_root

_OBJECTS = "verilated*.o"
_DAY_SECONDS = 86_400


@contextmanager
def cached_runtime(build: Path, waves: bool) -> Iterator[None]:
    """Lend the objects to the build in this block, or keep those that it makes."""
    compiler = subprocess.run(["g++", "-v"], capture_output=True, check=False).stderr
    flags = [os.environ.get(name) for name in ("CXX", "CXXFLAGS", "CPPFLAGS", "MAKEFLAGS")]
    key = hashlib.sha256(repr((version("verilator"), compiler, flags, waves)).encode()).hexdigest()
    cache = cache_root() / "ringldpc" / f"verilator-{key[:16]}"
    build.mkdir(exist_ok=True)
    for cached in cache.glob(_OBJECTS):
        (build / cached.name).write_bytes(cached.read_bytes())
        # make rebuilds whatever is older than the makefile, which is yet to be written.
        os.utime(build / cached.name, (time.time() + _DAY_SECONDS,) * 2)
    yield
    for built in build.glob(_OBJECTS):
        if not (cache / built.name).exists():
            with suppress(InputError):  # a cache that cannot be written only costs time
                write_file(cache / built.name, built.read_bytes())
