"""The text that Octave's `save` writes: each variable under its name, type and size."""

import math
import re
from functools import partial

import numpy as np

from ..code import Code
from ..limits import check_array_size
from .reading import Reading, cut_short
from .variables import Sparse, Variable, code_from_variables

_VARIABLE = re.compile(
    r"^[ \t]*[#%] name: *(\S+)\s+[#%] type: *(?:global )?([^\n]+)((?:\s+[#%] \w+: *\d+ *$)*)",
    re.MULTILINE,
)
_NUMERIC = re.compile(r"(sparse )?(bool |float |u?int\d+ )?(matrix|scalar)|bool")


def is_octave(text: str) -> bool:
    return _VARIABLE.search(text[:4096]) is not None


def parse_octave(text: str, reading: Reading) -> Code:
    heads, variables = list(_VARIABLE.finditer(text)), []
    _check_no_orphans(text, heads)
    for head, end in zip(heads, [*(head.start() for head in heads[1:]), None], strict=False):
        name, kind, body = head[1], head[2].strip(), text[head.end() : end]
        if not _NUMERIC.fullmatch(kind):
            continue  # a string, a range, or a struct, whose fields follow as variables
        sizes = {key: int(size) for key, size in re.findall(r"(\w+): *(\d{1,18})", head[3])}
        shape: tuple[int, ...] = ()
        if "ndims" in sizes:
            sides, _, body = body.lstrip().partition("\n")
            shape = tuple(int(side) for side in re.findall(r"\d{1,18}", sides))
        elif kind.endswith("matrix"):
            shape = sizes.get("rows", -1), sizes.get("columns", -1)
        if min(shape, default=0) < 0 or len(shape) != sizes.get("ndims", len(shape)):
            raise cut_short(f"{name} has no size")
        variables.append(Variable(name, shape, partial(_array, name, body, shape, sizes)))
    return code_from_variables(variables, reading)


def _check_no_orphans(text: str, heads: list[re.Match[str]]) -> None:
    """A variable whose heading is damaged must not leave another to be read in its place."""
    has_numbers = re.search(r"^[ \t]*-?\d", text[: heads[0].start()] if heads else text, re.M)
    if has_numbers or {text.count(" name:"), text.count(" type:")} != {len(heads)}:
        raise cut_short("an Octave variable lacks its name or its type")


def _array(
    name: str, body: str, shape: tuple[int, ...], sizes: dict[str, int]
) -> np.ndarray | Sparse:
    count = 3 * sizes["nnz"] if "nnz" in sizes else math.prod(shape)
    check_array_size(8 * count)
    try:
        numbers = np.fromstring(body.strip().replace("NA", "NaN"), sep=" ")
    except ValueError:
        raise cut_short(f"{name} holds more than numbers") from None
    if len(numbers) != count:
        raise cut_short(f"{name} has {len(numbers):,} numbers, and its size calls for {count:,}")
    if "nnz" in sizes:
        rows, columns, values = numbers.reshape(-1, 3).T
        return Sparse((shape[0], shape[1]), rows - 1, columns - 1, values)
    return numbers.reshape(shape, order="F" if "ndims" in sizes else "C")
