"""The largest matrix that ringldpc takes. Readers check it before they allocate."""

from .errors import InputError

MAX_LENGTH = 131_072
MAX_CHECKS = 131_072
MAX_ONES = 8_388_608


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
