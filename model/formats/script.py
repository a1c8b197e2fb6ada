"""One matrix out of a text file, which may be a script. Nothing in it is ever run.

What a script does to its matrix is either understood, or refused, or told.
"""

import re
from itertools import chain

import numpy as np

from ...runtime.errors import InputError
from .brackets import Literal, find_literals, line_at, literal_lines
from .cells import Row
from .reading import Reading
from .rows import HEADER_NUMBERS, Sheet, numbered, read_sheet
from .sizes import stated_sizes

_CONTEXT = 65536  # characters that are searched for Z on each side of the numbers
_STATEMENT = 400  # and for the statement around an array

_COMMENT = re.compile(
    r"[%#]\{[ \t]*\n(?s:.*?)(?:\n[ \t]*[%#]\}|\Z)"
    # A spreadsheet's error values begin with # too, and must not pass for comments.
    r"|#(?!N/A|[A-Z/0]+[!?])[^\n]*|%[^\n]*|//[^\n]*|/\*(?:[^*]|\*(?!/))*+(?:\*/)?"
)
_CONDITIONAL = re.compile(r"#(?:if|ifn?def|elif|else)\b")
_DIVISION = re.compile(r"(?://|%) *\w+ *")
_NUMBERS_ALONE = re.compile(r"^[ \t\"|]*-?\d[-\d \t,;|\"&.]*$", re.MULTILINE)
_ROW_START = re.compile(r"^[ \t\"|]*(?:-?\d|true|false|nan)", re.MULTILINE | re.IGNORECASE)
_TARGET = re.compile(
    r"([A-Za-z_]\w*)(\([^()\n]*\)|\{\w+\})?[\"']?((?:\s*\[[^\[\]]*\])*)\s*"
    r"(?:(?::[^=\n]+)?(?:=|<-)|:)([^=:;]*)$"
)
_WRAPPER = (
    r"(?:[\w.]*(?:array|matrix|mat|tensor)|sparse|full|logical|double|single|gf2?|u?int\d+)\s*\("
)
_BEFORE = re.compile(rf"(?:{_WRAPPER}|new \w+|vec!|\.\.\.|[\s\\('&\[\]])*", re.IGNORECASE)
_DECLARATION = re.compile(r"[\w:<>,\[\] \t]+")  # C++ needs no = before its braces
_AFTER = re.compile(
    r"(?:,\s*(?:dtype\s*=\s*[\w.\"']+|[\w.]*(?:int|bool|float)\w*)|\.astype\([^()]*\)|[\s)])*"
    r"(?:\.reshape\(\(?(?P<rows>\d+), *(?P<columns>\d+)\)+)?"
    r"(?P<transposed>\.?'|\.T\b|\.transpose\(\))?[ )]*(?P<less>- *1\b)?[ \t)]*"
)
_HARMLESS = re.compile(
    r"\s*(?:function|def|extern|return \w+;?$|disp|print|spy|save|clear|end"
    r"|.*\b(?:size|len|sizeof)\(|.*\.shape\b"
    r"|.*ldpc(?:QuasiCyclicMatrix|(?:En|De)coderConfig)\([\w, ()]*\);?\s*$)"
)


def read_text(text: str, reading: Reading) -> Sheet:
    code = _without_comments(text)
    literals = find_literals(code) if "[" in code or "{" in code else []
    matrices = [one for one in literals if one.has_rows(code) or _sides(code, one, text)]
    # Brackets that close before the numbers begin belong to a title.
    if not matrices and (not literals or _ROW_START.search(code, literals[-1].end)):
        sheet = read_sheet(numbered(code), reading)
        above = text[:_CONTEXT].split("\n")[: sheet.rows[0].line - 1 if sheet.rows else 0]
        sheet.sizes = stated_sizes("\n".join(above))
        return sheet
    matrices = matrices or literals
    names = [target[1] if (target := _target(code, one)) else "" for one in matrices]
    index = reading.choose(names)
    literal, outside = matrices[index], _outside(code, literals)
    _doubt_uses(outside, names[index], line_at(code, literal.end), reading)
    header = _header(outside, line_at(code, literal.start))
    reading.forget("matrix")
    sheet = read_sheet(chain(header, literal_lines(code, literal)), reading, has_titles=False)
    sheet.is_bracketed = not literal.is_bare
    sheet.sizes = stated_sizes(text[:_CONTEXT] + "\n" + text[_CONTEXT:][-_CONTEXT:])
    if sheet.rows and not header:
        sheet.rows = _as_stated(sheet.rows, code, literal, text, reading)
    elif _operations(code, literal).lastgroup:
        raise _computed(code, literal.end, "an operation")
    return sheet


def _without_comments(text: str) -> str:
    def blank(comment: re.Match[str]) -> str:
        if _CONDITIONAL.match(comment[0]):
            return "#if"  # harmless around an array, and refused inside one
        before = text[max(comment.start() - 2, 0) : comment.start()]
        if before.rstrip(" ").endswith(")") and _DIVISION.fullmatch(comment[0]):
            return comment[0]  # Python's // and %
        if comment[0].startswith("/*") and not comment[0].endswith("*/"):
            return "/*"
        return "\n" * comment[0].count("\n")

    return _COMMENT.sub(blank, text) if any(mark in text for mark in "#%/") else text


def _outside(code: str, literals: list[Literal]) -> str:
    """The text with `[]` for each array, and every line where it was."""
    parts, position = [], 0
    for one in literals:
        parts += [code[position : one.start], "[]", "\n" * code.count("\n", one.start, one.end)]
        position = one.end
    return "".join([*parts, code[position:]])


