"""From a code to its encoding, and to the software encoder."""

from collections.abc import Mapping
from typing import Any, Unpack

from numpy.typing import ArrayLike

from ..model.algebra.gf2 import Bits
from ..model.code import Code
from ..model.encoding.choose import choose_encoding
from ..model.encoding.encoder import Encoder
from ..model.encoding.encoding import Encoding
from ..model.encoding.models import fast_model
from ..model.load import CodeLike, load_code
from .options import EncodingOptions, encoding_options, with_options


def encoding_for(code: Code, arch: str | None, options: Mapping[str, Any]) -> Encoding:
    """The encoding that the core `arch` carries out. With None, the systematic one."""
    if arch is None:
        return choose_encoding(code, **encoding_options(options))
    # Only now, since it imports Amaranth.
    from ..hdl.architectures import architecture, check_options, refusing_unsuited

    check_options(arch, options)
    systematic = architecture(arch).systematic
    with refusing_unsuited():
        return choose_encoding(code, systematic=systematic, **encoding_options(options))


@with_options
def encoder(code: CodeLike, arch: str | None = None, **options: Unpack[EncodingOptions]) -> Encoder:
    """The software model of the core `arch`. All but `pmc` share the systematic default."""
    return fast_model(encoding_for(load_code(code), arch, options))


@with_options
def encode(
    code: CodeLike, messages: ArrayLike, arch: str | None = None, **options: Unpack[EncodingOptions]
) -> Bits:
    """Encode one message, or each row of a batch, as the core `arch` does."""
    return encoder(code, arch, **options).encode(messages)
