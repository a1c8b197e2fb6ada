# amaranth: UnusedElaboratable=no
"""Choosing between the forms of the stream core."""

from ...model.encoding.encoding import Encoding
from ..core import DEFAULT_WIDTH, Core
from .delayed_core import DelayedStreamCore
from .direct_core import DirectStreamCore
from .schedule.choice import StreamPlan, stream_plans
from .schedule.delayed import DelayedPlan
from .schedule.direct import DirectPlan
from .table_core import TableStreamCore


def stream_core(encoding: Encoding, width: int = DEFAULT_WIDTH) -> Core:
    return _choose(encoding, width)[0]


def estimate_cells(encoding: Encoding, width: int) -> int:
    return _choose(encoding, width)[1].size().cells


def _choose(encoding: Encoding, width: int) -> tuple[Core, StreamPlan]:
    """The smallest that keeps a port busy on every clock, or else the fastest."""
    slower = []
    for plan in stream_plans(encoding, width):
        core = core_for(encoding, width, plan)
        if core.clocks_per_frame == max(core.in_beats, core.out_beats):
            return core, plan
        slower.append((core, plan))
    return min(slower, key=lambda pair: pair[0].clocks_per_frame)


def core_for(encoding: Encoding, width: int, plan: StreamPlan) -> Core:
    if isinstance(plan, DirectPlan):
        return DirectStreamCore(encoding, width, plan)
    if isinstance(plan, DelayedPlan):
        return DelayedStreamCore(encoding, width, plan)
    return TableStreamCore(encoding, width, plan)
