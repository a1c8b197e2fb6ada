"""The arrays of numbers in MATLAB, Python, C or JSON text, and the lines that are their rows."""

import re
from dataclasses import dataclass

from ...runtime.errors import InputError
from .rows import Lines, numbered

_OPENING = re.compile(r"[\[{](?=[\s\[{.\"']*+(?:[-+\d]|nan\b|true\b|false\b))", re.IGNORECASE)
# MATLAB's cell array of matrices, whose members must not pass for rows.
_CELL_ARRAY = re.compile(r"\{[\s.]*\[[^\];\n]*+[;\n][^\]]*\d")
_BRACKET = re.compile(r"[\[\]{}]")
_INNER_LIST = re.compile(r"[\[{]([^\[\]{}]*)[\]}]")
_BETWEEN_LISTS = re.compile(r"[\s,]*")
_TWO_ROWS = re.compile(r"\w[^;\n]*?(?<!\.\.\.)[;\n][\s;]*[-\w]")


@dataclass
class Literal:
    """`text[start:end]`, with its outer brackets. `depth` is how far they nest."""

    start: int
    end: int
    depth: int
    is_bare: bool = False  # a list on each line, with no brackets around them all

    def inside(self, text: str) -> str:
        return text[self.start : self.end] if self.is_bare else text[self.start + 1 : self.end - 1]

    def has_rows(self, text: str) -> bool:
        return self.depth > 1 or _TWO_ROWS.search(text, self.start, self.end) is not None


def find_literals(text: str) -> list[Literal]:
    literals: list[Literal] = []
    position = 0
    while opening := _OPENING.search(text, position):
        start = opening.start()
        before = text[max(start - 1, 0) : start]
        last = literals[-1] if literals else None
        follows = last is not None and _BETWEEN_LISTS.fullmatch(text, last.end, start)
        is_index = before.isalnum() or before == "_" or (before in ("]", "}") and not follows)
        is_array = is_index and re.match(r"\{[^{}]*,|\{\s*\{", text[start : start + 200])
        if (is_index and not is_array) or _CELL_ARRAY.match(text, start):
            position = start + 1
            continue
        position, depth = _closing(text, start)
        if last and follows and depth == 1 and (last.depth == 1 or last.is_bare):
            literals[-1] = Literal(last.start, position, 2, is_bare=True)
        else:
            literals.append(Literal(start, position, depth))
    return literals


def _closing(text: str, start: int) -> tuple[int, int]:
    depth = deepest = 0
    for bracket in _BRACKET.finditer(text, start):
        depth += 1 if bracket[0] in "[{" else -1
        deepest = max(depth, deepest)
        if depth == 0:
            return bracket.end(), deepest
    raise InputError(
        f"the bracket on line {line_at(text, start)} is never closed. "
        "The file is cut short: copy it again."
    )


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def literal_lines(text: str, literal: Literal) -> Lines:
    line = line_at(text, literal.start)
    if literal.depth > 2:
        raise InputError(
            f"the array on line {line} has {literal.depth} dimensions: several tables, or lists "
            "as entries. Keep one table, and write two shifts in a block as 3&17."
        )
    return (_nested_rows if literal.depth == 2 else _matlab_rows)(literal.inside(text), line)


def _nested_rows(literal: str, line: int) -> Lines:
    """Python, JSON and C: each inner list is a row, which may run over several lines."""
    position = 0
    for match in _INNER_LIST.finditer(literal):
        between = literal[position : match.start()]
        yield from numbered(between.replace("...\n", "\n") if ";" in between else between, line)
        line += between.count("\n")
        if ";" in match[1] or not match[1].strip():
            raise InputError(f"the inner list on line {line} is not one row. Write H out in full.")
        yield line, match[1].replace("\n", " ")
        line += match[1].count("\n")
        position = match.end()
    yield from numbered(literal[position:], line)


def _matlab_rows(literal: str, first_line: int) -> Lines:
    """A row ends at a semicolon or a line end, unless `...` continues it."""
    carried: list[str] = []
    for line, text in numbered(literal, first_line):
        text = text.strip()
        carried.append(text.removesuffix("..."))
        if not text.endswith("..."):
            for cells in " ".join(carried).split(";"):
                yield line, cells
            carried = []
    for cells in " ".join(carried).split(";"):
        yield first_line + literal.count("\n"), cells
