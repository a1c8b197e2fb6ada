"""The changes to the exponents that a descent tries. Each is a row of exponents, or of KEEP."""

from functools import cache
from itertools import islice, takewhile

import numpy as np

from ..algebra import gf2
from ..algebra.abelian import AbelianGroup
from ..algebra.gf2 import Indices
from ..algebra.polynomials import powers_of_x

KEEP = -1

# In GF(4) the rows sum to zero by chance often enough, and it is worth only two bits.
_LEAST_DEGREE = 3
_DRAWS_FOR_A_START = 64


class SingleMoves:
    """Every change of one exponent, in a random order."""

    def __init__(self, lift: AbelianGroup, count: int, random: np.random.Generator) -> None:
        self.size = count * lift.size
        self._elements, self._values = np.divmod(random.permutation(self.size), lift.size)

    def take(self, exponents: Indices, numbers: Indices) -> Indices:
        moves = np.full((len(numbers), len(exponents)), KEEP)
        moves[np.arange(len(numbers)), self._elements[numbers]] = self._values[numbers]
        return moves


class RedundantMoves:
    """Changes among the exponents that make s more checks redundant, so that k grows by s.

    If 2ˢ − 1 divides a factor of H, a character sends each exponent d to αᵈ in GF(2ˢ). If the rows
    then sum to zero, H loses a rank at that character and at each of its s conjugates. The sum is
    linear in the αᵈ, and every nonzero element is some αᵈ. So any solution without a zero will do.
    """

    def __init__(self, lift: AbelianGroup, layout: Indices, random: np.random.Generator) -> None:
        self._lift, self._random = lift, random
        self._degree, factor = _largest_field(lift)
        self._units = 2**self._degree - 1
        self._stride = int(np.prod(lift.orders[factor + 1 :]))
        count = layout.shape[1]
        sums = np.zeros((count, count), np.uint8)
        sums[np.arange(count), layout] = 1
        self._basis = gf2.from_ints(list(gf2.null_space(sums).values()), count).astype(np.int64)
        self.size = len(self._basis) * self._units
        self._order = random.permutation(self.size)

    def start(self) -> Indices | None:
        """Random exponents of this kind, or None if H and the rows leave too little choice."""
        freedom, count = self._basis.shape
        if self._degree < _LEAST_DEGREE or 2 * freedom < count:
            return None
        for _ in range(_DRAWS_FOR_A_START):
            scales = self._random.integers(self._units + 1, size=(freedom, 1))
            values = np.bitwise_xor.reduce(scales * self._basis)
            if values.all():
                return self._exponents_of(values)
        return None

    def take(self, exponents: Indices, numbers: Indices) -> Indices:
        """Each move adds a multiple of one basic solution, and gives all the exponents."""
        solutions, scales = np.divmod(self._order[numbers], self._units)
        added = self._basis[solutions] * (scales[:, None] + 1)
        values = _powers(self._degree)[self._residues(exponents)] ^ added
        moves = np.where(added > 0, self._exponents_of(values), exponents)
        return moves[values.all(axis=1)]

    def _residues(self, exponents: Indices) -> Indices:
        return exponents // self._stride % self._units

    def _exponents_of(self, values: Indices) -> Indices:
        """Exponents with these images. What the character does not see of them is random."""
        drawn = self._random.integers(self._lift.size, size=values.shape)
        return drawn + self._stride * (_logarithms(self._degree)[values] - self._residues(drawn))


def _largest_field(lift: AbelianGroup) -> tuple[int, int]:
    """The largest s for which 2ˢ − 1 divides a factor of H, and that factor's place."""
    return max(
        (degree, factor)
        for factor, order in enumerate(lift.orders)
        for degree in range(1, order.bit_length() + 1)
        if order % (2**degree - 1) == 0
    )


@cache
def _powers(degree: int) -> Indices:
    """The powers of x modulo the first primitive polynomial. galois takes seconds to import."""
    modulus, powers = 2**degree - 1, [1]
    while len(powers) < 2**degree - 1:
        modulus += 2
        powers = [1, *takewhile(lambda power: power != 1, islice(powers_of_x(modulus), 1, None))]
    return np.array(powers)


@cache
def _logarithms(degree: int) -> Indices:
    """Zero has none, and gets 0."""
    return np.concatenate([[0], np.argsort(_powers(degree))])
