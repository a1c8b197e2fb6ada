"""The decoder's RAMs, and the counters that address them."""

from amaranth.hdl import Module, Mux, Signal, Value

from ..blocks.delay import delay
from ..blocks.ram import add_ram
from .schedule.pipeline import ram_latency


def add_wide_ram(
    m: Module, name: str, depth: int, write: tuple[Value, Value, Value], read: Value
) -> Signal:
    """As `add_ram`. The word comes `ram_latency(depth)` clocks after its address."""
    word = add_ram(m, name, max(2, depth), write, read, latency=1)
    return delay(m, f"{name}_word", word, ram_latency(depth) - 1)


def add_counter(m: Module, name: str, values: int, step: Value, clear: Value) -> Signal:
    """The clocks with `step` since the last with `clear`, which wins, or since a reset."""
    count = Signal(range(max(2, values)), name=name)
    m.d.sync += count.eq(Mux(clear, 0, Mux(step, count + 1, count)))
    return count
