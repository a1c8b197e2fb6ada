"""The circulant sizes that a title, a comment or a statement gives, as in `Z = 27`."""

import operator
import re
from collections.abc import Callable

SIZE_NAME = r"(?:z_?c?|(?:block|circulant|lifting|expansion|sub_?matrix)[ _]?(?:size|factor))"
_NUMBER = r"\d{1,9}(?!\d)"
_OPERATOR = r"\*\*|<<|[-+*/^:]"
_STATEMENT = re.compile(
    rf"\b{SIZE_NAME}(?: *: *[a-z]\w*(?= *:?=))?[\"'=:,;\t ]++({_NUMBER})(?:\.0+)?(?!\w|\.\d)"
    rf"(?:[ \t]*({_OPERATOR})[ \t]*({_NUMBER})(?!\w|\.\d))?"
    # More arithmetic, or a list of sizes.
    rf"((?:{_OPERATOR})[\w(]|[ \t]*[*^][ \t]*[\w(]|[ \t]*[-+/][ \t]*[\w(][^;\n]{{0,200}};"
    r"|[ \t]*(?:,|or|and|to|\.\.+)[ \t]*\d+(?![\w/]))?",
    re.IGNORECASE,
)
_COMPUTED = re.compile(rf"^[ \t]*{SIZE_NAME}[ \t]*(?:[-+*/]=|=[ \t]*[A-Za-z(\[])", re.I | re.M)
_OPERATIONS: dict[str, Callable[[int, int], int]] = {
    "*": operator.mul,
    "^": pow,
    "**": pow,
    "<<": operator.lshift,
}


def stated_sizes(text: str) -> set[int]:
    """None at all, if one of them is beyond simple arithmetic: the user must then give Z."""
    sizes = set()
    for left, sign, right, more in _STATEMENT.findall(text):
        if more or (sign and (sign not in _OPERATIONS or int(right) > 64)):
            return set()
        sizes.add(_OPERATIONS[sign](int(left), int(right)) if sign else int(left))
    return set() if _COMPUTED.search(text) else sizes - {0}
