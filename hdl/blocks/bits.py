"""Large irregular XOR logic, built from short registers.

One expression for each bit is slow to elaborate, and one long vector is slow to simulate, since
any bit that changes wakes every reader. So bits live in words of up to `WORD` bits.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value

from ..logic.sharing import Network, Row

WORD = 32

# One bit of a signal, or None for a constant 0.
Bit = tuple[Signal, int] | None
# Bits by number.
Sources = Sequence[Bit] | Mapping[int, Bit]


def bits_of(*signals: Signal) -> list[Bit]:
    return [(signal, index) for signal in signals for index in range(len(signal))]


def gather(bits: Iterable[Bit]) -> Value:
    """The bits as one value, with neighbours joined into slices."""
    runs: list[tuple[Signal | None, int, int]] = []
    for bit in bits:
        signal, index = bit or (None, 0)
        if runs and runs[-1][0] is signal and (signal is None or runs[-1][2] == index):
            runs[-1] = (signal, runs[-1][1], runs[-1][2] + 1)
        else:
            runs.append((signal, index, index + 1))
    return Cat(
        Const(0, stop - start) if signal is None else signal[start:stop]
        for signal, start, stop in runs
    )


def xor_all(values: Sequence[Value]) -> Value:
    """As a balanced tree."""
    if len(values) == 1:
        return values[0]
    return xor_all(values[: len(values) // 2]) ^ xor_all(values[len(values) // 2 :])


def negated(number: Value, negates: Value) -> Value:
    """Its opposite, if it `negates`. The least has none, and gives the greatest.

    Gates are faster here than a carry chain.
    """
    is_least = number[-1] & ~number[:-1].any()
    return Cat(bit ^ negates & (is_least | number[:at].any()) for at, bit in enumerate(number))


def sums(sources: Sources, rows: Sequence[Row]) -> Value:
    """A value with one bit for each row: the XOR of that row's sources."""
    columns = zip_longest(*([sources[index] for index in row] for row in rows))
    return xor_all([gather(column) for column in columns] or [Const(0, len(rows))])


class Words:
    """`count` bits without reset. `bits` lists them, and `words` has each signal with its slice."""

    def __init__(self, name: str, count: int) -> None:
        self.words: list[tuple[Signal, slice]] = []
        for start in range(0, count, WORD):
            word = Signal(min(WORD, count - start), name=f"{name}_{start // WORD}", reset_less=True)
            self.words.append((word, slice(start, start + WORD)))
        self.bits = bits_of(*(word for word, _ in self.words))


def register(
    m: Module, name: str, sources: Sequence[Bit], rows: Sequence[Row], enable: Value | None = None
) -> list[Bit]:
    """The sums `rows`, a clock later. With `enable`, they hold while it is low."""
    made = Words(name, len(rows))
    for word, part in made.words:
        value = sums(sources, rows[part])
        m.d.sync += word.eq(value if enable is None else Mux(enable, value, word))
    return made.bits


def wires(m: Module, name: str, sources: Sources, rows: Sequence[Row]) -> list[Bit]:
    """The sums `rows`, with no delay. A sum of one bit is that bit."""
    gates = [row for row in rows if len(row) != 1]
    made = Words(name, len(gates))
    m.d.comb += [word.eq(sums(sources, gates[part])) for word, part in made.words]
    outputs = iter(made.bits)
    return [sources[row[0]] if len(row) == 1 else next(outputs) for row in rows]


def delay_bits(
    m: Module, name: str, bits: Sequence[Bit], clocks: int, enable: Value | None = None
) -> list[Bit]:
    """`delay`, for a list of bits."""
    copies = [(index,) for index in range(len(bits))]
    for stage in range(1, clocks + 1):
        bits = register(m, name if stage == clocks else f"{name}_d{stage}", bits, copies, enable)
    return list(bits)


def shift_register(
    m: Module, name: str, loaded: Sequence[Bit], step: int, load: Value, enable: Value
) -> list[Bit]:
    """On a clock with `enable` it takes `loaded` if `load` is high, or else moves down by `step`.

    The top bits take `loaded` either way, so they need no multiplexer.
    """
    made = Words(name, len(loaded))
    moved = [*made.bits[step:], *loaded[-step:]]
    for word, part in made.words:
        following = Mux(load, gather(loaded[part]), gather(moved[part]))
        m.d.sync += word.eq(Mux(enable, following, word))
    return made.bits


def add_layers(m: Module, name: str, sources: Sequence[Bit], network: Network) -> list[Bit]:
    """The network's last layer, `network.clocks` later."""
    bits = list(sources)
    for depth, layer in enumerate(network.layers):
        is_registered = (depth + 1) % network.levels == 0 or depth + 1 == len(network.layers)
        bits = (register if is_registered else wires)(m, f"{name}{depth}", bits, layer)
    return bits


def add_network(m: Module, name: str, sources: Sequence[Bit], network: Network) -> list[Bit]:
    """The outputs of a network that leaves at most one signal in each, registered in order."""
    if not network.layers:
        return [sources[row[0]] if row else None for row in network.outputs]
    *first, last = network.layers
    ordered = [last[row[0]] if row else () for row in network.outputs]
    return add_layers(m, name, sources, Network([*first, ordered], [], network.levels))
