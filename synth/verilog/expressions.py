"""Verilog expressions.

Verilog widens an operand to suit its surroundings, which can change a sum or an inverse. Here all
padding is written out and nothing is signed, so each expression is exactly as wide as its
surroundings, and folding one into another cannot change it.
"""

from dataclasses import dataclass

from .netlist import NODE, Bits, Node

_WIDEST_NUMBER = 256
_UNARY = {"~": "~", "negate": "-", "b": "|", "r|": "|", "r&": "&", "r^": "^"}
_CHAINED = ("&", "|", "^", "+")


@dataclass
class Wire:
    name: str
    width: int
    is_read: bool = False

    def part(self, start: int, stop: int) -> str:
        if stop - start == self.width:
            return self.name
        return f"{self.name}[{start}]" if stop - start == 1 else f"{self.name}[{stop - 1}:{start}]"


def dimension(width: int) -> str:
    return f"[{width - 1}:0] " if width > 1 else ""


def number(value: int, width: int) -> str:
    if width <= _WIDEST_NUMBER or not value:
        return f"{width}'h{value:x}"
    parts = [
        number(value >> start & (1 << _WIDEST_NUMBER) - 1, min(_WIDEST_NUMBER, width - start))
        for start in range(0, width, _WIDEST_NUMBER)
    ]
    return concatenation(parts)


def concatenation(parts: list[str]) -> str:
    """The lowest part comes first."""
    return parts[0] if len(parts) == 1 else "{" + ", ".join(reversed(parts)) + "}"


class Expressions:
    """The text of values in one module, once each of its wires is known."""

    def __init__(self, nodes: list[Node], folded: set[int]) -> None:
        self._nodes, self._folded = nodes, folded
        self._places: dict[int, tuple[Wire, int]] = {}

    def add(self, wire: Wire, bits: Bits) -> None:
        self._places.update((net, (wire, place)) for place, net in enumerate(bits))

    def folded_node(self, bits: Bits) -> Node | None:
        """The node, if `bits` are those of one folded node."""
        index = bits[0] // NODE
        whole = index in self._folded and len(bits) == self._nodes[index].width
        return self._nodes[index] if whole else None

    def value(self, bits: Bits) -> str:
        parts, start = [], 0
        while start < len(bits):
            text, start = self._stretch(bits, start)
            parts.append(text)
        return concatenation(parts)

    def _stretch(self, bits: Bits, start: int) -> tuple[str, int]:
        """The longest piece from `start` that needs no comma, and where it stops."""
        net, stop = bits[start], start + 1
        if net <= 1:
            while stop < len(bits) and bits[stop] <= 1:
                stop += 1
            digits = "".join("01"[bit] for bit in reversed(bits[start:stop]))
            return number(int(digits, 2), stop - start), stop
        if net // NODE in self._folded:
            node = self._nodes[net // NODE]
            return self.operation(node), start + node.width
        wire, place = self._places[net]
        wire.is_read = True
        while stop < len(bits) and bits[stop] == net:
            stop += 1
        if stop - start > 1:
            return f"{{{stop - start}{{{wire.part(place, place + 1)}}}}}", stop
        limit = min(len(bits), start + wire.width - place)
        while stop < limit and bits[stop] == net + stop - start:
            stop += 1
        return wire.part(place, place + stop - start), stop

    def operand(self, bits: Bits, bare: tuple[str, ...] = ("~",)) -> str:
        """In parentheses, unless it is a name, a number or an operation among `bare`."""
        node, text = self.folded_node(bits), self.value(bits)
        return text if node is None or node.kind in bare else f"({text})"

    def operation(self, node: Node) -> str:
        kind, (first, *rest) = node.kind, node.inputs
        if kind == "copy":
            return self.value(first)
        if kind in _UNARY:
            return _UNARY[kind] + self.operand(first, bare=())
        if kind in ("m", "if"):
            otherwise = self.operand(rest[1], bare=("~", "m", "if"))
            return f"{self.operand(first)} ? {self.operand(rest[0])} : {otherwise}"
        right = self.operand(rest[0])
        if kind == "part":
            if node.cell.stride > 1:
                right = f"({right} * {number(node.cell.stride, len(rest[0]))})"
            kind = "u>>"  # past its width even a signed value gives zeros, as in Amaranth's Verilog
        if kind == "s>>":
            return f"$unsigned($signed({self.value(first)}) >>> {right})"
        if kind.startswith("s"):
            return f"$signed({self.value(first)}) {kind[1:]} $signed({self.value(rest[0])})"
        left = self.operand(first, bare=("~", kind) if kind in _CHAINED else ("~",))
        return f"{left} {kind.removeprefix('u')} {right}"
