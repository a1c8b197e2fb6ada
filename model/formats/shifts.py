"""From the entries of a table to circulants, and the other things that those entries may mean."""

import numpy as np

from ...runtime.errors import InputError
from ...runtime.progress import notice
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
        notice(f"{reading.name}: Z = {size} is taken from {place}.")
    return size


def code_from_shifts(
    shape: tuple[int, int],
    terms: Indices,
    size: int,
    reading: Reading,
    lines: list[int] | None = None,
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
    _check_distinct(shape, terms, size, lines)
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
    entries = terms[:, 2]
    low, high = int(entries.min()), int(entries.max())
    is_full = len(terms) == shape[0] * shape[1]
    inner = entries[(terms[:, 0] > 0) & (terms[:, 1] > 0)]  # array codes start with zeros
    if high == size and (low > 0 or is_full):
        reading.doubt(
            f"the largest shift equals Z = {size}, and is read as 0, but the shifts may count "
            f"from 1. Give `shifts='from-1'` if they do, or `shifts='mod'` if not."
        )
    elif high >= size and is_full and low == 0 and high > 4 and not (entries & entries - 1).any():
        reading.doubt(
            f"every entry is 0 or a power of 2, and is read as a shift mod Z = {size}, but they "
            f"may be bit masks. Give `shifts='masks'` if they are, or `shifts='mod'` if not."
        )
    elif high >= size:
        # Shifts that all carry the same multiple of Z were not written for a larger Z.
        if not _is_nr(shape, size, high) and not (low // size == high // size and low < high):
            reading.doubt(
                f"shifts of Z = {size} or more, up to {high}, are reduced mod Z. If the table is "
                f"for a larger Z and must be scaled, give `scale_from=` with that Z. "
                f"If it is right to reduce them, give `shifts='mod'`."
            )
    elif is_full and high == 1:
        reading.doubt(
            f"the table holds only 0 and 1, which are read as shifts with Z = {size}. If it is H "
            f"itself, remove Z from the file. If they are shifts, give `shifts='mod'`."
        )
    elif is_full and size > 2 and len(inner) >= TELLING_LENGTH and (inner == 0).mean() > 0.5:
        reading.doubt(
            "most entries are 0 and none is -1, so 0 may stand for a zero block, but it is read "
            "as the identity. Give `shifts='from-1'` for a zero block, or `shifts='mod'`."
        )


def _is_nr(shape: tuple[int, int], size: int, high: int) -> bool:
    """5G NR defines its shifts mod Z. They lie below the largest Z of their lifting set."""
    return (
        shape[0] >= 4
        and shape[1] - shape[0] in _NR_MESSAGE_COLUMNS
        and any(
            top % size == 0 and (top // size).bit_count() == 1 and top // 2 <= high < top
            for top in _NR_LARGEST_SIZES
        )
    )


def _from_masks(terms: Indices, size: int) -> Indices:
    owners, bits = np.nonzero(terms[:, 2:] >> np.arange(31) & 1)
    if bits.max(initial=0) >= size:
        raise InputError(f"a mask has bit {bits.max()} set, but Z is {size}. Check Z.")
    return np.column_stack([terms[owners, :2], bits])


def _check_distinct(
    shape: tuple[int, int], terms: Indices, size: int, lines: list[int] | None
) -> None:
    keys = np.sort((terms[:, 0] * shape[1] + terms[:, 1]) * size + terms[:, 2])
    for key in keys[1:][keys[1:] == keys[:-1]][:1]:
        row, column = divmod(key // size, shape[1])
        place = f"line {lines[row]}" if lines else f"row {row + 1}"
        raise InputError(
            f"entry {column + 1} of {place} has the shift {key % size} twice, "
            f"modulo {size}, and the two would cancel. List each once, or check Z."
        )
