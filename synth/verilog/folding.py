"""Which nodes become wires, under what name, and which fold into the expression that reads them."""

from collections import Counter, deque

from .names import part_name, plain
from .netlist import NODE, STORAGE, Bits, Netlist, outputs, runs

_DEEPEST = 10
_MOST_CLOCKED_PIECES = 5
_LONGEST_NAME = 40

# The operands of which the result's low bits need only the low bits.
_NARROWED = {
    **dict.fromkeys(["~", "negate", "copy", "<<"], (0,)),
    **dict.fromkeys(["+", "-", "*", "&", "|", "^"], (0, 1)),
    **dict.fromkeys(["m", "if"], (1, 2)),
}
_FIXED = (*STORAGE, "read", "write", "instance", "memory", "nothing")
_ROLES = {
    **{"~": "inverse", "negate": "negative", "+": "sum", "-": "difference", "*": "product"},
    **{"&": "and", "|": "or", "^": "xor", "r&": "all", "r|": "any", "b": "any", "r^": "parity"},
    **{"<<": "shifted", "u>>": "shifted", "s>>": "shifted", "part": "part", "copy": "next"},
    **{"m": "choice", "if": "next"},
}
_PHRASES = {
    **{"~": "not_{}", "b": "any_{}", "r|": "any_{}", "r&": "all_{}", "+": "{}_plus_{}"},
    **{"-": "{}_minus_{}", "&": "{}_and_{}", "|": "{}_or_{}", "^": "{}_xor_{}", "==": "{}_is_{}"},
    **{"!=": "{}_is_not_{}", "u<": "{}_below_{}", "u>": "{}_above_{}"},
}


