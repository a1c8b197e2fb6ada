"""Pipeline registers."""

from amaranth.hdl import Module, Mux, Signal, Value


def delay(
    m: Module,
    name: str,
    value: Value,
    clocks: int,
    enable: Value | None = None,
    *,
    reset_to: int | None = None,
) -> Signal:
    """`value`, unsigned, `clocks` later. With `enable`, only the clocks on which it is high count.

    It is `m.d.sync += later.eq(value)`, as many times as a block's latency asks for, so 0 gives a
    wire. A reset reaches the registers only with `reset_to`: give it to the flags that start work,
    and leave data without.
    """
    for stage in range(1, clocks + 1):
        label = name if stage == clocks else f"{name}_d{stage}"
        later = Signal(len(value), name=label, init=reset_to or 0, reset_less=reset_to is None)
        m.d.sync += later.eq(value if enable is None else Mux(enable, value, later))
        value = later
    if not clocks:
        later = Signal(len(value), name=name)
        m.d.comb += later.eq(value)
    return later
