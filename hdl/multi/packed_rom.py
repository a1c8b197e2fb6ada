"""A table of several fields, in as few bits of block RAM as can be had cheaply."""

from collections.abc import Mapping, Sequence

from amaranth.hdl import Cat, Const, Module, Signal, Value
from amaranth.lib.memory import Memory

from ..blocks.naming import name_ports
from ..blocks.rom import lookup

_MOST_LISTED = 64
_LEAST_BITS_SAVED = 3


def packed_lookup(
    m: Module,
    name: str,
    fields: Mapping[str, Sequence[int]],
    address: Value,
    enable: Value | None = None,
) -> dict[str, Value]:
    """Each field's entry at `address`, two clocks with `enable` later, through a few LUTs.

    A bit that is constant, or the same as another, is not stored. A field with few values is stored
    as an index into those.
    """
    listed = {
        key: sorted(set(values)) for key, values in fields.items() if _is_worth_listing(values)
    }
    stored = {
        key: [listed[key].index(value) for value in values] if key in listed else values
        for key, values in fields.items()
    }
    columns = {key: _bit_columns(values) for key, values in stored.items()}
    distinct = list(dict.fromkeys(one for bits in columns.values() for one in bits if _varies(one)))

    word = Signal(len(distinct), name=f"{name}_word", reset_less=True)
    if distinct:
        rows = zip(*distinct, strict=True)
        contents = [sum(bit << index for index, bit in enumerate(row)) for row in rows]
        m.submodules[f"{name}_rom"] = rom = Memory(
            shape=len(word), depth=len(contents), init=contents
        )
        port = rom.read_port()
        name_ports(port, f"{name}_rom")
        m.d.comb += [port.addr.eq(address), port.en.eq(1 if enable is None else enable)]
        with m.If(port.en):
            m.d.sync += word.eq(port.data)

    found = {}
    for key, bits in columns.items():
        value = Cat(word[distinct.index(one)] if _varies(one) else Const(one[0], 1) for one in bits)
        if key in listed:
            value = lookup(m, f"{key}_values", listed[key], listed[key][-1].bit_length(), value)
        found[key] = value
    return found


def _bit_columns(values: Sequence[int]) -> list[tuple[int, ...]]:
    bits = range(max(1, max(values).bit_length()))
    return [tuple(value >> bit & 1 for value in values) for bit in bits]


def _varies(column: tuple[int, ...]) -> bool:
    return 0 < sum(column) < len(column)


def _is_worth_listing(values: Sequence[int]) -> bool:
    count, plain = len(set(values)), len(set(filter(_varies, _bit_columns(values))))
    saved = plain - (count - 1).bit_length()
    return count <= min(_MOST_LISTED, len(values) // 4) and saved >= _LEAST_BITS_SAVED
