"""The software model of a transmit chain."""

from typing import Unpack

from ..model.chains.chain import Chain
from ..model.chains.choose import chain_of_codes, choose_chain
from ..model.load import CodesLike, is_family, load_codes
from .options import ChainOptions, with_options


@with_options
def chain(code: CodesLike, **options: Unpack[ChainOptions]) -> Chain:
    """The model of what `build(code, chain=True)` makes.

    >>> len(chain("wifi").encode([0] * 816, rate="3/4", ncbps=208))
    1248
    """
    if isinstance(code, str) and is_family(code):
        return choose_chain([code], **options)
    return chain_of_codes(load_codes(code), **options)
