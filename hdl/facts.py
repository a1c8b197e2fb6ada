"""What a core states about itself. Benches and reports read this without importing Amaranth."""

from typing import TypedDict

import numpy as np

from ..model.algebra.gf2 import Bits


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
    bit_order: str
    tkeep: bool


def beats(bits: int, width: int) -> int:
    return -(-bits // width)


def last_keep(bits: int, width: int) -> int:
    """A 1 for each byte of a frame's last beat that holds any of its bits."""
    return 2 ** beats((bits - 1) % width + 1, 8) - 1


def in_port_order(padded: Bits, bit_order: str) -> Bits:
    """Rows of whole bytes, as they stand on `tdata`. Doing this twice undoes it."""
    return padded[..., np.arange(padded.shape[-1]) ^ 7] if bit_order == "msb" else padded