def _header(outside: str, first_line: int) -> list[tuple[int, str]]:
    lines, count = [], 0
    for match in _NUMBERS_ALONE.finditer(outside):
        line, count = line_at(outside, match.start()), count + len(re.findall(r"\d+", match[0]))
        if line >= first_line or count > HEADER_NUMBERS:
            raise InputError(
                f"line {line} holds numbers outside the brackets. Move them in, or remove them."
            )
        lines.append((line, match[0]))
    return lines


def _target(code: str, literal: Literal) -> re.Match[str] | None:
    """The name, an index, the declared sides, and what stands between `=` and the bracket."""
    before = code[max(literal.start - _STATEMENT, 0) : literal.start].replace("#if", "")
    target = _TARGET.search(before)
    # A title, as in `rate: one half`, may stand above an array that has no name.
    is_title = target and re.search(r"\w[ \t]*\n\s*$", target[4])
    return None if is_title else target


def _sides(code: str, literal: Literal, text: str) -> list[int | None]:
    """The rows and columns that C declares or numpy reshapes to, with None for one unknown."""
    after = _AFTER.match(code, literal.end)
    if after and after["rows"]:
        return [int(after["rows"]), int(after["columns"])]
    target = _target(code, literal)
    sides: list[int | None] = []
    for side in re.split(r"\]\s*\[|\*", target[3].strip()[1:-1]) if target else ():
        pattern = rf"\b{re.escape(side.strip())}[ \t=]+(\d{{1,9}})[ \t]*(?:[;\n]|/[/*])"
        values = re.findall(pattern, text[:_CONTEXT]) if side.strip().isidentifier() else [side]
        is_known = len(values) == 1 and re.fullmatch(r"\s*\d{1,9}\s*", values[0])
        sides.append(int(values[0]) if is_known else None)
    return sides if len(sides) == 2 else []


def _operations(code: str, literal: Literal) -> re.Match[str]:
    target = _target(code, literal)
    before = target[4] if target else code[code.rfind("\n", 0, literal.start) + 1 : literal.start]
    is_declared = code[literal.start] == "{" and _DECLARATION.fullmatch(before)
    if not is_declared and not _BEFORE.fullmatch(before.replace("return ", "")):
        raise _computed(code, literal.start, repr(before.strip()[-24:]))
    after = _AFTER.match(code, literal.end)
    assert after is not None  # each part is optional
    rest = code[after.end() : after.end() + _STATEMENT]
    has_ended = "\n" in after[0] and not re.match(r"[-+*/.^]", rest)
    if not has_ended and not re.match(r"$|[;\n}]|,\s*(?:$|[\"'}]|\w+\s*[=:])", rest):
        raise _computed(code, literal.end, repr(rest.partition("\n")[0][:24]))
    return after


def _computed(code: str, position: int, what: str) -> InputError:
    return InputError(
        f"line {line_at(code, position)} has {what} beside the array, so the matrix is computed, "
        "and scripts are not run. Run it and save the result, or write the numbers out."
    )


def _as_stated(
    rows: list[Row], code: str, literal: Literal, text: str, reading: Reading
) -> list[Row]:
    after, sides = _operations(code, literal), _sides(code, literal, text)
    height, width = sides or (None, None)
    count, line = sum(row.width for row in rows), line_at(code, literal.start)
    is_plain = all(row.columns is None for row in rows)
    if literal.depth == 1 and is_plain and width and count % width == 0:
        values = np.concatenate([row.values for row in rows]).reshape(-1, width)
        rows = [Row(line, row) for row in values]
    elif literal.depth == 1 and _is_flat(code, literal, rows) and not reading.peek("format"):
        reading.doubt(
            f"the array on line {line} is flat, and is read as {len(rows)}×{rows[0].width}, by its "
            f"lines. Put each row in brackets or, if that is right, give `format='shifts'` "
            "or dense."
        )
    if height not in (None, len(rows)) or any(width not in (None, row.width) for row in rows):
        raise InputError(
            f"the array on line {line} is declared as {height or '?'}×{width or '?'}, which its "
            f"{count:,} entries do not fill row by row. Make them agree."
        )
    if after["transposed"] or after["less"]:
        if not is_plain or len({row.width for row in rows}) > 1:
            raise InputError(f"the rows from line {line} on differ in length. Make them agree.")
        table = np.array([row.values for row in rows], np.int32) - bool(after["less"])
        rows = [Row(line, row) for row in (table.T if after["transposed"] else table)]
    return rows


def _is_flat(code: str, literal: Literal, rows: list[Row]) -> bool:
    """In C and Python, unlike MATLAB, the end of a line is not the end of a row."""
    inside = literal.inside(code)
    if len(rows) == 1:
        return code[literal.start] == "{" or bool((rows[0].values < 0).any())
    return ";" not in inside and re.search(r",[ \t]*\n", inside) is not None


def _doubt_uses(outside: str, name: str, last_line: int, reading: Reading) -> None:
    if not name or reading.take("matrix"):
        return
    for line, text in numbered(outside):
        if line < last_line or name not in text:
            continue
        for statement in text.split(";")[line == last_line :]:
            if re.search(rf"\b{name}\b", statement) and not _HARMLESS.match(statement):
                return reading.doubt(
                    f"line {line} goes on to work with {name}, but scripts are not run, so {name} "
                    f"is read as it is written. If that is right, give `matrix={name!r}`. "
                    "If not, run the script and save the result."
                )
