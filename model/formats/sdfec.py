"""The YAML that defines a code for AMD's SD-FEC block: n, k, p, and a list of circulants."""

import re
from typing import Any

import numpy as np

from ...runtime.arguments import is_whole
from ...runtime.errors import InputError
from ..code import Code
from ..limits import check_size
from .cells import LARGEST_NUMBER
from .reading import Reading
from .shifts import circulant_size, code_from_shifts

MAX_CHARACTERS = 2**21  # the block holds 8,192 circulants, and YAML is slow to parse
_KEYS = ("n", "k", "p", "sm_array")
# These set the block's encoder and decoder up, and leave H alone.
_SETTING = re.compile(r"encode|parity_\w+|scale|normali[sz]ation|no_\w+|max_schedule|\w+_OK")


def is_sdfec(text: str) -> bool:
    return "sm_array" in text and re.search(r"\bsm_array[\"']? *:", text) is not None


def parse_sdfec(text: str, reading: Reading) -> Code:
    document = _load(text)
    if not isinstance(document, dict):
        raise InputError(f"this is no SD-FEC code definition. Give the keys {', '.join(_KEYS)}.")
    codes = {"": document} if "sm_array" in document else document
    fields = list(codes.values())[reading.choose([str(name) for name in codes])]
    if not isinstance(fields, dict) or not isinstance(fields.get("sm_array"), list):
        raise InputError("the code has no list 'sm_array'. Give it, with n, k and p.")
    for key in fields:
        if key not in _KEYS and not _SETTING.fullmatch(str(key)):
            reading.doubt(f"the key {key!r} is unknown. Remove it if it does not change H.")
    n, k, p = (_number(fields.get(key), f"'{key}'", LARGEST_NUMBER) for key in _KEYS[:3])
    if p < 1 or k >= n or n % p or k % p:
        raise InputError(f"n, k and p are {n}, {k} and {p}. Make n > k, both multiples of p.")
    check_size(n - k, n)
    shape, terms = ((n - k) // p, n // p), []
    for index, entry in enumerate(fields["sm_array"], 1):
        place = f"entry {index} of 'sm_array'"
        if not isinstance(entry, dict) or entry.keys() != {"row", "col", "shift"}:
            raise InputError(f"{place} must have the keys row, col and shift, and no other.")
        row = _number(entry["row"], f"the row in {place}", shape[0])
        column = _number(entry["col"], f"the col in {place}", shape[1])
        for shift in entry["shift"] if isinstance(entry["shift"], list) else [entry["shift"]]:
            terms.append((row, column, _number(shift, f"the shift in {place}", LARGEST_NUMBER)))
        check_size(0, 0, len(terms) * p)
    for row in sorted(set(range(shape[0])) - {term[0] for term in terms})[:1]:
        raise InputError(f"'sm_array' has nothing in row {row}. Copy it again, or fix n and k.")
    size = circulant_size({p}, "the key 'p'", reading) or p
    return code_from_shifts(shape, np.array(terms), size, reading)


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
    except (
        yaml.YAMLError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        RecursionError,
    ) as error:
        mark = getattr(error, "problem_mark", None)
        cause = f"{getattr(error, 'problem', '')}, from line {mark.line + 1}" if mark else error
        raise InputError(f"not valid YAML: {cause!s:.200}. Fix the file there.") from None


def _number(value: Any, what: str, bound: int) -> int:
    if not is_whole(value) or not 0 <= value < bound:
        raise InputError(
            f"{what} is missing or out of range. Give a number from 0 to {bound - 1:,}."
        )
    return int(value)
