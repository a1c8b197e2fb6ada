"""What a user can ask of a core."""

from dataclasses import dataclass

from .errors import InputError

ARCHITECTURES = ("stream", "parallel", "pmc", "sraa")
DEFAULT_ARCH = "stream"
MULTIPLIERS = ("fft", "chain", "direct")
MAX_WIDTH = 512
MAX_LEVELS = 1000


def check_arch(arch: str) -> None:
    if arch not in ARCHITECTURES:
        raise InputError(f"unknown architecture {arch!r}. Use one of: {', '.join(ARCHITECTURES)}.")


@dataclass(frozen=True)
class CoreOptions:
    arch: str = DEFAULT_ARCH
    width: int | None = None
    name: str | None = None
    whole_blocks: bool = False
    multiplier: str | None = None
    levels: int | None = None

    def __post_init__(self) -> None:
        check_arch(self.arch)
        if self.width is not None and (self.width % 8 or not 8 <= self.width <= MAX_WIDTH):
            raise InputError(
                f"width {self.width} cannot be built. Use a multiple of 8 up to {MAX_WIDTH}."
            )
        if self.multiplier not in (None, *MULTIPLIERS):
            raise InputError(
                f"unknown multiplier {self.multiplier!r}. Use one of: {', '.join(MULTIPLIERS)}."
            )
        if self.levels is not None and not 1 <= self.levels <= MAX_LEVELS:
            raise InputError(f"levels = {self.levels} is out of range. Use 1 to {MAX_LEVELS}.")
        if self.arch == "parallel" and self.width is not None:
            raise InputError("parallel takes a whole frame in each beat. Leave out --width.")
        if self.arch != "parallel" and (self.multiplier or self.levels):
            raise InputError(
                "--multiplier and --levels shape the parallel core. Add --arch parallel."
            )
