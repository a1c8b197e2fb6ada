"""The one tokenizer, which finds comments, strings and brackets in linear time.

Numbers are left in the text, for numpy to take a line at a time.
"""

import re
from dataclasses import dataclass, field

from ...runtime.errors import InputError
from ..limits import MAX_LINES
from .reading import cut_short

MAX_DEPTH = 50
_CLOSING = {"(": ")", "[": "]", "{": "}"}
# Only these languages' own statements make their marks count: `--` may also be a zero block.
_VHDL = re.compile(r"^[ \t]*constant\s+\w+\s*:", re.MULTILINE | re.IGNORECASE)
_FORTRAN = re.compile(r"^[ \t]*(?:data +\w+ */|integer\b.{0,80}::)", re.MULTILINE | re.IGNORECASE)
# A token that fails to match has looked no further than the next one of its kind.
_TOKENS = r"""
    (?P<comment>[%\#]\{[ \t]*\n(?s:.*?)(?:\n[ \t]*[%\#]\}|\Z) | /\*(?s:.*?)\*/
        | \#(?!N/A|[A-Z/0]+[!?]).*     # a spreadsheet's error values are no comments
        | (?:%|//|--|!).*)
  | (?P<unclosed>/\*)
  | (?P<string>"{3}(?s:.*?)"{3} | '{3}(?s:.*?)'{3} | "(?:[^"\\\n]|\\.)*+"?
        | (?<![\w)\]}.'&<])'(?!\{(?!'[^{]))[^'\n]*+')    # no transposition, 8'd3, &'static or '{
  | (?P<data>/[^/]*+/)    # Fortran's
  | (?P<opening>[(\[{])
  | (?P<closing>[)\]}])(?:(?<=\))\ *(?://|%)\ *\w+\ *$)?    # Python's // and % may follow
"""
_TOKEN = re.compile(_TOKENS, re.VERBOSE | re.MULTILINE)
_CONDITIONAL = re.compile(r"#(?:if|ifn?def|elif|else)\b")
_COMMENT_IN_CELL = re.compile(r'"[-\d \t,;|.]*+(?:#|%|//)')
_TABLE_IN_STRING = re.compile(r"""["'\\\s]++-?\d[^;\n]*+[;\n]\s*+-?\d""")


@dataclass(slots=True, eq=False)
class Group:
    """`code[start:end]` is a pair of brackets, or of quotes round a table, and what they hold."""

    start: int
    end: int  # 0 if it is never closed
    parent: "Group | None" = None
    children: list["Group"] = field(default_factory=list)


def scan(text: str) -> tuple[str, Group]:
    """The text with spaces for its comments, and its brackets as a tree. Nothing changes place."""
    is_fortran = _FORTRAN.search(text[: 2**16]) is not None
    marks = "#%/()[]{}" + "!" * is_fortran + "-" * bool(_VHDL.search(text[: 2**16]))
    stack = [Group(-1, len(text) + 1)]
    parts, copied, position, groups = list[str](), 0, 0, 0
    search = re.compile(f"[{re.escape(marks)}\"']").search
    has_marks = any(mark in text for mark in f"{marks}=")
    while has_marks and (mark := search(text, position)):
        start, token = mark.start(), _TOKEN.match(text, mark.start())
        kind, word = (token.lastgroup, token[0]) if token else (None, mark[0])
        before = text[max(start - 60, 0) : start] if kind in ("data", "string") else ""
        if kind == "data" and not (is_fortran and re.search(r"(?i)data +\w+ *$", before)):
            kind, word = None, "/"
        if kind == "string" and len(stack) == 1 and _COMMENT_IN_CELL.match(word):
            kind, word = None, word[0]  # a spreadsheet has put quotes round it
        position = start + len(word)
        is_table = before.rstrip().endswith(("=", "(")) and _TABLE_IN_STRING.match(word)
        if kind == "unclosed":
            raise cut_short(f"the comment on line {line_at(text, start)} is never closed")
        if kind == "data" or is_table:
            stack[-1].children.append(Group(start, position, stack[-1]))
            parts += [text[copied:start], re.sub(r"[!#].*", lambda one: _blank(one[0]), word)]
            copied = position
        elif kind == "comment" or (kind == "string" and "\n" in word):
            kept = "#if" if _CONDITIONAL.match(word) else ""  # which is refused inside an array
            parts += [text[copied:start], kept, _blank(word[len(kept) :])]
            copied = position
        elif kind == "opening":
            stack[-1].children.append(group := Group(start, 0, stack[-1]))
            stack.append(group)
            if (groups := groups + 1) > 2 * MAX_LINES or len(stack) > MAX_DEPTH:
                line = line_at(text, start)
                raise InputError(f"the brackets by line {line} are over the limit. Save H alone.")
        elif kind == "closing" and len(stack) > 1 and _CLOSING[text[stack[-1].start]] == word[0]:
            stack.pop().end = start + 1
    return "".join([*parts, text[copied:]]), stack[0]


def _blank(text: str) -> str:
    return "\n".join(" " * len(line) for line in text.split("\n"))


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
