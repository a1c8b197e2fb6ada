"""Select signals, decoded from a beat counter."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_

from amaranth.hdl import Const, Module, Mux, Signal, Value

from ...model.circuits.accumulation import Clocks
from ..bits import WORD, Bit, bits_of, delay, gather
from ..rom import registered_lookup

DECODER_DELAY = 3
_MOST_PRODUCTS = 6


def decode(
    m: Module, name: str, count: Value, valid: Value, wanted: Iterable[Clocks]
) -> dict[Clocks, Signal]:
    """For each set of counts, a signal that goes low `DECODER_DELAY` clocks after a valid one.

    Low, because it then drives a flip-flop's reset, and gating a bit takes no LUT. A simple set is
    a few products of a function of the counter's low half and one of its high half. The others
    come from a ROM.
    """
    count = delay(m, "count", count, 1)  # a copy, so that the counter itself has a light load
    low_bits = (len(count) + 1) // 2
    span = 1 << low_bits
    halves: dict[tuple[bool, int], Signal] = {}

    def half(is_high: bool, truth: int) -> Value:
        part = count[low_bits:] if is_high else count[:low_bits]
        if truth == (1 << (1 << len(part))) - 1:
            return Const(1)
        if (is_high, truth) not in halves:
            value = (Const(truth, 1 << len(part)) >> part)[0]
            halves[is_high, truth] = delay(m, "high" if is_high else "low", value, 1)
        return halves[is_high, truth]

    active: dict[Clocks, Value] = {}
    irregular = []
    for clocks in dict.fromkeys(wanted):
        products: dict[int, int] = {}
        for high in range(-(-clocks.bit_length() // span)):
            if lows := clocks >> high * span & (1 << span) - 1:
                products[lows] = products.get(lows, 0) | 1 << high
        if len(products) > _MOST_PRODUCTS:
            irregular.append(clocks)
        else:
            terms = (half(False, lows) & half(True, highs) for lows, highs in products.items())
            active[clocks] = reduce(or_, terms)
    if irregular:
        contents = [
            sum((clocks >> clock & 1) << bit for bit, clocks in enumerate(irregular))
            for clock in range(1 << len(count))
        ]
        word = registered_lookup(m, f"{name}_rom", contents, len(irregular), count)
        active.update(zip(irregular, word, strict=True))

    idle = delay(m, "idle", ~valid, DECODER_DELAY - 1)
    values, off = list(active.values()), list[Signal]()
    for index, value in enumerate(values):
        off.append(Signal(name=f"off{index}", init=1, reset_less=True))
        m.d.sync += off[-1].eq(Mux(idle, 1, ~value))
    return dict(zip(active, off, strict=True))


def gate(m: Module, count: Value, valid: Value, gates: Sequence[tuple[Bit, Clocks]]) -> list[Bit]:
    """Each bit a clock later if the count was among its clocks, and else 0.

    The bits must come `DECODER_DELAY` clocks after `count` and `valid`.
    """
    off = decode(m, "select", count, valid, (clocks for _, clocks in gates))
    groups: dict[Clocks, list[int]] = {}
    for index, (_, clocks) in enumerate(gates):
        groups.setdefault(clocks, []).append(index)
    gated: list[Bit] = [None] * len(gates)
    for number, (clocks, members) in enumerate(groups.items()):
        for start in range(0, len(members), WORD):
            some = members[start : start + WORD]
            signal = Signal(len(some), name=f"gated{number}_{start // WORD}", reset_less=True)
            m.d.sync += signal.eq(Mux(off[clocks], 0, gather(gates[index][0] for index in some)))
            for index, bit in zip(some, bits_of(signal), strict=True):
                gated[index] = bit
    return gated
