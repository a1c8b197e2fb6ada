"""A text file to rows of numbers, without its titles, comments and brackets."""

import re
from collections.abc import Iterator

from ..errors import InputError
from ..limits import MAX_LINES
from .cells import Row, StrayCell, parse_row, plain

MAX_TITLE_LINES = 1000

# A spreadsheet's error values begin with # too, and must not pass for comments.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])[^\n]*|%[^\n]*|//[^\n]*|/\*(?:[^*]|\*(?!/))*+\*/")
_OPENING = re.compile(r"(?:^|=|array\(|matrix\()[ \t]*(?=[\[{][\s\[{.]*[-\d])", re.MULTILINE)
_INNER_LIST = re.compile(r"[\[{]([^\[\]{}]*)[\]}]")
_STATED_Z = re.compile(
    r"\b(?:zc?|(?:block|circulant|lifting|expansion)[ _]?(?:size|factor))"
    r"[\" \t]*[=:,;\t ][\" \t]*(\d{1,9})(?![\w/]|\.\d)",
    re.IGNORECASE,
)

Lines = Iterator[tuple[int, str]]


def read_rows(text: str) -> Iterator[Row]:
    """The rows, one at a time, so that a header past the limits stops the reading."""
    titles: list[StrayCell] = []
    count = 0
    for line, cells in _lines(_without_comments(plain(text))):
        try:
            row = parse_row(line, cells)
        except StrayCell as stray:
            if count:
                raise
            titles.append(stray)
            if len(titles) > MAX_TITLE_LINES:
                raise titles[0] from None
            continue
        if row is None:
            continue
        if not count:
            _check_titles(titles, row.width)
        count += 1
        if count > MAX_LINES:
            raise InputError(
                f"line {line} is over the limit of {MAX_LINES:,} lines of numbers. "
                "Use a smaller code."
            )
        yield row
    if not count:
        _check_titles(titles, 0)


def stated_sizes(text: str, first_row: Row) -> set[int]:
    """The circulant sizes that the lines above the numbers state, as in `Z = 27`."""
    above = text[:65536].split("\n")[: first_row.line - 1]
    return {int(size) for size in _STATED_Z.findall("\n".join(above))}


def _check_titles(titles: list[StrayCell], width: int) -> None:
    """A damaged first row must not be dropped as if it were a title."""
    for title in titles:
        if title.mostly_numbers and (title.width > 6 or abs(title.width - width) <= 1 < width - 2):
            raise title


def _without_comments(text: str) -> str:
    if not any(mark in text for mark in "#%/"):
        return text
    return _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)


def _lines(text: str) -> Lines:
    end = max(text.rfind("]"), text.rfind("}")) + 1
    opening = _OPENING.search(text, 0, end)
    # Brackets that close before the numbers begin belong to a title.
    if not opening or re.search(r"^[ \t\"]*-?\d", text[end:], re.MULTILINE):
        yield from _numbered(text, 1)
        return
    start = opening.end()
    yield from _numbered(text[: text.rfind("\n", 0, start) + 1], 1)
    line, literal = text.count("\n", 0, start) + 1, text[start + 1 : end - 1]
    if re.match(r"\s*[\[{]", literal):
        yield from _nested_rows(literal, line)
    else:
        yield from _matlab_rows(literal, line)


def _numbered(text: str, line: int) -> Lines:
    position = 0
    for match in re.finditer(r"[^\n]+", text):
        line += match.start() - position
        position = match.end()
        yield line, match[0]


def _nested_rows(literal: str, line: int) -> Lines:
    """Python, JSON and C: each inner list is a row, which may run over several lines."""
    position = 0
    for match in _INNER_LIST.finditer(literal):
        between = literal[position : match.start()]
        yield from _numbered(between, line)
        line += between.count("\n")
        yield line, match[1].replace("\n", " ")
        line += match[1].count("\n")
        position = match.end()
    yield from _numbered(literal[position:], line)


def _matlab_rows(literal: str, first_line: int) -> Lines:
    """A row ends at a semicolon or a line end, unless `...` continues it."""
    carried: list[str] = []
    for line, text in _numbered(literal, first_line):
        text = text.strip()
        carried.append(text.removesuffix("..."))
        if not text.endswith("..."):
            # A list in brackets on each line is one row a line.
            for cells in " ".join(carried).split(";"):
                yield line, cells.strip("[]{}, ")
            carried = []
    for cells in " ".join(carried).split(";"):
        yield first_line + literal.count("\n"), cells
