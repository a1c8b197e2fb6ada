"""numba's compiler, with a cache only where one can be kept."""

from collections.abc import Callable
from typing import Any

from numba import njit


def cached_njit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    def compiled(function: Callable[..., Any]) -> Any:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:  # both the install and the user's cache folder are read-only
            return njit(**options)(function)

    return compiled
