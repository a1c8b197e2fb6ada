"""Registers and memories, in the forms from which synthesis tools infer them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .expressions import Expressions, Wire, dimension, number, selection
from .names import Scope, plain
from .netlist import Bits, Node, lanes

# Vivado refuses a larger variable, with the error Synth 8-4556.
MAX_VARIABLE_BITS = 1_000_000
# Widths that fill whole block RAMs, which are 36, 18, 16, 9, 4, 2 or 1 bits wide.
_BLOCK_WIDTHS = (144, 36, 18, 9, 4, 2, 1)


def indented(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def _under(head: str, body: list[str]) -> list[str]:
    if len(body) == 1 and not body[0].startswith("if "):
        return [f"{head} {body[0]}"]
    return [f"{head} begin", *indented(body), "end"]


def _if(condition: str, then: list[str], otherwise: list[str]) -> list[str]:
    lines = _under(f"if ({condition})", then)
    if otherwise and otherwise[0].startswith("if "):
        return [*lines, f"else {otherwise[0]}", *otherwise[1:]]
    return lines + (_under("else", otherwise) if otherwise else [])


def _always(text: Expressions, node: Node, body: list[str], also: str = "") -> list[str]:
    head = f"always @({node.cell.clk_edge}edge {text.value(node.inputs[1])}{also})"
    return [head, *indented(body)] if len(body) == 1 else _under(head, body)


def register(text: Expressions, node: Node, wire: Wire, own: Bits) -> list[str]:
    def update(value: Bits) -> list[str]:
        if value == own:
            return []
        choice = text.folded_node(value)
        if choice and (choice.kind == "if" or (choice.kind == "m" and own in choice.inputs[1:])):
            select, then, otherwise = choice.inputs[0], *map(update, choice.inputs[1:])
            if then:
                return _if(text.value(select), then, otherwise)
            return _if(f"!{text.operand(select, bare=())}", otherwise, []) if otherwise else []
        return [f"{wire.name} <= {text.value(value)};"]

    data, _, reset = node.inputs
    start = number(node.cell.init % (1 << node.width), node.width)
    body, also = update(data) or [f"{wire.name} <= {wire.name};"], ""
    if reset != (0,):
        body = _if(text.value(reset), [f"{wire.name} <= {start};"], body)
        also = f" or posedge {text.value(reset)}"
    # New Verilators warn of a value in the declaration.
    return [f"initial {wire.name} = {start};", *_always(text, node, body, also)]


@dataclass(frozen=True)
class _Bank:
    name: str
    start: int
    stop: int


class Memory:
    """One array, or if that would be too large, several that each hold a part of every word."""

    def __init__(self, cell: Any, scope: Scope, is_written: bool) -> None:
        self._cell, self._is_written = cell, is_written
        name, step = plain(cell.name) or "memory", max(1, cell.width)
        if cell.width * cell.depth > MAX_VARIABLE_BITS:
            most = max(1, MAX_VARIABLE_BITS // cell.depth)
            step = next(most - most % block for block in _BLOCK_WIDTHS if block <= most)
        self._banks = [
            _Bank(
                # The name stays at the end, where the gate report looks for it.
                scope.claim(name if step >= cell.width else f"bank{start // step}_{name}"),
                start,
                min(start + step, cell.width),
            )
            for start in range(0, cell.width, step)
        ]

    def declarations(self) -> list[str]:
        hints = "".join(
            f"(* {name} *) " for name, value in self._cell.attributes.items() if value == 1
        )
        return [
            f"{hints}reg {dimension(bank.stop - bank.start)}{bank.name} [0:{self._cell.depth - 1}];"
            for bank in self._banks
        ]

    def contents(self) -> list[str]:
        # No core reads a RAM before writing it, and initial values slow simulators and bar ASICs.
        if self._is_written and not any(self._cell.init):
            return []
        lines = []
        for bank in self._banks:
            width = bank.stop - bank.start
            words = (word >> bank.start & (1 << width) - 1 for word in self._cell.init)
            # Yosys reads one long block in quadratic time, so each word has its own.
            lines += [
                f"initial {bank.name}[{i}] = {number(word, width)};" for i, word in enumerate(words)
            ]
        return lines

    def read(self, text: Expressions, node: Node, data: Wire) -> list[str]:
        address = text.value(node.inputs[0])
        reads = [(data.part(b.start, b.stop), f"{b.name}[{address}]") for b in self._banks]
        if node.kind == "read":
            return [f"assign {part} = {word};" for part, word in reads]
        body = [f"{part} <= {word};" for part, word in reads]
        for first in range(3, len(node.inputs), 3):  # the write ports that it is transparent for
            target, new, enables = node.inputs[first : first + 3]
            for enable, start, stop in lanes(enables):
                hit = f"{text.value((enable,))} && {text.value(target)} == {address}"
                body += _if(
                    hit, [f"{data.part(start, stop)} <= {text.value(new[start:stop])};"], []
                )
        if node.inputs[2] != (1,):
            body = _if(text.value(node.inputs[2]), body, [])
        return _always(text, node, body)

    def write(self, text: Expressions, node: Node) -> list[str]:
        return _always(text, node, list(self._stores(text, node)))

    def _stores(self, text: Expressions, node: Node) -> Iterator[str]:
        address, _, data, enables = node.inputs
        for bank in self._banks:
            for enable, start, stop in lanes(enables[bank.start : bank.stop]):
                part = selection(start, stop, bank.stop - bank.start)
                new = text.value(data[bank.start + start : bank.start + stop])
                store = [f"{bank.name}[{text.value(address)}]{part} <= {new};"]
                yield from store if enable == 1 else _if(text.value((enable,)), store, [])
