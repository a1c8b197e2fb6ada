"""Amaranth's netlist, with its `If` and `Switch` statements turned into multiplexers.

Amaranth has no public netlist, so pyproject.toml holds it to one minor version.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from amaranth.hdl import Fragment, Value, _ir, _nir
from amaranth.lib import wiring

# Nets, lowest bit first. A net is 0, 1, or a node's index and one of its bits.
Bits = tuple[int, ...]
NODE = 1 << 16

STORAGE = ("register", "registered read")
_COMPARISONS = ("==", "!=", "<", ">", "<=", ">=")


@dataclass
class Node:
    """`kind` is one of Amaranth's operators, or a word. `cell` is what Amaranth knows of it."""

    kind: str
    module: int
    inputs: list[Bits]
    width: int
    cell: Any = None


def outputs(index: int, width: int, start: int = 0) -> Bits:
    return tuple(range(index * NODE + start, index * NODE + start + width))


def runs(bits: Bits) -> Iterator[Bits]:
    """The stretches of neighbouring bits of one node. Constants are left out."""
    for _, run in groupby(enumerate(bits), lambda pair: pair[1] - pair[0] if pair[1] > 1 else None):
        if (nets := tuple(net for _, net in run))[0] > 1:
            yield nets


def _trimmed(*operands: Bits) -> list[Bits]:
    """Without the leading zeros that all have, but one bit wide at least."""
    width = max((i + 1 for bits in operands for i, net in enumerate(bits) if net), default=1)
    return [(*bits, 0)[:width] for bits in operands]


