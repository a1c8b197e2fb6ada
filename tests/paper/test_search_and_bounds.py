"""The S2 search, the structure of groups and the bounds, against brute force."""

import math
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ringldpc import AbelianGroup, InputError, paper
from ringldpc.model.algebra.structure import automorphisms
from ringldpc.model.construct.backtrack import Backtrack
from ringldpc.model.construct.sets import KINDS
from support import lifts


def by_definition(orders, elements, kind):
    def add(left, right):
        return tuple((x + y) % order for x, y, order in zip(left, right, orders, strict=True))

    sums = [add(*pair) for pair in combinations(elements, 2)]
    doubles = [add(element, element) for element in elements]
    listed = sums + {"plain": [], "modified": list(set(doubles)), "sidon": doubles}[kind]
    return len(set(listed)) == len(listed)


def largest_by_brute_force(orders, kind):
    everything = list(np.ndindex(orders))
    sets, size = [everything[:1]], 0
    while sets:
        longer = ([*old, new] for old in sets for new in everything if new > old[-1])
        sets, size = [one for one in longer if by_definition(orders, one, kind)], size + 1
    return size


@given(lifts, st.sampled_from(KINDS), st.data())
def test_the_set_test(lift, kind, data):
    elements = data.draw(st.sets(st.sampled_from(list(np.ndindex(lift.orders))), min_size=1))
    assert paper.is_s2_set(lift, elements, kind) == by_definition(lift.orders, elements, kind)


@pytest.mark.parametrize("kind", KINDS)
def test_the_search_and_the_bounds_in_every_small_group(kind):
    for lift in (group for order in range(1, 17) for group in paper.abelian_groups(order)):
        found, bounds = paper.find_s2_set(lift, kind=kind), paper.bounds(lift, rows=1)
        assert found["complete"] and found["size"] == largest_by_brute_force(lift.orders, kind)
        assert by_definition(lift.orders, [np.atleast_1d(x) for x in found["set"]], kind)
        assert found["size"] <= bounds["sidon_set" if kind == "sidon" else "s2_set"]


@pytest.mark.parametrize("orders", [(37,), (6, 6), (2, 2, 2, 4), (3, 3, 3)])
@pytest.mark.parametrize("kind", KINDS)
def test_rejecting_isomorphs_saves_nodes_and_loses_nothing(orders, kind):
    quick, plain = (Backtrack(AbelianGroup(orders), kind, 12, reject) for reject in (True, False))
    while not quick.advance(1000):  # many short slices: the search resumes where it stopped
        pass
    assert plain.advance(10**12)
    assert quick.best == plain.best and quick.nodes <= plain.nodes
    assert plain.nodes < 100 or quick.nodes < plain.nodes / 4


def test_a_search_out_of_time_returns_its_best(caplog):
    for found in (paper.find_s2_set(500, time_limit=0), paper.smallest_s2_group(14, time_limit=0)):
        assert not found["complete"] and found["size"] > 8
        assert paper.is_s2_set(found["lift"], found["set"])
    assert "stopped at its limit" in caplog.text


@pytest.mark.parametrize(
    ("orders", "count"), [((12,), 4), ((2, 2, 2), 168), ((4, 2), 8), ((1,), 1)]
)
def test_automorphisms(orders, count):
    lift = AbelianGroup(orders)
    table = lift.add(np.arange(lift.size)[:, None], np.arange(lift.size))
    maps = automorphisms(lift, 1000)
    assert len({tuple(image) for image in maps}) == count
    for image in maps:
        assert sorted(image) == list(range(lift.size))
        assert np.array_equal(image[table], table[image][:, image])


@pytest.mark.parametrize(("order", "count"), [(1, 1), (16, 5), (30, 1), (72, 6), (144, 10)])
def test_theorem_6(order, count):
    def solutions(lift):  # how many x have d·x = 0, for each d, tells Abelian groups apart
        return tuple((lift.scale(np.arange(order), d) == 0).sum() for d in range(order))

    found = paper.abelian_groups(order)
    assert {lift.size for lift in found} == {order}
    assert len(set(map(solutions, found))) == len(found) == count


@given(st.lists(st.integers(1, 9), min_size=1, max_size=3))
def test_theorem_7_is_solved_for_k(orders):
    lift = AbelianGroup(orders)
    index = lift.size // np.count_nonzero(lift.scale(np.arange(lift.size), 2) == 0)
    allowed = [k for k in range(99) if lift.size * (index + 1) >= index * (k * k - 3 * k + 2)]
    assert paper.s2_bound(orders) == max(allowed)


def test_proposition_2():
    def free_of_four_cycles(row):
        code = paper.dispersion_code([[0] * len(row), row], 4, powers=True, check=False)
        return paper.row_constraints(code)[1]

    widths = [n for n in range(1, 5) if any(map(free_of_four_cycles, product(range(3), repeat=n)))]
    assert max(widths) == paper.bounds(3, rows=2)["any_array_columns"]


def test_every_listed_shape_can_be_built():
    shapes = paper.code_shapes(21, 5)
    assert len(shapes) == 35
    for shape in shapes:
        own = min(shape["columns"], 5)
        code = paper.s2_code(
            21, [0, 1, 4, 14, 16], rows=shape["rows"], columns=own, mirror=shape["columns"] - own
        )
        assert code.n == shape["length"] and code.k >= round(shape["design_rate"] * code.n)


def test_lifting_degrees():
    fields = [(p, p**e - 1) for p in range(2, 61) for e in range(1, 7) if p**e in range(3, 61)]
    fields = [(p, degree) for p, degree in fields if all(p % d for d in range(2, p))]
    chains = [[field] for field in fields]
    for chain in chains:
        size = math.prod(degree for _, degree in chain)
        chains += [[*chain, field] for field in fields if size * field[1] < 60]
    for family, keep in {
        "field": lambda chain: len(chain) == 1,
        "product": lambda chain: True,
        "distinct-primes": lambda chain: len(dict(chain)) == len(chain),
    }.items():
        degrees = {math.prod(degree for _, degree in chain) for chain in filter(keep, chains)}
        assert paper.lifting_degrees(60, family) == sorted(degrees)


@pytest.mark.parametrize(
    ("call", "phrase"),
    [
        (lambda: paper.find_s2_set(4096), "limited to 2,048"),
        (lambda: paper.find_s2_set(10, 0), "1 or more"),
        (lambda: paper.find_s2_set(10, kind="odd"), "plain, modified, sidon"),
        (lambda: paper.find_s2_set(10, time_limit=math.nan), "time limit"),
        (lambda: paper.find_s2_set("4y4"), "4x4x8"),
        (lambda: paper.smallest_s2_group(100), "smaller size"),
        (lambda: paper.bounds(10**12), "at most 131,072"),
        (lambda: paper.bounds(7, rows=9), "1 to 4 rows"),
        (lambda: paper.code_shapes(7, 9), "Theorem 7"),
        (lambda: paper.lifting_degrees(10**9), "out of range"),
        (lambda: paper.abelian_groups(0), "out of range"),
        (lambda: paper.semidirect_product([1009], [1], 3), "1 to 512"),
    ],
)
def test_refusals(call, phrase):
    with pytest.raises(InputError, match=phrase):
        call()
