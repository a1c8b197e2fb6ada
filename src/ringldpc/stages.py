"""The stages of the transmit chains, as components for your own Amaranth design.

The names in `__all__` are public API. docs/chains.md describes them.
"""

from .hdl.stages.circular_buffer import CircularBuffer
from .hdl.stages.cutter import Cutter
from .hdl.stages.filler import Filler
from .hdl.stages.interleaver import Interleaver
from .hdl.stages.joiner import Joiner
from .hdl.stages.remainder import RemainderAppender
from .hdl.stages.scrambler import Scrambler
from .hdl.stages.streams import bit_stream
from .hdl.stages.wrapper import Wrapper

__all__ = [
    "CircularBuffer",
    "Cutter",
    "Filler",
    "Interleaver",
    "Joiner",
    "RemainderAppender",
    "Scrambler",
    "Wrapper",
    "bit_stream",
]