class Folding:
    """Cuts the netlist's nodes to the bits that are read, and sorts them into `folded` and `names`.

    `names` goes by a node's first net, and is only a wish: each module makes its names unique.
    """

    def __init__(self, netlist: Netlist) -> None:
        self._source, self._nodes = netlist.source, netlist.nodes
        self.names: dict[int, str] = {}
        self._feeds: dict[int, str] = {}
        self._parts: dict[int, tuple[str, int]] = {}
        kept = self._name_after_signals()
        for module in self._source.modules:
            kept += [netlist.in_top(tuple(bits)) for bits, _ in module.ports.values()]
        self._narrow(kept)
        self.folded = self._fold(kept)
        self._name_after_readers()

    def _name_after_signals(self) -> list[Bits]:
        """Names each node after the signal that is assigned its value. Returns those values."""
        named = []
        for name, (start, _) in self._source.top.ports_i.items():
            self.names[start] = plain(name) or "port"
        for late, (signal, bit) in self._source.late_to_signal.items():
            net = self._source.connections.get(late, 0)
            if net < NODE or not (name := plain(signal.name)):
                continue
            self._feeds.setdefault(net // NODE, name)
            if net % NODE == 0:
                self._parts.setdefault(net, (name, bit))
            node = self._nodes[net // NODE]
            if bit == 0 and (net % NODE == 0 or node.kind == "instance"):
                value = tuple(self._source.signals[signal])
                if value == outputs(0, len(value), net) and net not in self.names:
                    self.names[net] = name
                    named.append(value)
        for index, node in enumerate(self._nodes):
            if node.kind in ("read", "registered read", "write"):
                memory = plain(self._source.cells[node.cell.memory].name) or "memory"
                self.names[index * NODE] = f"{memory}_{'data' if node.width else 'write'}"
            elif node.kind == "register":
                self.names.setdefault(index * NODE, self._feeds.get(index, "register"))
            elif node.kind == "instance":
                self._feeds[index] = plain(node.cell.name) or "block"
                for pin, (start, _) in node.cell.ports_o.items():
                    self.names.setdefault(
                        index * NODE + start, f"{self._feeds[index]}_{plain(pin)}"
                    )
        return named

    def _narrow(self, kept: list[Bits]) -> None:
        nodes = self._nodes
        needed = [node.width * (node.kind in _FIXED) for node in nodes]
        pending: dict[int, None] = {}

        def need(values: list[Bits]) -> None:
            for bits in values:
                for net in bits:
                    index, bit = divmod(net, NODE)
                    if bit >= needed[index] and nodes[index].kind not in _FIXED:
                        needed[index], pending[index] = bit + 1, None

        def operands(index: int) -> list[Bits]:
            cut = _NARROWED.get(nodes[index].kind, ())
            inputs = enumerate(nodes[index].inputs)
            return [bits[: needed[index]] if place in cut else bits for place, bits in inputs]

        need(kept + [bits for node in nodes if node.kind in _FIXED for bits in node.inputs])
        while pending:
            need(operands(pending.popitem()[0]))
        for index, node in enumerate(nodes):
            if node.kind not in _FIXED and not needed[index]:
                node.kind, node.inputs, node.width = "nothing", [], 0
            elif node.kind in _NARROWED:
                node.inputs, node.width = operands(index), needed[index]

    def _fold(self, kept: list[Bits]) -> set[int]:
        """Verilog cannot slice an expression, so a node folds only if read once, and whole."""
        nodes = self._nodes
        reads = Counter(run[0] // NODE for bits in kept for run in runs(bits))
        whole: list[list[int]] = [[] for _ in nodes]
        for reader, node in enumerate(nodes):
            for run in (run for bits in node.inputs for run in runs(bits)):
                index = run[0] // NODE
                # A memory's ports repeat or slice what they are given.
                reads[index] += 1 + (node.kind in ("write", "registered read", "read"))
                if len(run) == nodes[index].width and nodes[index].kind not in _FIXED:
                    whole[reader].append(index)
            if node.kind == "register":
                reads.update(bits[0] // NODE for bits in node.inputs[1:])
        whole = [[index for index in inputs if reads[index] == 1] for inputs in whole]
        self._keep_large_logic_unclocked(whole)
        folded = {index for inputs in whole for index in inputs}
        pending = [(index, 0) for index in range(len(nodes)) if index not in folded]
        while pending:
            index, depth = pending.pop()
            if depth > _DEEPEST:
                folded.remove(index)
            pending += [(inner, 1 if depth > _DEEPEST else depth + 1) for inner in whole[index]]
        return folded

    def _keep_large_logic_unclocked(self, folds: list[list[int]]) -> None:
        """Simulators work out a register's input on every clock, but a wire on a change."""

        def pieces(index: int) -> int:
            count, pending = 0, [index]
            while pending:
                inner = pending.pop()
                pending += folds[inner]
                count += sum(1 for bits in self._nodes[inner].inputs for _ in runs(bits))
            return count

        readers = [index for index, node in enumerate(self._nodes) if node.kind == "register"]
        for reader in readers:
            choices = [index for index in folds[reader] if self._nodes[index].kind in ("if", "m")]
            folds[reader] = [
                index
                for index in folds[reader]
                if index in choices or pieces(index) <= _MOST_CLOCKED_PIECES
            ]
            readers += choices

    def _name_after_readers(self) -> None:
        feeds = self._feeds | {net // NODE: self.names[net] for net in self.names if not net % NODE}
        pending = deque(feeds)
        while pending:
            reader = pending.popleft()
            for index in (net // NODE for bits in self._nodes[reader].inputs for net in bits):
                if index not in feeds:
                    feeds[index] = feeds[reader]
                    pending.append(index)
        for index, node in enumerate(self._nodes):
            net = index * NODE
            if not node.width or index in self.folded or net in self.names:
                continue
            self.names[net] = (
                (net in self._parts and part_name(*self._parts[net], node.width))
                or self._phrase(index)
                or f"{feeds.get(index, 'unread')}_{_ROLES.get(node.kind, 'condition')}"
            )

    def _phrase(self, index: int) -> str | None:
        """A name that says it all, such as `valid_and_ready` or `beat_is_7`."""
        node = self._nodes[index]
        words: list[str] = []
        for bits in node.inputs:
            if max(bits) <= 1 and words and len(bits) <= 32:
                words.append(str(sum(bit << place for place, bit in enumerate(bits))))
                continue
            nets = tuple(filter(None, bits))
            if not nets or nets[0] not in self.names or nets != outputs(0, len(nets), nets[0]):
                return None
            if nets != bits[: len(nets)] or len(nets) < self._nodes[nets[0] // NODE].width:
                return None
            words.append(self.names[nets[0]])
        phrase = _PHRASES.get(node.kind, "").format(*words)
        return phrase if len(phrase) <= _LONGEST_NAME else None
