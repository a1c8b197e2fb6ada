"""What a core states about itself. Benches and reports read this without importing Amaranth."""

from typing import TypedDict


class Details(TypedDict, total=False):
    """The facts that only some architectures have. docs/cores.md explains each."""

    table_bits: int
    multipliers: list[str]
    levels: int
    xor_gates: int
    lut_depth: int
    passes: int
    unit_derived: bool


class Facts(Details):
    n: int
    k: int
    in_width: int
    out_width: int
    latency: int
    clocks_per_frame: int


def beats(bits: int, width: int) -> int:
    return -(-bits // width)
