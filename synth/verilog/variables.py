"""Names that Amaranth misses, read from the Python that made a signal or an expression.

Amaranth names a signal only in `a = Signal()`. In `a, b = Signal(), Signal()` its result even
depends on the version of Python.
"""

import ast
import linecache
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

from amaranth.hdl import Signal

Location = tuple[str, int]


def _is_call(value: ast.AST, *functions: str) -> bool:
    return isinstance(value, ast.Call) and ast.unparse(value.func) in functions


def _pairs(target: ast.expr, value: ast.expr) -> Iterator[tuple[str, ast.expr]]:
    if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
        for pair in zip(target.elts, value.elts, strict=False):
            yield from _pairs(*pair)
    elif isinstance(target, ast.Tuple) and isinstance(value, ast.GeneratorExp | ast.ListComp):
        for each in target.elts:
            yield from _pairs(each, value.elt)
    elif isinstance(value, ast.IfExp):
        yield from _pairs(target, value.body if _is_call(value.body, "Signal") else value.orelse)
    elif isinstance(target, ast.Name | ast.Attribute):
        yield target.id if isinstance(target, ast.Name) else target.attr, value


@cache
def _assigned(file: str) -> dict[int, list[tuple[str, ast.expr]]]:
    """For each line, the variables and the values that start there."""
    found = defaultdict(list)
    for statement in ast.walk(ast.parse("".join(linecache.getlines(file)))):
        if isinstance(statement, ast.Assign):
            for name, value in _pairs(statement.targets[-1], statement.value):
                value = value.elt if isinstance(value, ast.ListComp) else value
                found[value.lineno].append((name, value))
    return dict(found)


def name_signals(signals: Iterable[Signal]) -> None:
    by_line = defaultdict(list)
    for signal in sorted(signals, key=lambda signal: signal.duid):  # the order of their making
        by_line[signal.src_loc].append(signal)
    for (file, line), made in by_line.items():
        if any(signal.name.startswith("$") for signal in made):
            assigned = _assigned(file).get(line, [])
            names = [name for name, value in assigned if _is_call(value, "Signal", "Signal.like")]
            if names and len(made) % len(names) == 0:  # else some are unused, and which is unknown
                for place, signal in enumerate(made):
                    if signal.name.startswith("$"):
                        signal.name = names[place % len(names)]


def expression_name(location: Location) -> str | None:
    """The variable of `done = run & last`."""
    match _assigned(location[0]).get(location[1]):
        case [(name, ast.BinOp() | ast.Compare() | ast.UnaryOp())]:
            return name
        case [(name, value)] if _is_call(value, "Mux"):
            return name
    return None
