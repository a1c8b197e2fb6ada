"""Which golden model goes with which core."""

from numpy.typing import ArrayLike

from ..algebra.gf2 import Bits
from ..errors import InputError
from ..load import CodeLike, load_code
from .encoder import Encoder
from .passes import PassEncoder
from .systematic import SystematicEncoder

ARCHITECTURES = ("pmc",)


def check_arch(arch: str) -> None:
    if arch not in ARCHITECTURES:
        raise InputError(f"unknown architecture {arch!r}. Use one of: {', '.join(ARCHITECTURES)}.")


def encoder(code: CodeLike, arch: str | None = None) -> Encoder:
    """The golden model of the core `arch`. The default is systematic."""
    if arch is not None:
        check_arch(arch)
    return (PassEncoder if arch == "pmc" else SystematicEncoder)(load_code(code))


def encode(code: CodeLike, messages: ArrayLike, arch: str | None = None) -> Bits:
    """Encode one message, or each row of a batch, as the core `arch` does."""
    return encoder(code, arch).encode(messages)
