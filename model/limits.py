"""The largest matrix that ringldpc takes. Readers check it before they allocate."""

from ..runtime.errors import InputError
from ..runtime.files import MAX_FILE_BYTES

MAX_LENGTH = 131_072
MAX_CHECKS = 131_072
MAX_ONES = 8_388_608
MAX_LINES = 2 * (MAX_LENGTH + MAX_CHECKS)  # an alist, with room for wrapped lines
MAX_ARRAY_BYTES = 512 * 2**20  # one array of a compressed file, once unpacked


def check_size(checks: int, length: int, ones: int = 0) -> None:
    for count, limit, what in (
        (length, MAX_LENGTH, "columns"),
        (checks, MAX_CHECKS, "rows"),
        (ones, MAX_ONES, "ones"),
    ):
        if count > limit:
            raise InputError(
                f"H would have {count:,} {what}, over the limit of {limit:,}. Use a smaller code."
            )


def check_array_size(size: int) -> None:
    if size > MAX_ARRAY_BYTES:
        raise InputError(
            f"an array in the file is over the limit of {MAX_ARRAY_BYTES >> 20} MB. "
            "Save H as a sparse matrix."
        )


def check_written_size(size: int, what: str, other_format: str) -> None:
    """Refuse to write a file that would be too large to read again."""
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{what} would be over the limit of {MAX_FILE_BYTES >> 20} MB for a file. "
            f"Export to {other_format} instead."
        )
