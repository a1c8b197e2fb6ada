"""Running an outside tool so that it reports as it goes and never outlives us."""

import os
import signal
import subprocess
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from .errors import ToolError


def run_tool(
    command: Sequence[str],
    folder: Path,
    on_line: Callable[[str], None] = lambda line: None,
    env: Mapping[str, str] | None = None,
) -> tuple[int, str]:
    """Run `command` in `folder`, without a shell. Returns its exit status and all its output."""
    try:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env=env,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            process_group=0,
        )
    except OSError as error:
        raise ToolError(f"cannot run {command[0]}: {error.strerror}. Install it.") from None
    lines = []
    with process:
        try:
            for line in process.stdout or ():
                lines.append(line)
                on_line(line.rstrip())
        except BaseException:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            raise
    return process.returncode, "".join(lines)


def first_error(log: str) -> str:
    """The line of a tool's output that best explains its failure."""
    lines = [line.strip() for line in log.splitlines() if line.strip()]
    errors = [line for line in lines if "error" in line.lower()]
    return (errors or lines[-1:] or ["no output"])[0][:300]
