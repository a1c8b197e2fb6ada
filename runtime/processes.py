"""Workers on this machine. Each reads jobs from its standard input, and stops when that closes.

`multiprocessing` would fork a process that has threads, or run the user's script again. loky's
workers outlive a killed parent, and it stops them by SIGKILL, which leaves their scratch folders.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from queue import SimpleQueue
from typing import IO

from .errors import ToolError
from .messages import answer

_UNWIND_SECONDS = 5.0
# What a pipe raises once either end has closed, also in the middle of a message.
_CLOSED = (EOFError, OSError, ValueError, pickle.UnpicklingError)


class Processes:
    """A fresh interpreter for each thread that calls `run`."""

    def __init__(self) -> None:
        self._started: list[subprocess.Popen[bytes]] = []
        self._of_thread = threading.local()
        self._lock = threading.Lock()
        self._closed = False

    def run(self, job: bytes) -> bytes:
        process = getattr(self._of_thread, "process", None) or self._start()
        assert process.stdin and process.stdout
        try:
            _send(process.stdin, job)
            return pickle.load(process.stdout)
        except _CLOSED:
            self._of_thread.process = None
            _hang_up(process)
            raise ToolError(
                f"a worker process stopped with status {process.wait()}. "
                "If memory ran out, use fewer --jobs."
            ) from None

    def _start(self) -> subprocess.Popen[bytes]:
        # The workers already fill the cores, so numpy's own threads would only compete.
        env = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
        env["PYTHONPATH"] = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
        with self._lock:
            if self._closed:
                raise ToolError("the workers have been stopped.")
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"],
                env=env,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                # Ctrl-C must reach a worker once, through us, or it would cut short the unwinding.
                process_group=0,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # on Windows
            )
            self._started.append(process)
        self._of_thread.process = process
        return process

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in self._started:
            _hang_up(process)
        deadline = time.monotonic() + _UNWIND_SECONDS
        for process in self._started:
            with process:
                try:
                    process.wait(max(deadline - time.monotonic(), 0))
                except subprocess.TimeoutExpired:
                    process.kill()


def _send(pipe: IO[bytes], message: bytes) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _hang_up(process: subprocess.Popen[bytes]) -> None:
    assert process.stdin
    with suppress(OSError):
        process.stdin.close()


def _serve() -> None:
    """The life of a worker."""
    # Jobs must not see the pipes: what they print goes to standard error.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    jobs: SimpleQueue[bytes | None] = SimpleQueue()
    signal.signal(signal.SIGTERM, _unwind)
    threading.Thread(target=_follow_parent, args=(requests, jobs), daemon=True).start()
    with suppress(OSError), replies:
        while job := jobs.get():
            _send(replies, answer(job))


def _follow_parent(requests: IO[bytes], jobs: SimpleQueue[bytes | None]) -> None:
    """Take jobs until the parent hangs up or is gone, however it ended. Then interrupt the work."""
    with suppress(*_CLOSED):
        while True:
            jobs.put(pickle.load(requests))
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGTERM)
        jobs.put(None)  # a signal ends no wait there
    else:
        # A signal that comes just before a wait begins does not end it, so send until one is heard.
        while signal.getsignal(signal.SIGTERM) is _unwind:
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
            time.sleep(0.1)


def _unwind(*_: object) -> None:
    """As an exception, so that the job stops its tools and removes its scratch folders."""
    signal.signal(signal.SIGTERM, lambda *_: None)
    raise SystemExit(128 + signal.SIGTERM)
