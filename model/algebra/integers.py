"""Small number theory. galois has all this, but takes seconds to import."""

from ...runtime.errors import InputError

MAX_NUMBER = 2**31 - 1


def factorize(number: int) -> dict[int, int]:
    """Each prime factor, with its multiplicity.

    >>> factorize(360)
    {2: 3, 3: 2, 5: 1}
    """
    if not 1 <= number <= MAX_NUMBER:
        raise InputError(f"{number} is out of range. Use a number from 1 to {MAX_NUMBER:,}.")
    factors: dict[int, int] = {}
    prime = 2
    while prime * prime <= number:
        while number % prime == 0:
            factors[prime] = factors.get(prime, 0) + 1
            number //= prime
        prime += 1
    if number > 1:
        factors[number] = 1
    return factors


def is_prime(number: int) -> bool:
    return number > 1 and factorize(number) == {number: 1}


def is_prime_power(number: int) -> bool:
    return number > 1 and len(factorize(number)) == 1


def require_field_order(q: int) -> None:
    if not is_prime_power(q):
        raise InputError(
            f"there is no field GF({q}): q must be a prime power. Use one such as 7, 8 or 9."
        )


def totient(number: int) -> int:
    for prime in factorize(number):
        number -= number // prime
    return number


def multiplicative_order(base: int, modulus: int) -> int:
    """The least d > 0 with baseᵈ = 1. The base must be coprime to the modulus."""
    order = totient(modulus)
    for prime in factorize(order):
        while order % prime == 0 and pow(base, order // prime, modulus) == 1:
            order //= prime
    return order
