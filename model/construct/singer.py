"""Singer difference sets, by the trace (Theorem 4) and by a recurrence (Theorem 5)."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from ...runtime.errors import InputError
from ...runtime.progress import progress
from ..algebra.integers import require_field_order
from .arguments import whole_numbers

MAX_FIELD = 2**17


def singer_modulus(q: int, m: int) -> int:
    """v = (qᵐ − 1)/(q − 1), once the parameters are checked."""
    require_field_order(q)
    if m < 2:
        raise InputError(f"a Singer set needs a degree m of 2 or more, not {m}. Codes use m = 3.")
    if m >= MAX_FIELD.bit_length() or q**m > MAX_FIELD:
        raise InputError(f"GF({q}^{m}) is over the limit of {MAX_FIELD:,}. Use a smaller q or m.")
    return (q**m - 1) // (q - 1)


def singer_by_trace(q: int, m: int = 3) -> list[int]:
    """The i < v = (qᵐ − 1)/(q − 1) for which αⁱ in GF(qᵐ) has trace 0 in GF(q)."""
    modulus = singer_modulus(q, m)
    progress(f"building GF({q**m})")
    import galois

    field = galois.GF(q**m)
    conjugates = np.outer(q ** np.arange(m), np.arange(modulus)) % (field.order - 1)
    traces = np.add.reduce(field.primitive_element**conjugates)
    return np.flatnonzero(traces == 0).tolist()


def singer_by_recurrence(
    q: int,
    m: int = 3,
    polynomial: Sequence[int] | None = None,
    start: Sequence[int] | None = None,
) -> list[int]:
    """The i < v = (qᵐ − 1)/(q − 1) with γᵢ = 0, where γₙ = −(a₁γₙ₋₁ + … + aₘγₙ₋ₘ) over GF(q).

    `polynomial` is 1, a₁, …, aₘ and must be primitive: the default is the first that is. `start` is
    γ₀, …, γₘ₋₁, by default 0, …, 0, 1. Field elements are integers, as galois numbers them.
    """
    modulus = singer_modulus(q, m)
    first = _field_elements([0] * (m - 1) + [1] if start is None else start, m, q, "start")
    if not any(first):
        raise InputError("the start values are all zero, and so would every γ be. Change one.")
    given = None if polynomial is None else _field_elements(polynomial, m + 1, q, "polynomial")
    if given is not None and given[0] != 1:
        raise InputError("the polynomial must be monic. List its leading 1 first.")
    progress(f"building GF({q})")
    recurrence = _Recurrence(q)
    # galois takes over ten seconds to compile its own test of primitivity.
    for taps in [given[1:]] if given else product(range(q), repeat=m):
        if recurrence.is_primitive(taps):
            values = zip(range(modulus), recurrence.states(taps, first), strict=False)
            return [index for index, state in values if state[0] == 0]
    raise InputError(
        f"Theorem 5 needs a primitive polynomial, and {polynomial} is not primitive over GF({q}). "
        "Leave it out to have one found."
    )


def _field_elements(values: Sequence[int], count: int, q: int, what: str) -> tuple[int, ...]:
    entries = whole_numbers(values, f"'{what}'")
    if len(entries) != count or not all(0 <= entry < q for entry in entries):
        raise InputError(f"'{what}' must be {count} elements of GF({q}), each 0 to {q - 1}.")
    return entries


class _Recurrence:
    """Linear recurrences over GF(q), run on plain tables."""

    def __init__(self, q: int) -> None:
        import galois

        elements = galois.GF(q).elements
        self._q = q
        self._times = np.multiply.outer(elements, elements).tolist()
        self._minus = np.subtract.outer(elements, elements).tolist()

    def states(self, taps: Sequence[int], state: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        """(γᵢ, …, γᵢ₊ₘ₋₁) for each i."""
        while True:
            yield state
            value = 0
            for tap, earlier in zip(taps, reversed(state), strict=True):
                value = self._minus[value][self._times[tap][earlier]]
            state = (*state[1:], value)

    def is_primitive(self, taps: Sequence[int]) -> bool:
        """Whether the recurrence passes through every nonzero state."""
        if not taps[-1]:
            return False  # it cannot be run backwards, and might never return
        impulse = (*[0] * (len(taps) - 1), 1)
        steps = enumerate(self.states(taps, impulse))
        period = next(step for step, state in steps if step and state == impulse)
        return period == self._q ** len(taps) - 1
