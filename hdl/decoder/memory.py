"""The decoder's memories, and the counters that address them."""

from amaranth.hdl import Module, Mux, Signal, Value

from ..blocks.delay import delay
from ..blocks.ram import add_ram
from .schedule.memories import Store, frame_buffer, ram_latency


def add_wide_ram(
    m: Module, name: str, depth: int, write: tuple[Value, Value, Value], read: Value
) -> Signal:
    """As `add_ram`. The word comes `ram_latency(depth)` clocks after its address."""
    word = add_ram(m, name, max(2, depth), write, read, latency=1)
    return delay(m, f"{name}_word", word, ram_latency(depth) - 1)


def add_delay_line(m: Module, name: str, store: Store, shifts: Value, word: Value) -> Value:
    """`word` as it was `store.length` clocks with `shifts` ago.

    Each LUT RAM hands on the word that it overwrites. So no multiplexer picks one of them.
    """
    for index, depth in enumerate(store.depths):
        at = add_ring_counter(m, f"{name}{index}_place", depth, shifts)
        word = add_ram(m, f"{name}{index}", depth, (shifts, at, word), at, latency=0)
    return delay(m, f"{name}_end", word, store.registers, shifts)


def add_frame_buffer(
    m: Module, name: str, words: int, push: Value, word: Value, pop: Value
) -> Value:
    """Takes all its `words`, and then gives them all, each `buffer_latency(words)` after `pop`."""
    if (store := frame_buffer(words)).length:
        return add_delay_line(m, name, store, push | delay(m, f"{name}_pops", pop, 1), word)
    tail = add_ring_counter(m, f"{name}_tail", words, push)
    head = add_ring_counter(m, f"{name}_head", words, pop)
    return add_wide_ram(m, name, words, (push, tail, word), head)


def add_counter(m: Module, name: str, values: int, step: Value, clear: Value) -> Signal:
    """The clocks with `step` since the last with `clear`, which wins, or since a reset."""
    count = Signal(range(max(2, values)), name=name)
    m.d.sync += count.eq(Mux(clear, 0, Mux(step, count + 1, count)))
    return count


def add_ring_counter(
    m: Module, name: str, values: int, step: Value, clear: Value | int = 0, first: int = 0
) -> Signal:
    """As `add_counter`, but from `first`, and modulo `values`."""
    count = Signal(range(max(2, values)), name=name)
    following = count + 1 if values == 2 ** len(count) else Mux(count == values - 1, 0, count + 1)
    m.d.sync += count.eq(Mux(clear, first % values, Mux(step, following, count)))
    return count
