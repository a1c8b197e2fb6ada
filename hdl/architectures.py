# amaranth: UnusedElaboratable=no
"""From a code and the user's options to a core."""

from ..model.code import Code
from ..model.encoding.passes import PassEncoder
from ..model.encoding.select import encoder
from ..model.encoding.systematic import SystematicEncoder
from ..model.options import CoreOptions
from .core import Core
from .parallel import ParallelCore
from .pmc.core import PmcCore, check_buildable
from .sraa import SraaCore
from .stream.core import stream_core

DEFAULT_WIDTH = 8


def make_core(code: Code, options: CoreOptions) -> Core:
    width = options.width or DEFAULT_WIDTH
    if options.arch == "pmc":
        check_buildable(code)
    model = encoder(code, options.arch, whole_blocks=options.whole_blocks)
    if isinstance(model, PassEncoder):
        return PmcCore(model, width)
    assert isinstance(model, SystematicEncoder)
    if options.arch == "parallel":
        return ParallelCore(model, options.multiplier, options.levels)
    return SraaCore(model, width) if options.arch == "sraa" else stream_core(model, width)
