"""The monomial multiplier, MM."""

from functools import partial
from typing import Any

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ...model.algebra.abelian import AbelianGroup
from ..blocks.repeated import add_repeated
from .adder import ModularAdder
from .demultiplexer import Demultiplexer
from .psi import PsiTable, tuple_fields, tuple_width


def broadcast_ports(lift: AbelianGroup) -> dict[str, wiring.Member]:
    """The inputs that every MM of the circuit shares."""
    return {
        "message": In(1),
        "position": In(tuple_width(lift)),
        "write": In(1),
        "write_bank": In(1),
        "read": In(2),
        "read_address": In(range(lift.size)),
        "read_bank": In(1),
    }


class MonomialMultiplier(wiring.Component):
    """Multiplies a message section by `coefficient`·x^`exponent`, a bit each clock.

    While `write` is high, `message & coefficient` goes to address Ψ(`position` + `exponent`) of
    RAM `write_bank`. Bit i of `read` reads RAM i at `read_address`. A clock later, `product` shows
    what RAM `read_bank` gave.
    """

    def __init__(self, lift: AbelianGroup) -> None:
        self._lift = lift
        super().__init__(
            {
                **broadcast_ports(lift),
                "coefficient": In(1),
                "exponent": In(tuple_width(lift)),
                "product": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        lift = self._lift
        total, address = Signal(tuple_width(lift)), Signal(range(lift.size))
        # Shared, so that it stays a module of its own where it is only wires.
        add_repeated(
            m, platform, "mm_psi", "psi", partial(PsiTable, lift), False, key=total, value=address
        )
        for factor, (order, field) in enumerate(zip(lift.orders, tuple_fields(lift), strict=True)):
            if order > 1:
                m.submodules[f"adder{factor}"] = adder = ModularAdder(order)
                m.d.comb += [
                    adder.left.eq(self.position[field]),
                    adder.right.eq(self.exponent[field]),
                    total[field].eq(adder.total),
                ]

        m.submodules.demux = demux = Demultiplexer(2)
        term = Signal()
        m.d.comb += [
            term.eq(self.message & self.coefficient),
            demux.data.eq(self.write),
            demux.select.eq(self.write_bank),
        ]
        outputs = []
        for bank in range(2):
            m.submodules[f"ram{bank}"] = ram = Memory(shape=1, depth=lift.size, init=[])
            writer, reader = ram.write_port(), ram.read_port()
            m.d.comb += [
                writer.addr.eq(address),
                writer.data.eq(term),
                writer.en.eq(demux.outputs[bank]),
                reader.addr.eq(self.read_address),
                reader.en.eq(self.read[bank]),
            ]
            outputs.append(reader.data)
        m.d.comb += self.product.eq(Mux(self.read_bank, outputs[1], outputs[0]))
        return m
