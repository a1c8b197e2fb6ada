"""Lines of text to rows of numbers. A line that is neither a row nor a title is refused."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ...runtime.errors import InputError
from ..limits import MAX_LINES, check_size
from .cells import Row, StrayCell, bits_of, parse_row
from .reading import Reading

MAX_TITLE_LINES = 1000
HEADER_NUMBERS = 3  # text may stand between a header and its table

LABEL_HEADING = re.compile(r"rows?|index|idx|layer|check|no\.?|i|id|weight|degree|sum|total", re.I)
_RULE = re.compile(r"[\s|:+]*-[-\s|:+]*")
_ROW_NUMBER = re.compile(r"[ \t]*+[A-Za-z]*+ ?(\d{1,9}) ?:(?=[ \t]+-?\d)")
_WORD_LABEL = re.compile(r"""^[\s|"']*[A-Za-z]\w*(?: \d+:|:)?""")

Lines = Iterator[tuple[int, str]]


@dataclass
class Sheet:
    """A text file's numbers, and what stands around them."""

    rows: list[Row]
    headings: list[str] = field(default_factory=list)  # the cells of the last title
    sizes: set[int] = field(default_factory=set)  # the circulant sizes that the text states
    is_bracketed: bool = False  # then brackets, not blank lines, say where a table ends


def read_sheet(
    lines: Iterable[tuple[int, str]], reading: Reading, has_titles: bool = True
) -> Sheet:
    sheet, numbers, dashes = Sheet([]), 0, []
    origin: int | None = None
    titles: list[tuple[StrayCell, bool]] = []
    labelled, several = reading.peek("labels") in ("column", "both"), reading.peek("matrix")
    for line, text in lines:
        if numbers <= HEADER_NUMBERS and titles and "|" in text and _RULE.fullmatch(text):
            continue  # Markdown's, under the headings
        if ":" in text and not labelled and (label := _ROW_NUMBER.match(text)):
            origin = int(label[1]) if origin is None else origin + 1
            text = text[label.end() :] if int(label[1]) == origin else text  # as in `7: 2 5 9`
        try:
            row = _labelled_row(line, text) if labelled else parse_row(line, text)
        except StrayCell as stray:
            if not has_titles:
                raise
            if several and not stray.mostly_numbers:
                continue  # the title of the next table
            if numbers > HEADER_NUMBERS or (sheet.rows and stray.mostly_numbers):
                raise _with_other_cure(stray) from None
            titles.append((stray, bool(sheet.rows)))
            if stray.width != len(sheet.headings) or not LABEL_HEADING.fullmatch(sheet.headings[0]):
                sheet.headings = stray.cells  # unless it is a row of units
            if len(titles) > MAX_TITLE_LINES:
                raise titles[0][0] from None
            continue
        if row is None:
            continue
        if not sheet.rows:
            _check_first_row(row)
        if "-" in text and "- " in text:
            dashes.append((line, text.count("- ") == f"{text} ".replace(";", " ").count("- 1 ")))
        if "-" in text and _RULE.fullmatch(text):
            reading.doubt(
                f"line {line} holds only dashes, and is read as a row of zero blocks. "
                "Delete it if it is a rule, or write -1 if not."
            )
        sheet.rows.append(row)
        numbers += len(row.values)
        if len(sheet.rows) > MAX_LINES:
            raise InputError(f"the numbers are over the limit of {MAX_LINES:,} lines. Join some.")
    if dashes and all(before_one for _, before_one in dashes):
        reading.doubt(
            f"line {dashes[0][0]} holds `- 1`, which is read as a zero block and a shift of 1. "
            "Write -1 for a zero block."
        )
    if titles:
        _check_titles(titles, {row.width for row in sheet.rows}, reading)
    sheet.rows = _unpack_bits(sheet.rows) if sheet.rows else []
    return sheet


def numbered(text: str, line: int = 1) -> Lines:
    position = 0
    for match in re.finditer(r"[^\n]+", text):
        line += match.start() - position
        position = match.end()
        yield line, match[0]


def _labelled_row(line: int, text: str) -> Row | None:
    """A word that labels a row gives way to a number, which is dropped with the other labels."""
    try:
        return parse_row(line, text)
    except StrayCell as stray:
        if not stray.mostly_numbers or stray.counts_up:
            raise
    return parse_row(line, _WORD_LABEL.sub("0", text))


def _with_other_cure(stray: StrayCell) -> InputError:
    if stray.mostly_numbers or stray.numbers > stray.width // 3:
        return stray
    return InputError(f"{stray} If it is the title of another table, choose with `matrix=`.")


def _check_first_row(row: Row) -> None:
    """Refuse a matrix past the limits before the rest of it is read."""
    if row.packed:
        check_size(1, len(row.packed))
    elif row.width == 2:
        check_size(*sorted(row.values[:2].tolist()))
    elif row.values[:2].min() < 2:
        check_size(1, row.width)


def _check_titles(titles: list[tuple[StrayCell, bool]], widths: set[int], reading: Reading) -> None:
    """A damaged row must not be dropped as a title."""
    width = max(widths, default=0)
    for title, follows_numbers in titles:
        if title.counts_up and widths:
            continue  # headings, such as: row 0 1 2 3
        nearest = min(abs(title.width - width), abs(title.numbers - width))
        as_wide = title.width > 6 or nearest <= 1 or width == 0
        if len(widths) < 2 and (follows_numbers or (title.mostly_numbers and as_wide)):
            raise title
        whole = len(title.whole_numbers)
        if widths and (whole > max(2, title.width // 2) or (title.width == width <= 2 * whole)):
            reading.doubt(
                f"line {title.line} holds both words and numbers, and is passed over as a title. "
                "Put # before it if it is one, or fix it if it is a row."
            )


def _unpack_bits(rows: list[Row]) -> list[Row]:
    """Rows of bits with nothing between them, perhaps under a header of the two sides."""
    start = int(rows[0].width == 2)
    body = rows[start:]
    if any(row.width > 1 for row in body) or not any(row.packed for row in body):
        return rows
    for row in [row for row in body if not (row.packed or row.is_bits)][:1]:
        raise InputError(f"line {row.line} is non-binary. Write H with 0 and 1 only.")
    unpacked = [Row(row.line, bits_of(row.packed)) if row.packed else row for row in body]
    return rows[:start] + unpacked
