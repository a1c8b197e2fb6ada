"""What a user can ask of a simulation."""

from dataclasses import dataclass
from numbers import Integral, Real

from ..errors import InputError

DECODERS = ("sum-product", "min-sum")
DEFAULT_ITERATIONS = 50
DEFAULT_FRAME_ERRORS = 100
DEFAULT_SECONDS = 300.0
DEFAULT_MIN_SUM_FACTOR = 0.75
MAX_ITERATIONS = 10_000
MAX_FRAME_ERRORS = 100_000
MAX_FRAMES = 10**15
MAX_SEED = 2**64 - 1
MAX_EBN0 = 50.0
MAX_POINTS = 1000


@dataclass(frozen=True)
class Method:
    """With the code and Eb/N0, this decides the fate of every frame."""

    decoder: str
    iterations: int
    min_sum_factor: float | None
    seed: int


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
        factor = real_number("--min-sum-factor", given, 0.01, 1)
    elif factor is not None:
        raise InputError("--min-sum-factor is for min-sum. Add --decoder min-sum.")
    return Method(
        decoder,
        whole_number("--iterations", iterations, 1, MAX_ITERATIONS),
        factor,
        whole_number("--seed", seed, 0, MAX_SEED),
    )


def make_stop(frame_errors: int, frames: int | None, seconds: float) -> Stop:
    if not _is_real(seconds) or not seconds > 0:
        raise InputError(f"--seconds is {seconds!r}. Give a time above 0, or inf for no limit.")
    return Stop(
        whole_number("--frame-errors", frame_errors, 1, MAX_FRAME_ERRORS),
        MAX_FRAMES if frames is None else whole_number("--frames", frames, 1, MAX_FRAMES),
        float(seconds),
    )


def whole_number(option: str, value: int, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= value <= high:
        raise InputError(f"{option} is {value!r}. Use a whole number from {low:,} to {high:,}.")
    return int(value)


def real_number(option: str, value: float, low: float, high: float) -> float:
    if not _is_real(value) or not low <= value <= high:
        raise InputError(f"{option} is {value!r}. Use a number from {low:g} to {high:g}.")
    return float(value) + 0.0  # −0.0 and 0.0 are one point


def _is_real(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
