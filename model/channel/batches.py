"""Feeding one point's frames to the workers until a limit is reached."""

import math
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, wait

from ..workers import WorkerPool
from .link import GROUP, Failure, Link, run_batch
from .settings import Stop
from .tally import Tally

_BATCH_SECONDS = 0.5
_BATCH_BITS = 2**23
_POLL_SECONDS = 0.2
_FIRST_BATCH = 2 * GROUP

_Batch = Future[tuple[list[Failure], float]]


def extend_tally(
    tally: Tally, link: Link, stop: Stop, pool: WorkerPool | None, report: Callable[[Tally], None]
) -> Tally:
    """Simulate the frames after those in `tally`, in this process if there is no pool.

    Batches are counted in the order of their frames. `report` gets the new tally after each.
    """
    workers = pool.size if pool else 1
    pending: deque[tuple[int, _Batch]] = deque()
    sent, size = tally.frames, _FIRST_BATCH
    origin = math.inf  # the clock starts with the first batch, once a worker is up
    while not tally.reached(stop):
        # A second batch for each worker covers the time that results spend on their way.
        while len(pending) < (2 * workers if pool else 1) and sent < stop.frames:
            count = min(size - sent % GROUP, stop.frames - sent)
            pending.append((count, _submit(pool, link, sent, count)))
            sent += count
        count, batch = pending[0]
        frames, failures = tally.frames, tally.failures
        if wait([batch], _POLL_SECONDS).done:
            found, seconds = pending.popleft()[1].result()
            origin = min(origin, time.monotonic() - seconds - tally.seconds)
            frames, failures = frames + count, failures + found
            size = _next_size(link, count, seconds, _frames_left(frames, failures, stop) / workers)
        tally = Tally(frames, max(time.monotonic() - origin, tally.seconds), failures)
        report(tally)
    for _, batch in pending:
        batch.cancel()
    return tally


def _submit(pool: WorkerPool | None, link: Link, first: int, count: int) -> _Batch:
    if pool:
        return pool.submit(run_batch, link, first, count)
    batch: _Batch = Future()
    batch.set_result(run_batch(link, first, count))
    return batch


def _frames_left(frames: int, failures: list[Failure], stop: Stop) -> float:
    """A low guess, so that little work is thrown away at the end."""
    return frames * (stop.frame_errors - len(failures)) / (len(failures) + 1) / 2


def _next_size(link: Link, count: int, seconds: float, frames_left: float) -> int:
    """Large batches keep the lanes full, and small ones keep the limits and Ctrl-C prompt."""
    by_time = count * _BATCH_SECONDS / max(seconds, 1e-6)
    size = min(by_time, _BATCH_BITS / link.plan.n, max(frames_left, 4 * _FIRST_BATCH))
    return max(int(size) // GROUP, 1) * GROUP
