"""The steps inside the pipeline. They have no `ready`, as the pipeline never stalls."""

from typing import Any

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from ..blocks.delay import delay


def step_signature(steps: int) -> wiring.Signature:
    """`valid` marks the clocks on which a part of the frame takes its step number `count`."""
    return wiring.Signature({"count": Out(range(max(2, steps))), "valid": Out(1)})


def delay_steps(m: Module, name: str, source: Any, sink: Any, clocks: int) -> None:
    """Drive `sink` with the steps of `source`, `clocks` later."""
    m.d.comb += sink.count.eq(delay(m, f"{name}_count", source.count, clocks))
    m.d.comb += sink.valid.eq(delay(m, f"{name}_valid", source.valid, clocks))
