"""Control signals that reach thousands of bits.

One flip-flop with such a load takes over 4 ns to cross the core. So each part of a word gets a copy
of its own, which is why the decoder works out its controls a clock early.
"""

from amaranth.hdl import Module, Signal, Value

from ..contract.facts import beats

_PART_BITS = 128


def parts(word: Value) -> list[Value]:
    """Nearly equal, and cut between the LUT RAMs, which are 4 bits wide."""
    size = 4 * beats(len(word), 4 * beats(len(word), _PART_BITS))
    return [word[start : start + size] for start in range(0, len(word), size)]


def copies(m: Module, name: str, value: Value, count: int) -> list[Signal]:
    """`value`, a clock later. Without `keep`, synthesis would merge them again."""
    names = [f"{name}_copy{index}" for index in range(count)] if count > 1 else [name]
    attrs = {"keep": 1} if count > 1 else {}
    made = [Signal(len(value), name=one, attrs=attrs, reset_less=True) for one in names]
    m.d.sync += [one.eq(value) for one in made]
    return made
