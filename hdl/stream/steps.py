"""The steps inside the pipeline. They have no `ready`, as the pipeline never stalls."""

from typing import Any

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from ..blocks.bits import delay


def step_signature(steps: int) -> wiring.Signature:
    """`valid` marks the clocks on which a part of the frame takes its step number `count`."""
    return wiring.Signature({"count": Out(range(max(2, steps))), "valid": Out(1)})


def forward_steps(m: Module, source: Any, sink: Any, clocks: int = 0, name: str = "") -> None:
    """Drive `sink` with the steps of `source`, `clocks` later, through registers called `name`."""
    count, valid = source.count, source.valid
    if clocks:
        count = delay(m, f"{name}_count", count, clocks)
        valid = delay(m, f"{name}_valid", valid, clocks)
    m.d.comb += [sink.count.eq(count), sink.valid.eq(valid)]
