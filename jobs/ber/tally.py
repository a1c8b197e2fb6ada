"""The count so far at one point, and keeping it on disk."""

import json
import math
from dataclasses import dataclass, field
from pathlib import Path

from ...model.channel.link import Failure
from ...runtime.errors import InputError
from ...runtime.files import explained, read_bytes, write_file
from .settings import Stop


@dataclass
class Tally:
    """Every failure among the first `frames` frames, in order."""

    frames: int = 0
    seconds: float = 0.0
    failures: list[Failure] = field(default_factory=list)

    def reached(self, stop: Stop) -> str | None:
        """Which limit has ended the point, if any."""
        if len(self.failures) >= stop.frame_errors:
            return "frame_errors"
        if self.frames >= stop.frames:
            return "frames"
        return "seconds" if self.frames and self.seconds >= stop.seconds else None

    def cut(self, stop: Stop) -> "Tally":
        """Up to the very frame that met `stop`, so that the result owes nothing to batches."""
        failures = [one for one in self.failures[: stop.frame_errors] if one.frame < stop.frames]
        frames = min(self.frames, stop.frames)
        if len(failures) == stop.frame_errors:
            frames = failures[-1].frame + 1
        return Tally(frames, self.seconds * frames / max(self.frames, 1), failures)


def save_tally(tally: Tally, path: Path) -> None:
    write_file(path, json.dumps(vars(tally), separators=(",", ":")) + "\n")


def load_tally(path: Path) -> Tally:
    """What `path` holds, or an empty tally if there is no such file."""
    with explained("read", path):
        if not path.exists():
            return Tally()
    data = read_bytes(path)
    try:
        saved = json.loads(data)
        failures = [Failure(*map(int, row)) for row in saved["failures"]]
        tally = Tally(int(saved["frames"]), float(saved["seconds"]), failures)
        if _is_possible(tally):
            return tally
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        pass
    raise InputError(f"the saved progress in {path} is damaged. Delete that file.")


def _is_possible(tally: Tally) -> bool:
    frames = [-1, *(failure.frame for failure in tally.failures), tally.frames]
    return (
        frames == sorted(set(frames))
        and 0 <= tally.seconds < math.inf
        and all(0 < failure.message_errors <= failure.wrong_bits for failure in tally.failures)
    )
