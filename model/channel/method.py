"""How frames are drawn and decoded."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    """With the code and Eb/N0, this decides the fate of every frame."""

    decoder: str
    iterations: int
    min_sum_factor: float | None
    seed: int