class Netlist:
    """`nodes[i]` stands for Amaranth's cell i. The nodes that statements need come after those."""

    def __init__(self, component: wiring.Component, platform: Any) -> None:
        ports = {
            "__".join(map(str, path)): (
                Value.cast(value),
                _ir.PortDirection.Input if member.flow == wiring.In else _ir.PortDirection.Output,
            )
            for path, member, value in component.signature.flatten(component)
        }
        self.port_order = list(ports)
        self.source: Any = _ir.build_netlist(Fragment.get(component, platform), ports)
        self.nodes = [self._node(cell) for cell in self.source.cells]
        self._conditions: dict[int, Bits] = {}
        for index, cell in enumerate(self.source.cells):
            if isinstance(cell, _nir.AssignmentList):
                self._lower(index, cell)
        self._aliases: dict[int, int] = {}
        self._dissolve_payloads()

    def in_top(self, bits: Bits) -> Bits:
        """The nets by which the top module knows these."""
        while any(net in self._aliases for net in bits):
            bits = tuple(self._aliases.get(net, net) for net in bits)
        return bits

    def _dissolve_payloads(self) -> None:
        """A structure in the top module only bundles nets that have names already."""
        for signal, fields in self.source.signal_fields.items():
            if len(fields) > 1 and len(signal):
                index = self.source.signals[signal][0] // NODE
                if (node := self.nodes[index]).kind == "copy" and node.module == 0:
                    self._aliases.update(
                        zip(outputs(index, node.width), node.inputs[0], strict=True)
                    )
                    node.kind, node.inputs = "nothing", []
        for node in self.nodes:
            if node.module == 0:
                node.inputs = [self.in_top(bits) for bits in node.inputs]

    def _node(self, cell: Any) -> Node:
        inputs: list[Bits]
        match cell:
            case _nir.Operator() if cell.operator[1:] not in ("//", "%"):
                kind, inputs, width = cell.operator, list(cell.inputs), cell.width
                if kind.removeprefix("u") in _COMPARISONS or kind in ("b", "r|", "r^"):
                    inputs = _trimmed(*inputs)
                elif kind in ("<<", "u>>", "s>>"):
                    inputs[1:] = _trimmed(inputs[1])
                inputs = [bits or (int(kind == "r&"),) for bits in inputs]
                kind = "negate" if kind == "-" and len(inputs) == 1 else kind
            case _nir.Part():
                kind, width = "part", max(cell.width, len(cell.value))
                fill = cell.value[-1] if cell.value_signed else 0
                offset = (*cell.offset, *[0] * (cell.stride - 1).bit_length()) or (0,)
                inputs = [(*cell.value, *[fill] * (width - len(cell.value))), offset]
            case _nir.FlipFlop() if cell.arst == 0:
                kind, inputs, width = "register", [cell.data, (cell.clk,)], len(cell.data)
            case _nir.AsyncReadPort():
                kind, inputs, width = "read", [cell.addr or (0,)], cell.width
            case _nir.SyncReadPort() if not cell.transparent_for:
                kind, width = "registered read", cell.width
                inputs = [cell.addr or (0,), (cell.clk,), (cell.en,)]
            case _nir.SyncWritePort():
                kind, width = "write", 0
                inputs = [cell.addr or (0,), (cell.clk,), cell.data, cell.en]
            case _nir.Instance() if not cell.ports_io and not cell.parameters:
                kind, inputs, width = "instance", list(cell.ports_i.values()), 0
            case _nir.Memory():
                kind, inputs, width = "memory", [], 0
            case _nir.Top() | _nir.Matches() | _nir.PriorityMatch() | _nir.AssignmentList():
                kind, inputs, width = "nothing", [], 0
            case _:
                raise NotImplementedError(f"the Verilog writer has no form for {cell!r}")
        return Node(kind, cell.module_idx, [tuple(bits) for bits in inputs], width, cell)

    def _add(self, kind: str, module: int, inputs: list[Bits], width: int = 1) -> Bits:
        self.nodes.append(Node(kind, module, inputs, width))
        return outputs(len(self.nodes) - 1, width)

    def _condition(self, net: int) -> Bits:
        """The one bit that says whether a value matches the patterns of a case."""
        if net > 1 and net not in self._conditions:
            cell = self.source.cells[net // NODE]
            result: Bits = (0,)
            for pattern in cell.patterns:
                pairs = zip(cell.value, reversed(pattern), strict=True)
                tested = {place: pair for place, pair in enumerate(pairs) if pair[1] != "-"}
                bits = tuple(bit for bit, _ in tested.values())
                wanted = tuple(int(digit) for _, digit in tested.values())
                if wanted in ((), (1,)):
                    match = bits or (1,)
                else:
                    match = self._add("==", cell.module_idx, [bits, wanted])
                result = self._add("|", cell.module_idx, [result, match]) if result[0] else match
            self._conditions[net] = result
        return self._conditions.get(net, (net,))

    def _lower(self, index: int, cell: Any) -> None:
        pending = list(reversed(cell.assignments))

        def switch_under(condition: int) -> int | None:
            """The switch right under `condition` that holds the next assignment."""
            net = pending[-1].cond
            while net != 1:
                switch, net = net // NODE, self.source.cells[net // NODE].en
                if net == condition:
                    return int(switch)
            return None

        def apply(condition: int, before: Bits, spans: list[tuple[int, int]]) -> Bits:
            value = before
            while pending:
                if pending[-1].cond == condition:
                    step = pending.pop()
                    spans.append((step.start, step.start + len(step.value)))
                    value = (*value[: step.start], *step.value, *value[spans[-1][1] :])
                elif (switch := switch_under(condition)) is not None:
                    value = choose(switch, value, spans)
                else:
                    break
            return value

        def choose(switch: int, before: Bits, spans: list[tuple[int, int]]) -> Bits:
            tests, first = self.source.cells[switch].inputs, len(spans)
            cases = [apply(switch * NODE + case, before, spans) for case in range(len(tests))]
            start, stop = min(low for low, _ in spans[first:]), max(top for _, top in spans[first:])
            chosen = before[start:stop]
            for test, case in reversed(list(zip(tests, cases, strict=True))):
                part = case[start:stop]
                select = (0,) if part == chosen else self._condition(test)
                if select == (1,):
                    chosen = part
                elif select != (0,):
                    chosen = self._add("if", cell.module_idx, [select, part, chosen], len(part))
            return (*before[:start], *chosen, *before[stop:])

        value, last = apply(1, tuple(cell.default), []), len(self.nodes) - 1
        if self.nodes[last].kind == "if" and value == outputs(last, self.nodes[last].width):
            self.nodes[index] = self.nodes.pop()
        else:
            self.nodes[index] = Node("copy", cell.module_idx, [value], len(value))
