"""A command in a process of its own, forked from a server that has done the slow imports."""

import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    [
        *("pytest", "galois", "typer._adapters"),  # typer loads that one, and pydantic, at a call
        *("ringldpc.cli.main", "ringldpc.jobs.build", "ringldpc.jobs.info"),
    ]
)
_STREAMS = {"stdin": "r", "stdout": "w", "stderr": "w"}


def run_forked(arguments, stdin, cwd):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "stdin").write_text(stdin)
        job = (arguments, folder, cwd or os.getcwd(), dict(os.environ))
        process = _CONTEXT.Process(target=_command, args=job, daemon=True)
        process.start()
        process.join()
        texts = [Path(folder, name).read_text() for name in ("stdout", "stderr")]
    return subprocess.CompletedProcess(arguments, process.exitcode, *texts)


def _command(arguments, folder, cwd, env):
    for number, (name, mode) in enumerate(_STREAMS.items()):
        with open(Path(folder, name), mode) as file:
            os.dup2(file.fileno(), number)
    sys.stdin = open(0)  # noqa: SIM115 - multiprocessing has closed the first one
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.argv[1:] = arguments
    runpy.run_module("ringldpc", run_name="__main__")
