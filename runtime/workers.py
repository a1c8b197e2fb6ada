"""Running jobs on the local cores, or on a Dask cluster."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from numbers import Integral
from typing import Any, TypeVar

from .errors import InputError, ToolError

MAX_JOBS = 1024
_UNWIND_SECONDS = 5.0
_CONNECT_SECONDS = 5.0

Result = TypeVar("Result")


class WorkerPool:
    """Runs up to `size` jobs at a time. Each job in flight has a thread here that waits for it."""

    def __init__(self, size: int, run: Callable[..., Any]) -> None:
        self.size = size
        self._run = run
        self._threads = ThreadPoolExecutor(size, "ringldpc-job")

    def submit(self, function: Callable[..., Result], *args: Any) -> Future[Result]:
        """`function` must be importable from a module, and `args` and its result must pickle."""
        return self._threads.submit(self._run, function, *args)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)


def count_jobs(jobs: int | None) -> int:
    """`jobs` once checked, or the number of cores that this process may use."""
    if jobs is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if isinstance(jobs, bool) or not isinstance(jobs, Integral) or not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"--jobs is {jobs!r}. Use 1 to {MAX_JOBS}.")
    return int(jobs)


@contextmanager
def worker_pool(jobs: int | None = None, scheduler: str | None = None) -> Iterator[WorkerPool]:
    """`jobs` workers: by default all local cores, or all threads of the cluster at `scheduler`.

    Leaving the block drops the jobs that wait, and interrupts local ones that still run.
    """
    size = count_jobs(jobs)
    workers = _Processes() if scheduler is None else _Cluster(scheduler)
    with closing(workers):
        if isinstance(workers, _Cluster):
            threads = workers.count_threads()
            size = threads if jobs is None else size
        with closing(WorkerPool(size, workers.run)) as pool:
            yield pool


class _Processes:
    """A fresh interpreter for each thread of the pool.

    `multiprocessing` would either fork a process that has threads, or run the user's script again.
    """

    def __init__(self) -> None:
        self._started: list[tuple[subprocess.Popen[bytes], Connection]] = []
        self._of_thread = threading.local()
        self._lock = threading.Lock()
        self._closed = False

    def run(self, function: Callable[..., Any], *args: Any) -> Any:
        job = pickle.dumps((function, args))
        process, connection = getattr(self._of_thread, "worker", None) or self._start()
        try:
            connection.send_bytes(job)
            reply = connection.recv_bytes()
        except (EOFError, OSError):
            self._of_thread.worker = None
            raise ToolError(
                f"a worker process stopped with status {process.wait()}. "
                "If memory ran out, use fewer --jobs."
            ) from None
        return _result(reply)

    def _start(self) -> tuple[subprocess.Popen[bytes], Connection]:
        ours, theirs = Pipe()
        program = f"import {__name__} as workers; workers._serve({theirs.fileno()})"
        # The workers already fill the cores, so numpy's own threads would only compete.
        env = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
        env["PYTHONPATH"] = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
        with self._lock, theirs:
            if self._closed:
                raise ToolError("the workers have been stopped.")
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", program],
                env=env,
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                # Ctrl-C must reach a worker once, through us, or it would cut short the unwinding.
                process_group=0,
            )
            self._started.append((process, ours))
        self._of_thread.worker = process, ours
        return process, ours

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process, _ in self._started:
            process.terminate()
        deadline = time.monotonic() + _UNWIND_SECONDS
        for process, _ in self._started:
            with process:
                try:
                    process.wait(max(deadline - time.monotonic(), 0))
                except subprocess.TimeoutExpired:
                    process.kill()


def _serve(descriptor: int) -> None:
    """The life of a local worker."""

    def unwind(*_: object) -> None:
        signal.signal(signal.SIGTERM, lambda *_: None)
        raise SystemExit(128 + signal.SIGTERM)

    def follow_parent() -> None:
        os.read(0, 1)  # returns when the parent is gone, however it ended
        signal.pthread_kill(main_thread, signal.SIGTERM)

    main_thread = threading.get_ident()
    signal.signal(signal.SIGTERM, unwind)
    threading.Thread(target=follow_parent, daemon=True).start()
    os.dup2(2, 1)  # standard output belongs to the parent's result
    connection = Connection(descriptor)
    with suppress(EOFError, ConnectionError):
        while True:
            connection.send_bytes(_answer(connection.recv_bytes()))


def _answer(job: bytes) -> bytes:
    try:
        function, args = pickle.loads(job)
        return pickle.dumps((True, function(*args)))
    except Exception as error:
        error.add_note(f"In a worker:\n{traceback.format_exc()}")
        return pickle.dumps((False, error))


def _result(reply: bytes) -> Any:
    succeeded, value = pickle.loads(reply)
    if not succeeded:
        raise value
    return value


class _Cluster:
    """A Dask client. The scheduler gives the jobs of a lost worker to another."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Run `pip install 'ringldpc[cluster]'`."
            ) from None
        self._address = address
        unreachable = InputError(
            f"no Dask scheduler answers at {address!r}. "
            "Start `dask scheduler`, and give its address as tcp://HOST:PORT."
        )
        if not address.rpartition("://")[2].strip():
            raise unreachable  # Dask would take this as a wish for some default
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, OverflowError, RuntimeError):
            raise unreachable from None

    def count_threads(self) -> int:
        try:
            self._client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise ToolError(
                f"the cluster at {self._address} has no workers. Run `dask worker {self._address}`."
            ) from None
        return min(max(sum(self._client.nthreads().values()), 1), MAX_JOBS)

    def run(self, function: Callable[..., Any], *args: Any) -> Any:
        from distributed import KilledWorker

        # As bytes: Dask would search the arguments for tasks, and mix a job's errors with its own.
        job = pickle.dumps((function, args))
        try:
            reply = self._client.submit(_answer, job, pure=False).result()
        except (KilledWorker, CancelledError, ImportError, OSError, RuntimeError) as error:
            raise ToolError(
                f"the cluster at {self._address} lost a job ({type(error).__name__}). Check that "
                "it is running, and that every machine has this version of ringldpc."
            ) from None
        return _result(reply)

    def close(self) -> None:
        self._client.close()
