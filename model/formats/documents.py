"""JSON and YAML: any table in them, and the codes of AMD's SD-FEC block."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ...runtime.arguments import is_real, is_whole
from ...runtime.errors import InputError
from ..code import Code
from ..limits import check_array_size, check_size
from .cells import LARGEST_NUMBER
from .reading import Reading, cut_short
from .rows import Sheet, read_sheet
from .shifts import circulant_size, code_from_shifts
from .sizes import stated_sizes
from .tokens import MAX_DEPTH

MAX_CHARACTERS = 2**21  # the block holds 8,192 circulants, and YAML is slow to parse
_YAML = re.compile(r"\bsm_array[\"']? *:|^ *+\w+: *+\n *+- [-\[{a-z]", re.MULTILINE)
_KEYS = ("n", "k", "p", "sm_array")
# These set the block's encoder and decoder up, and leave H alone.
_SETTING = re.compile(r"encode|parity_\w+|scale|normali[sz]ation|no_\w+|max_schedule|\w+_OK")


def read_document(text: str, reading: Reading) -> Code | Sheet | None:
    """None for other text. JSON with a slip in it is left to the reader of scripts."""
    document = None
    if re.match(r'[\s\[]*+\{\s*+"', text):
        with suppress(ValueError, RecursionError):
            document = json.loads(text, object_pairs_hook=_with_distinct_keys)
    if document is None and (reading.peek("format") == "sdfec" or _YAML.search(text[: 2**16])):
        document = _load(text)
    if not (tables := list(_tables(document, "", set(), set()))):
        if reading.peek("format") == "sdfec":
            raise InputError("this is no SD-FEC code. Give the keys n, k, p and sm_array.")
        return None
    _, table, sizes = tables[reading.choose([name for name, *_ in tables])]
    if isinstance(table, dict):
        return _from_sdfec(table, reading)
    reading.forget("matrix")
    check_array_size(sum(map(len, table)))
    headings = list(table[0]) if isinstance(table[0], dict) else []
    rows = ([row.get(key, "missing") for key in headings] if headings else row for row in table)
    lines = (" ".join(map(str, row)) or "empty" for row in rows)
    reading.line = "row"
    sheet = read_sheet(enumerate(lines, 1), reading, has_titles=False)
    return Sheet(sheet.rows, list(map(str, headings)), sizes, is_bracketed=True)


def _with_distinct_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        raise ValueError("a repeated key")
    return fields


def _tables(node: Any, name: str, sizes: set[int], seen: set[int]) -> Iterator[tuple[Any, ...]]:
    """Each with its path, and the Z that stands nearest to it. YAML may give a node twice."""
    if not isinstance(node, dict | list) or id(node) in seen or name.count(".") > MAX_DEPTH:
        return
    seen.add(id(node))
    if "sm_array" in node if isinstance(node, dict) else _is_table(node):
        yield name, node, sizes
        return
    items = list(node.items() if isinstance(node, dict) else enumerate(node, 1))
    own = stated_sizes("\n".join(f"{key} = {one}" for key, one in items if is_real(one)))
    for key, value in items:
        yield from _tables(value, f"{name}.{key}" if name else str(key), own or sizes, seen)


def _is_table(rows: list[Any]) -> bool:
    if {type(row) for row in rows} not in ({list}, {dict}):
        return False
    cells = (cell for row in rows for cell in (row.values() if isinstance(row, dict) else row))
    return all(isinstance(cell, int | float | None) or cell == "-" for cell in cells)


def _from_sdfec(fields: dict[Any, Any], reading: Reading) -> Code:
    if not isinstance(fields["sm_array"], list):
        raise InputError("the code has no list 'sm_array'. Give it, with n, k and p.")
    for key in [key for key in fields if key not in _KEYS and not _SETTING.fullmatch(str(key))]:
        reading.doubt(f"the key {key!r} is unknown. Remove it if it does not change H.")
    n, k, p = (_number(fields.get(key), f"'{key}'", LARGEST_NUMBER) for key in _KEYS[:3])
    if p < 1 or k >= n or n % p or k % p:
        raise InputError(f"n, k and p are {n}, {k} and {p}. Make n > k, both multiples of p.")
    check_size(n - k, n)
    tops, terms = {"row": (n - k) // p, "col": n // p, "shift": LARGEST_NUMBER}, []
    for index, entry in enumerate(fields["sm_array"], 1):
        place = f"entry {index} of 'sm_array'"
        if not isinstance(entry, dict) or entry.keys() != tops.keys():
            raise InputError(f"{place} must have the keys row, col and shift, and no other.")
        for shift in entry["shift"] if isinstance(entry["shift"], list) else [entry["shift"]]:
            one = entry | {"shift": shift}
            terms.append([_number(one[key], f"the {key} in {place}", tops[key]) for key in tops])
        check_size(0, 0, len(terms) * p)
    for row in sorted(set(range(tops["row"])) - {term[0] for term in terms})[:1]:
        raise cut_short(f"'sm_array' has nothing in row {row}")
    size = circulant_size({p}, "the key 'p'", reading) or p
    return code_from_shifts((tops["row"], tops["col"]), np.array(terms), size, reading)


def _load(text: str) -> Any:
    import yaml

    class Loader(yaml.SafeLoader):
        def construct_mapping(self, node: Any, deep: bool = False) -> Any:
            keys = [key.value for key, _ in node.value if isinstance(key, yaml.ScalarNode)]
            if len(set(keys)) < len(keys) or "<<" in keys:
                raise yaml.MarkedYAMLError(None, None, "a repeated or merged key", node.start_mark)
            return super().construct_mapping(node, deep)

    if len(text) > MAX_CHARACTERS:
        raise InputError(f"YAML is over the limit of {MAX_CHARACTERS >> 20} MB. Give one code.")
    try:
        return yaml.load(text, Loader)
    except Exception as error:  # bad scalars raise errors of many classes
        mark = getattr(error, "problem_mark", None)
        cause = f"{getattr(error, 'problem', '')}, from line {mark.line + 1}" if mark else error
        raise InputError(f"not valid YAML: {cause!s:.200}. Fix the file there.") from None


def _number(value: Any, what: str, bound: int) -> int:
    if not is_whole(value) or not 0 <= value < bound:
        raise InputError(f"{what} is missing or out of range. Give 0 to {bound - 1:,}.")
    return int(value)
