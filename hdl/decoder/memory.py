"""The decoder's memories, and the counters that address them.

A memory's enables and addresses come a clock before its data, as `blocks/fan_out.py` explains.
"""

from functools import reduce
from operator import or_

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value

from ..blocks.counters import stepped
from ..blocks.delay import delay
from ..blocks.fan_out import copies, parts
from ..blocks.ram import add_ram
from ..logic.size import LUT_RAM_DEPTH
from .schedule.memories import MOST_WORDS_IN_LUTS, Store, ram_arrays, stack


def add_wide_ram(
    m: Module, name: str, depth: int, write: tuple[Value, Value, Value], read: Value, latency: int
) -> Value:
    """As `add_ram`. The word comes 1 + `latency` clocks after its address."""
    enable, address, word = write
    pieces = parts(word) if depth <= MOST_WORDS_IN_LUTS else [word]
    enables = copies(m, f"{name}_stores", enable, len(pieces))
    addresses = copies(m, f"{name}_stored_word", address, len(pieces))
    reads = copies(m, f"{name}_read_word", read, len(pieces))
    words: list[Value] = []
    for stores, at, piece, wanted in zip(enables, addresses, pieces, reads, strict=True):
        for bits in ram_arrays(depth, len(piece)):
            label, own = f"{name}_part{len(words)}", (stores, at, piece[bits])
            words.append(add_ram(m, label, max(2, depth), own, wanted, min(1, latency)))
    return delay(m, f"{name}_word", Cat(words), max(0, latency - 1))


def add_deep_ram(
    m: Module, name: str, depth: int, write: tuple[Value, Value, Value], read: Value, latency: int
) -> Value:
    """The same for block RAMs that may be stacked, which takes a clock more of `latency`.

    A multiplexer after a block RAM would set the clock. So each has a register, and all but one of
    those are 0.
    """
    enable, address, word = write
    if len(sizes := stack(depth, len(word))) == 1:
        return add_wide_ram(m, name, depth, write, read, latency)
    words = []
    for row, size in enumerate(sizes):
        bits, page = size.bit_length() - 1, sum(sizes[:row]) // size
        own = enable & (address[bits:] == page), address[:bits], word
        stored = add_wide_ram(m, f"{name}{row}", size, own, read[:bits], latency - 2)
        is_read = delay(m, f"reads_{name}{row}", read[bits:] == page, latency - 1)
        words.append(delay(m, f"{name}{row}_or_0", Mux(is_read, stored, 0), 1))
    return delay(m, f"{name}_word", reduce(or_, words), 1)


def add_delay_line(m: Module, name: str, store: Store, shifts: Value, word: Value) -> Value:
    """`word` as it was `store.length` clocks with `shifts` ago.

    Each LUT RAM hands on the word that it overwrites. So no multiplexer picks one of them.
    """
    if not store.length:
        return word
    pieces = parts(word)
    enables = [shifts] * len(pieces)
    if not isinstance(shifts, Const):
        enables = [*copies(m, f"{name}_shifts", shifts, len(pieces))]
    places = {}
    for depth in dict.fromkeys(store.depths):
        place = add_ring_counter(m, f"{name}_next_of_{depth}", depth, shifts)
        places[depth] = copies(m, f"{name}_place_of_{depth}", place, len(pieces))
    ends = []
    for part, (enable, piece) in enumerate(zip(enables, pieces, strict=True)):
        for row, depth in enumerate(store.depths):
            at = places[depth][part]
            write = enable, at, piece
            piece = add_ram(m, f"{name}{row}_part{part}", depth, write, at, latency=0, settles=True)
        ends.append(delay(m, f"{name}_end_part{part}", piece, store.registers, enable))
    return Cat(ends)


def add_line(m: Module, name: str, depth: int, shifts: Value, place: Value, word: Value) -> Value:
    """LUT RAMs in a row. With `shifts`, each hands on its word at that `place` to the next.

    What the last one held there comes two clocks after those controls.
    """
    enable, at = delay(m, f"{name}_shifts", shifts, 1), delay(m, f"{name}_place", place, 1)
    for row in range(depth // LUT_RAM_DEPTH):
        word = add_ram(m, f"{name}_row{row}", LUT_RAM_DEPTH, (enable, at, word), at, latency=0)
    return delay(m, f"{name}_word", word, 1)


def in_flight(m: Module, name: str, flag: Value, clocks: int, running: Value) -> Value:
    """`flag`, so many `clocks` later, unless the engine has stopped `running` meanwhile."""
    for clock in range(1, clocks + 1):
        flag = delay(m, name if clock == clocks else f"{name}_d{clock}", flag, 1, reset_to=0)
        with m.If(~running):  # apart, so that it becomes the flip-flop's reset
            m.d.sync += flag.eq(0)
    return flag


def add_counter(m: Module, name: str, values: int, step: Value, clear: Value) -> Signal:
    """The clocks with `step` since the last with `clear`, which wins, or since a reset."""
    count = Signal(range(max(2, values)), name=name)
    m.d.sync += count.eq(Mux(clear, 0, Mux(step, stepped(count), count)))
    return count


def add_ring_counter(
    m: Module, name: str, values: int, step: Value, clear: Value | int = 0, first: int = 0
) -> Signal:
    """As `add_counter`, but from `first`, and modulo `values`."""
    count = Signal(range(max(2, values)), name=name)
    following = stepped(count)
    if values < 2 ** len(count):
        following = Mux(count == values - 1, 0, following)
    m.d.sync += count.eq(Mux(clear, first % values, Mux(step, following, count)))
    return count
