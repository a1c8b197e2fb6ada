"""From the entries of a table to circulants, and the other things that those entries may mean."""

from collections.abc import Sequence

import numpy as np

from ...runtime.errors import InputError
from ..algebra.abelian import AbelianGroup
from ..algebra.gf2 import Indices
from ..code import Code
from ..limits import check_size
from .reading import Reading

# From this length on, a pattern in a row of shifts is no accident.
TELLING_LENGTH = 8
_NR_MESSAGE_COLUMNS = (22, 10)
_NR_LARGEST_SIZES = (256, 384, 320, 224, 288, 352, 208, 240)  # one for each lifting set


def circulant_size(stated: set[int], place: str, reading: Reading) -> int | None:
    """Z, from the option or from the one size that is stated in this `place` of the file."""
    if len(stated) != 1 or (reading.z and stated == {reading.take("scale_from")}):
        return reading.z
    (size,) = stated
    if reading.z not in (None, size):
        raise InputError(
            f"`z=` is {reading.z}, but {place} gives Z = {size}. Leave out `z=`, "
            f"or add `scale_from={size}` to scale the shifts."
        )
    if size < 1:
        raise InputError(f"the file gives Z = {size}. A circulant size is 1 or more.")
    return size


def titled_size(stated: set[int], place: str, reading: Reading) -> int | None:
    """As `circulant_size`, for a size that stands apart from the table."""
    size = circulant_size(stated, place, reading)
    if size and not reading.z:
        reading.notice(f"Z = {size} is taken from {place}.")
    return size


def code_from_shifts(
    shape: tuple[int, int], terms: Indices, size: int, reading: Reading, lines: Sequence[int] = ()
) -> Code:
    """Each row of `terms` is a block row, a block column and an entry of 0 or more."""
    check_size(shape[0] * size, shape[1] * size, len(terms) * size)
    terms = terms.astype(np.int64)
    meaning, largest = reading.take("shifts"), reading.take("scale_from")
    if meaning == "masks":
        terms = _from_masks(terms, largest or size)
    elif meaning == "from-1":
        terms = terms[terms[:, 2] > 0] - (0, 0, 1)
    elif meaning is None and largest is None and len(terms):
        _doubt_entries(shape, terms, size, reading)
    if largest is not None:
        if (entry := terms[:, 2].max(initial=0)) >= largest:
            raise InputError(
                f"`scale_from=` is {largest}, but the table holds the shift {entry}. "
                "Give the Z that the table was written for."
            )
        check_size(1, largest)
        terms[:, 2] = terms[:, 2] * size // largest
    terms[:, 2] %= size
    keys = np.sort((terms[:, 0] * shape[1] + terms[:, 1]) * size + terms[:, 2])
    for key in keys[1:][keys[1:] == keys[:-1]][:1]:
        row, column = divmod(key // size, shape[1])
        place = f"entry {column + 1} of " + (f"line {lines[row]}" if lines else f"row {row + 1}")
        raise InputError(f"{place} has the shift {key % size} twice, mod {size}. List each once.")
    if reading.is_transposed(shape):
        shape, terms = (shape[1], shape[0]), terms[:, [1, 0, 2]]
    return Code(AbelianGroup((size,)), shape, terms, reading.name)


def doubt_negatives(negatives: np.ndarray, reading: Reading) -> None:
    if len(negatives) and negatives.min() != negatives.max() and not reading.take("shifts"):
        reading.doubt(
            f"both {negatives.max():g} and {negatives.min():g} are read as a zero block. Add Z to "
            f"a shift that is negative or, if all are zero blocks, give `shifts='mod'`."
        )


def _doubt_entries(shape: tuple[int, int], terms: Indices, size: int, reading: Reading) -> None:
    entries, is_full = terms[:, 2], len(terms) == shape[0] * shape[1]
    low, high, over = int(entries.min()), int(entries.max()), entries[entries >= size]
    inner = entries[(terms[:, 0] > 0) & (terms[:, 1] > 0)]  # array codes start with zeros
    # Shifts that all carry the same multiple of Z were not written for a larger Z.
    is_offset = low < high and low // size == high // size
    if is_full and len(over) > 1 and over.min() == high > size and high.bit_count() > 1:
        sign, other = f"{high} alone is over Z", "have it for a zero block. If so, write -1"
    elif high == size and (low > 0 or is_full):
        sign, other = "the largest equals Z", "count from 1. If so, give `shifts='from-1'`"
    elif high >= size and is_full and low == 0 and high > 4 and not (entries & entries - 1).any():
        sign, other = "each is 0 or a power of 2", "be bit masks. If so, give `shifts='masks'`"
    elif high >= size and not is_offset and not _is_nr(shape, size, high):
        sign, other = f"they reach {high}", "be for a larger Z. If so, give that to `scale_from=`"
    elif is_full and 0 < high <= max(min(5, size // 8), 1) and high < size:
        sign, other = f"none is over {high}", "be H itself or a protograph, which have no Z"
    elif is_full and size > 2 and len(inner) >= TELLING_LENGTH and (inner == 0).mean() > 0.5:
        sign, other = "most are 0", "have 0 for a zero block. If so, give `shifts='from-1'`"
    else:
        return
    reading.doubt(
        f"the entries are read as shifts mod Z = {size}, but {sign}, so they may {other}. "
        "If the reading is right, give `shifts='mod'`."
    )


def _is_nr(shape: tuple[int, int], size: int, high: int) -> bool:
    """5G NR defines its shifts mod Z. They lie below the largest Z of their lifting set."""
    tops = [top for top in _NR_LARGEST_SIZES if top % size == 0 and (top // size).bit_count() == 1]
    has_shape = shape[0] >= 4 and shape[1] - shape[0] in _NR_MESSAGE_COLUMNS
    return has_shape and any(top // 2 <= high < top for top in tops)


def _from_masks(terms: Indices, size: int) -> Indices:
    owners, bits = np.nonzero(terms[:, 2:] >> np.arange(31) & 1)
    if bits.max(initial=0) >= size:
        raise InputError(f"a mask has bit {bits.max()} set, but Z is {size}. Check Z.")
    return np.column_stack([terms[owners, :2], bits])
