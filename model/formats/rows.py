"""A text file to rows of numbers, without its titles, comments and brackets."""

import re
from collections.abc import Iterator

from ...runtime.errors import InputError
from ..limits import MAX_LINES
from .cells import Row, StrayCell, parse_row

MAX_TITLE_LINES = 1000
HEADER_NUMBERS = 3  # text may stand between a header and its table

# A spreadsheet's error values begin with # too, and must not pass for comments.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])[^\n]*|%[^\n]*|//[^\n]*|/\*(?:[^*]|\*(?!/))*+\*/")
_OPENING = re.compile(r"(?:^|=|array\(|matrix\()[ \t]*(?=[\[{][\s\[{.\"]*[-\d])", re.MULTILINE)
_INNER_LIST = re.compile(r"[\[{]([^\[\]{}]*)[\]}]")
_LIST_ON_EACH_LINE = re.compile(r"(?:[\[{][^\[\]{};]*+[\]}][\s,]*+){2,}+")
_STATED_Z = re.compile(
    r"\b(?:zc?|(?:block|circulant|lifting|expansion)[ _]?(?:size|factor))"
    r"[\"=:,;\t ]+(\d{1,9})(?![\w/]|\.\d)",
    re.IGNORECASE,
)

Lines = Iterator[tuple[int, str]]


def read_rows(text: str) -> Iterator[Row]:
    """The rows, one at a time, so that a header past the limits stops the reading."""
    titles: list[tuple[StrayCell, bool]] = []
    widths: set[int] = set()
    count = numbers = 0
    for line, cells in _lines(_without_comments(text)):
        try:
            row = parse_row(line, cells)
        except StrayCell as stray:
            if numbers > HEADER_NUMBERS or (count and stray.mostly_numbers):
                raise
            titles.append((stray, count > 0))
            if len(titles) > MAX_TITLE_LINES:
                raise titles[0][0] from None
            continue
        if row is None:
            continue
        widths.add(row.width)
        count, numbers = count + 1, numbers + row.width
        if count > MAX_LINES:
            raise InputError(
                f"line {line} is over the limit of {MAX_LINES:,} lines of numbers. "
                "Use a smaller code."
            )
        yield row
    if len(widths) < 2:
        _check_titles(titles, max(widths, default=0))


def stated_sizes(text: str, first_row: Row) -> set[int]:
    """The circulant sizes that the lines above the numbers state, as in `Z = 27`."""
    above = text[:65536].split("\n")[: first_row.line - 1]
    return {int(size) for size in _STATED_Z.findall("\n".join(above))}


def _check_titles(titles: list[tuple[StrayCell, bool]], width: int) -> None:
    """With no header to count the rows, a damaged row must not be dropped as a title."""
    for title, follows_numbers in titles:
        nearest = min(abs(title.width - width), abs(title.numbers - width))
        as_wide = title.width > 6 or nearest <= 1 or width == 0
        if follows_numbers or (title.mostly_numbers and as_wide):
            raise title


def _without_comments(text: str) -> str:
    if not any(mark in text for mark in "#%/"):
        return text
    return _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)


def _lines(text: str) -> Lines:
    end = max(text.rfind("]"), text.rfind("}")) + 1
    opening = _OPENING.search(text) if "[" in text or "{" in text else None
    if opening:
        _check_closed(text, opening.end())
    # Brackets that close before the numbers begin belong to a title.
    if not opening or re.search(r"^[ \t\"]*-?\d", text[end:], re.MULTILINE):
        yield from _numbered(text, 1)
        return
    start = opening.end()
    yield from _numbered(text[: text.rfind("\n", 0, start) + 1], 1)
    line, literal = text.count("\n", 0, start) + 1, text[start + 1 : end - 1]
    if re.match(r"\s*[\[{]", literal):
        yield from _nested_rows(literal, line)
    elif _LIST_ON_EACH_LINE.fullmatch(text, start, end):
        yield from _nested_rows(text[start:end], line)
    else:
        yield from _matlab_rows(literal, line)


def _check_closed(text: str, start: int) -> None:
    if any(text.count(left, start) > text.count(right, start) for left, right in ("[]", "{}")):
        line = text.count("\n", 0, start) + 1
        raise InputError(
            f"the bracket on line {line} is never closed. The file is cut short: copy it again."
        )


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
            for cells in " ".join(carried).split(";"):
                yield line, cells
            carried = []
    for cells in " ".join(carried).split(";"):
        yield first_line + literal.count("\n"), cells
