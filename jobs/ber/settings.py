"""What a user can ask of a simulation."""

from dataclasses import dataclass

from ...model.channel.method import Method
from ...runtime.arguments import MAX_SEED, is_real, real_number, whole_number
from ...runtime.errors import InputError

DECODERS = ("sum-product", "min-sum")
DEFAULT_ITERATIONS = 50
DEFAULT_FRAME_ERRORS = 100
DEFAULT_SECONDS = 300.0
DEFAULT_MIN_SUM_FACTOR = 0.75
MAX_ITERATIONS = 10_000
MAX_FRAME_ERRORS = 100_000
MAX_FRAMES = 10**15
MAX_EBN0 = 50.0
MAX_POINTS = 1000


@dataclass(frozen=True)
class Stop:
    """A point ends at the first of these."""

    frame_errors: int
    frames: int
    seconds: float


def make_method(decoder: str, iterations: int, factor: float | None, seed: int) -> Method:
    if decoder not in DECODERS:
        raise InputError(f"unknown decoder {decoder!r}. Use one of: {', '.join(DECODERS)}.")
    if decoder == "min-sum":
        given = DEFAULT_MIN_SUM_FACTOR if factor is None else factor
        factor = real_number("min_sum_factor", given, 0.01, 1)
    elif factor is not None:
        raise InputError("--min-sum-factor is for min-sum. Add --decoder min-sum.")
    return Method(
        decoder,
        whole_number("iterations", iterations, 1, MAX_ITERATIONS),
        factor,
        whole_number("seed", seed, 0, MAX_SEED),
    )


def make_stop(frame_errors: int, frames: int | None, seconds: float) -> Stop:
    if not is_real(seconds) or not seconds > 0:
        raise InputError(f"--seconds is {seconds!r}. Give a time above 0, or inf for no limit.")
    return Stop(
        whole_number("frame_errors", frame_errors, 1, MAX_FRAME_ERRORS),
        MAX_FRAMES if frames is None else whole_number("frames", frames, 1, MAX_FRAMES),
        float(seconds),
    )
