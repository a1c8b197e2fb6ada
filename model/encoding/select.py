"""Which golden model goes with which core."""

from numpy.typing import ArrayLike

from ..algebra.gf2 import Bits
from ..errors import InputError
from ..load import CodeLike, load_code
from ..options import check_arch
from .encoder import Encoder
from .passes import PassEncoder
from .systematic import SystematicEncoder


def encoder(code: CodeLike, arch: str | None = None, *, whole_blocks: bool = False) -> Encoder:
    """The golden model of the core `arch`. All but `pmc` share the default, which is systematic.

    `whole_blocks` takes the quasi-cyclic subcode whose message is whole blocks.
    """
    if arch is not None:
        check_arch(arch)
    if arch != "pmc":
        return SystematicEncoder(load_code(code), whole_blocks)
    if whole_blocks:
        raise InputError("pmc is not systematic. Leave out --whole-blocks, or use another --arch.")
    return PassEncoder(load_code(code))


def encode(
    code: CodeLike, messages: ArrayLike, arch: str | None = None, *, whole_blocks: bool = False
) -> Bits:
    """Encode one message, or each row of a batch, as the core `arch` does."""
    return encoder(code, arch, whole_blocks=whole_blocks).encode(messages)
