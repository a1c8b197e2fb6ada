"""A RAM with one port that writes and one that reads."""

from amaranth.hdl import Cat, Module, Signal, Value
from amaranth.lib.memory import Memory

from .delay import delay
from .fan_out import copies
from .naming import name_ports
from .rom import NO_COLLISIONS, read_port
from .shifters import select

FAST_RAM_LATENCY = 4
# Of an address: what one LUT RAM takes, and what picks among those that share their registers.
_PAGE_BITS, _GROUP_BITS = 6, 2


def add_ram(
    m: Module,
    name: str,
    depth: int,
    write: tuple[Value, Value, Value],
    read: Value,
    latency: int,
    *,
    settles: bool = False,
    style: str | None = None,
) -> Signal:
    """The word at address `read`. `write` is the enable, the address and the data.

    With a `latency` of 0 it is LUT RAM, which shows the old word during a write. With 1 it can be
    block RAM, and a word that is read on the clock of its write means nothing.

    LUT RAM `settles` if no word that counts is read on the clock after its write. Only then may
    Quartus use an MLAB as it is. A `style` is its `ram_style`.
    """
    enable, address, data = write
    attrs = NO_COLLISIONS if latency else {"writes_settle": 1} if settles else {}
    styled = {"ram_style": style} if style else {}
    ram = Memory(shape=len(data), depth=depth, init=[], attrs={**attrs, **styled})
    m.submodules[name] = ram
    writer = ram.write_port()
    name_ports(writer, f"{name}_write")
    m.d.comb += [writer.en.eq(enable), writer.addr.eq(address), writer.data.eq(data)]
    return read_port(m, f"{name}_read", ram, read, "sync" if latency else "comb")


def add_fast_ram(
    m: Module,
    name: str,
    depth: int,
    write: tuple[Value, Value, Value],
    read: Value,
    in_luts: bool = False,
) -> Signal:
    """As `add_ram`, between registers. The word comes `FAST_RAM_LATENCY` clocks after its address.

    Even so, block RAM holds an ECP5 to about 180 MHz. `in_luts` builds it of pages of LUT RAM.
    """
    enable, address, data = write
    if not in_luts:
        late = delay(m, f"{name}_stores", enable, 1), delay(m, f"{name}_place", address, 1)
        write = *late, delay(m, f"{name}_stored", data, 1)
        word = add_ram(m, name, depth, write, delay(m, f"{name}_source", read, 1), latency=1)
        return delay(m, f"{name}_word", word, FAST_RAM_LATENCY - 2)
    pages, size = range(-(-depth // 2**_PAGE_BITS)), min(depth, 2**_PAGE_BITS)
    groups = [pages[at : at + 2**_GROUP_BITS] for at in pages[:: 2**_GROUP_BITS]]
    places = copies(m, f"{name}_place", address[:_PAGE_BITS], len(groups))
    items = copies(m, f"{name}_stored", data, len(groups))
    sources = copies(m, f"{name}_source", read[:_PAGE_BITS], len(groups))
    stores = Cat(enable & (address[_PAGE_BITS:] == page) for page in pages)
    stores, words = delay(m, f"{name}_stores", stores, 1), []
    source = delay(m, f"{name}_late_source", read, 2)
    for at, group in enumerate(groups):
        own = []
        for page in group:
            label, port = f"{name}{page}", (stores[page], places[at], items[at])
            word = add_ram(m, label, size, port, sources[at], 0, style="distributed")
            own.append(delay(m, f"{label}_word", word, 1))
        words.append(delay(m, f"{name}_group{at}", select(own, source[_PAGE_BITS:]), 1))
    chosen = delay(m, f"{name}_last_source", source, 1)[_PAGE_BITS + _GROUP_BITS :]
    return delay(m, f"{name}_word", select(words, chosen), 1)
