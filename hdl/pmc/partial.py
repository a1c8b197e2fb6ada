"""The partial multiplier circuit, PMC."""

from functools import partial
from typing import Any

from amaranth.hdl import Cat, Const, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.algebra.abelian import AbelianGroup
from ..blocks.repeated import add_repeated
from .monomial import MonomialMultiplier, broadcast_ports
from .psi import pack_tuple, tuple_width


class PartialMultiplier(wiring.Component):
    """Multiplies a message section by the element `coefficients` of F2[H]: b MMs and an XOR.

    The other ports and the timing are those of `MonomialMultiplier`.
    """

    def __init__(self, lift: AbelianGroup) -> None:
        self._lift = lift
        super().__init__(
            {**broadcast_ports(lift), "coefficients": In(lift.size), "product": Out(1)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        lift = self._lift
        broadcast = {port: getattr(self, port) for port in broadcast_ports(lift)}
        products = [Signal(name=f"product{index}") for index in range(lift.size)]
        for index, product in enumerate(products):
            add_repeated(
                m,
                platform,
                "mm",
                f"mm{index}",
                partial(MonomialMultiplier, lift),
                coefficient=self.coefficients[index],
                exponent=Const(pack_tuple(lift, index), tuple_width(lift)),
                product=product,
                **broadcast,
            )
        m.d.comb += self.product.eq(Cat(products).xor())
        return m
