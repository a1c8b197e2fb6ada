# amaranth: UnusedElaboratable=no
"""Choosing between the two forms of the stream core."""

from ...model.circuits.readout import plan_readout
from ...model.circuits.table_program import plan_table
from ...model.encoding.encoding import Encoding
from ...model.encoding.systematic import SystematicEncoder
from ...runtime.errors import InputError
from ...runtime.progress import progress
from ..core import DEFAULT_WIDTH, Core
from .ring_core import RingStreamCore
from .table_core import TableStreamCore

MAX_TAPS = 2_000_000


def stream_core(encoding: Encoding, width: int = DEFAULT_WIDTH) -> Core:
    encoder = SystematicEncoder(encoding)
    code, given_up = encoder.code, len(encoder.subcode.positions) if encoder.subcode else 0
    if given_up * encoder.k > MAX_TAPS:
        raise InputError(
            f"stream for this subcode would need about {given_up * encoder.k // 2:,} XORs for the "
            f"{given_up} message bits that it gives up. Leave out --whole-blocks."
        )
    progress("scheduling the stream core")
    structured = code.lift.size > 1 and encoder.base_plan.table is None
    if structured and (readout := plan_readout(encoder, width, MAX_TAPS)):
        return RingStreamCore(encoding, width, readout)
    return TableStreamCore(encoding, width, plan_table(encoder, width))
