"""What a standard says about its code, beyond H."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Standard:
    """`shortened` and `punctured` are columns of H, and `padding` zeros follow the codeword."""

    title: str
    clause: str
    bit_order: str  # which end of a byte the standard sends first
    outside: str  # what its transmitter does besides this encoding
    shortened: Sequence[int] = ()
    punctured: Sequence[int] = ()
    padding: int = 0
    whole_blocks: bool = False
