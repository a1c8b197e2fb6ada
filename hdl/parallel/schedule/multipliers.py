"""Three circuits for a dense product: by the group FFT, by a chain of sparse ones, or directly."""

import math
from collections.abc import Callable
from functools import reduce
from operator import itemgetter

import numpy as np

from ....model.algebra import gf2, ring
from ....model.algebra.abelian import AbelianGroup
from ....model.algebra.gf2 import Bits
from ....model.algebra.integers import factorize, multiplicative_order
from ....model.plan.steps import Divide
from ....runtime.arguments import flag
from ....runtime.errors import InputError
from ....runtime.progress import progress
from ...logic.sharing import Row, matrix_rows
from .axes import Axis, join_short_axes, split_group
from .xor_graph import Circuit, Wire, XorGraph

_JOINED_LENGTH = 35  # axes are also tried as one, up to this many points
# Sharing brings a dense matrix down to about this many of its ones for each LUT.
ONES_PER_LUT = 7
# Estimates are rough, so a circuit that is quick to build is always tried.
_ALWAYS_TRIED_LUTS = 5000


def shifted_rows(lift: AbelianGroup, element: Bits) -> list[Row]:
    """The rows of an element's matrix."""
    table = lift.add(np.arange(lift.size)[:, None], np.flatnonzero(element))
    return [tuple(row) for row in np.sort(table).tolist()]


def direct(lift: AbelianGroup, step: Divide) -> Circuit:
    return _matrix_circuit(shifted_rows(lift, step.inverse), lift.size)


def chain(lift: AbelianGroup, step: Divide) -> Circuit:
    graph = XorGraph(lift.size)
    wires: list[Wire] = list(range(lift.size))
    for factor in ring.inverse_factors(lift, step.divisor):
        wires = graph.sums(wires, shifted_rows(lift, factor))
    return graph.pack(wires)


def fft(lift: AbelianGroup, step: Divide) -> Circuit:
    axes, listing = split_group(lift)
    joined = join_short_axes(axes, _JOINED_LENGTH)
    matrix = lift.matrix(step.inverse)[np.ix_(listing, listing)]
    choices = [axes, joined] if len(joined) < len(axes) else [axes]
    return min((_transformed(one, matrix, listing) for one in choices), key=_cost)


def _transformed(axes: list[Axis], matrix: Bits, listing: np.ndarray) -> Circuit:
    """Forward along each axis, a small product for each class, and back along each axis."""
    whole, graph = reduce(Axis.join, axes), XorGraph(len(listing))
    grid = listing.astype(object).reshape([len(axis.parts) for axis in axes])

    def along_axes(matrices: list[Bits]) -> None:
        for index, square in enumerate(matrices):
            circuit = _matrix_circuit(matrix_rows(square), len(square))
            lines = np.moveaxis(grid, index, -1)
            for line in np.ndindex(lines.shape[:-1]):
                lines[line] = graph.place(circuit, lines[line].tolist())

    along_axes([axis.forward for axis in axes])
    diagonal = gf2.matmul(gf2.matmul(whole.forward, matrix), whole.backward)
    points = grid.reshape(-1)
    for part in np.unique(whole.parts):
        members = np.flatnonzero(whole.parts == part)
        rows = matrix_rows(diagonal[np.ix_(members, members)])
        points[members] = graph.shared_sums(points[members].tolist(), rows)
    along_axes([axis.backward for axis in axes])
    return graph.pack(points[np.argsort(listing)].tolist())


def _matrix_circuit(rows: list[Row], inputs: int) -> Circuit:
    graph = XorGraph(inputs)
    return graph.pack(graph.shared_sums(range(inputs), rows))


def _cost(circuit: Circuit) -> tuple[int, int]:
    return len(circuit.gates), circuit.depth


_BUILDERS: dict[str, Callable[[AbelianGroup, Divide], Circuit]] = {
    "fft": fft,
    "chain": chain,
    "direct": direct,
}


def check_multiplier(lift: AbelianGroup, multiplier: str | None) -> None:
    if multiplier == "fft" and lift.size % 2 == 0:
        raise InputError(
            f"there is no FFT over {lift}: its order {lift.size} is even, and characteristic "
            f"2 has no root of unity of order 2. Use {flag('multiplier')} chain or direct."
        )


def estimates(lift: AbelianGroup, step: Divide, multiplier: str | None) -> dict[str, int]:
    """Rough LUT counts of the circuits that `multiplier` allows, without building any."""
    size = lift.size
    factors = ring.inverse_factors(lift, step.divisor)
    found = {
        "direct": size * int(step.inverse.sum()) // ONES_PER_LUT,
        "chain": size * sum(int(factor.sum()) - 1 for factor in factors) // 3,
    }
    if size % 2:
        orders = [p**times for order in lift.orders for p, times in factorize(order).items()]
        block = math.prod(multiplicative_order(2, order) for order in orders)
        found["fft"] = size * (sum(orders) + block // 2) // ONES_PER_LUT
    return {multiplier: found[multiplier]} if multiplier else found


def cheapest(lift: AbelianGroup, step: Divide, multiplier: str | None) -> tuple[str, Circuit]:
    """The circuit with the fewest LUTs, and its name. Only likely winners are built."""
    built: dict[str, Circuit] = {}
    for name, guess in sorted(estimates(lift, step, multiplier).items(), key=itemgetter(1)):
        if guess <= _ALWAYS_TRIED_LUTS or all(guess < len(one.gates) for one in built.values()):
            progress(f"building a dense product: {name}")
            built[name] = _BUILDERS[name](lift, step)
    return min(built.items(), key=lambda named: _cost(named[1]))
