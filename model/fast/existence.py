"""Whether a group ring has a Fourier transform."""

import math

from ...runtime.errors import InputError
from ..algebra.abelian import AbelianGroup
from ..algebra.groups import FiniteGroup
from .factors import cyclic_factors, field_degree

MAX_SCALAR_DEGREE = 131_072


def fft_obstacle(group: FiniteGroup, lift: AbelianGroup) -> str | None:
    """Why F2[H][G] has no FFT over both G and H, or None if it has one.

    The transform takes its values in a field GF(2ᵐ). Some m serves exactly when G is Abelian and
    both orders are odd.

    >>> fft_obstacle(FiniteGroup.named("Z7"), AbelianGroup((255,))) is None
    True
    """
    if not group.is_abelian:
        return f"G ({group}) is not Abelian, and a pointwise product always commutes"
    return even_order("G", group.order) or even_order("H", lift.size)


def gft_obstacle(lift: AbelianGroup) -> str | None:
    """Why the Galois Fourier transform does not diagonalize blocks over H, or None if it does."""
    if not lift.is_circulant:
        return f"H ({lift}) has several factors, so its blocks are not circulants"
    return even_order("H", lift.size)


def even_order(name: str, order: int) -> str | None:
    if order % 2:
        return None
    return f"{name} has even order {order}, and characteristic 2 has no root of unity of order 2"


def supports_dft(group: FiniteGroup, lift: AbelianGroup, degree: int = 1) -> bool:
    """Whether R = GF(2^degree)[H] supports a DFT over G, that is, whether R[G] ≅ Rⁿ.

    It does if G is Abelian and its exponent divides O(R), the greatest common divisor of q − 1
    over the residue fields GF(q) of R. Setting x = 1 shows that GF(2^degree) is one of those, and
    the others extend it. So O(R) = 2^degree − 1 for every H, which is 1 for F2[H] itself.
    """
    if not 1 <= degree <= MAX_SCALAR_DEGREE:
        raise InputError(f"degree = {degree} is out of range. Use 1 to {MAX_SCALAR_DEGREE:,}.")
    if not group.is_abelian or group.order % 2 == 0:
        return False
    return degree % field_degree(math.lcm(*cyclic_factors(group)[0].orders)) == 0
