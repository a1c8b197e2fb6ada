"""The constructions, against their definitions."""

from dataclasses import replace
from itertools import combinations, product

import galois
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ringldpc
from ringldpc import InputError, paper
from ringldpc.model.algebra import gf2
from support import designed_codes, groups

slow = pytest.mark.slow  # galois compiles for seconds in each new characteristic


def has_four_cycles(code):
    matrix = code.H.astype(int)
    return np.triu((matrix @ matrix.T).toarray(), 1).max() > 1


@pytest.mark.parametrize(
    ("group", "prime"), [("Z2", 2), ("D6", 2), ("Z2xZ2", 3), ("Z3", 5), ("Z2", 7)]
)
def test_powers_of_a_prime(group, prime):
    code = paper.prime_power_code(group, prime)
    assert code.lift.size == prime ** code.shape[0] - 1
    assert paper.row_constraints(code) == (True, True) and not has_four_cycles(code)


def matrices(q):
    rows = st.integers(1, 4).map(lambda n: st.lists(st.integers(0, q - 1), min_size=n, max_size=n))
    return rows.flatmap(lambda row: st.lists(row, min_size=1, max_size=3))


@pytest.mark.parametrize("q", [2, 8, pytest.param(9, marks=slow)])
@given(data=st.data())
def test_dispersion_follows_its_definition(q, data):
    field = galois.GF(q)
    matrix, alphas = field(data.draw(matrices(q))), field.primitive_element ** np.arange(q - 1)
    multiples = np.array(matrix[:, None, :] * alphas[:, None])
    code = paper.dispersion_code(matrix, q, check=False)
    locations = multiples[..., None] == np.array(alphas)
    assert np.array_equal(code.H.toarray(), locations.reshape(code.checks, code.n))

    holds = [True, True]
    for first, second in combinations(np.ndindex(len(matrix), q - 1), 2):
        holds[first[0] != second[0]] &= (multiples[first] == multiples[second]).sum() <= 1
    assert paper.row_constraints(code) == tuple(holds)
    if all(holds):
        assert not has_four_cycles(paper.dispersion_code(matrix.tolist(), q))
    else:
        with pytest.raises(InputError, match="row constraint"):
            paper.dispersion_code(matrix, q)


def test_theorem_2_is_a_dispersion():
    alpha = galois.GF(16).primitive_element
    code = paper.dispersion_code(alpha ** np.array([1, 2, 4, 8]), 16, "Z2xZ2", rows=2)
    assert code.design == paper.prime_power_code("Z2xZ2", rows=2).design


@pytest.mark.parametrize(
    ("q", "m"),
    [(2, 2), (2, 3), (2, 6), (4, 3), *(pytest.param(*x, marks=slow) for x in [(3, 4), (9, 3)])],
)
def test_singer_sets(q, m):
    v, k, repeats = ((q**power - 1) // (q - 1) for power in (m, m - 1, m - 2))
    for members in (paper.singer_by_trace(q, m), paper.singer_by_recurrence(q, m)):
        differences = [(d - e) % v for d, e in product(members, repeat=2)]
        assert np.bincount(differences, minlength=v).tolist() == [k] + [repeats] * (v - 1)
        assert paper.difference_set_parameters(v, members) == (v, k, repeats)


def test_the_recurrence_of_the_traces_gives_the_same_set():
    field = galois.GF(32)
    start = (field.primitive_element ** np.arange(5)).field_trace().tolist()
    polynomial = field.irreducible_poly.coeffs.tolist()
    assert paper.singer_by_recurrence(2, 5, polynomial, start) == paper.singer_by_trace(2, 5)


@pytest.mark.parametrize("method", ["trace", "recurrence"])
@pytest.mark.parametrize("lift", [None, 31])
def test_singer_codes(method, lift):
    code = paper.singer_code(4, method=method, lift=lift, mirror=5)
    assert code.n == 10 * (lift or 21) and not has_four_cycles(code)


@given(groups, st.data())
def test_theorem_3(group, data):
    members = data.draw(st.sets(st.integers(0, group.order - 1), min_size=1))
    matrix = np.isin(group.quotients, list(members)).astype(int)
    square, size = matrix @ matrix.T, len(members)
    repeats = square[0, 1]
    holds = np.array_equal(square, (size - repeats) * np.eye(group.order) + repeats)
    expected = (group.order, size, repeats) if holds else None
    assert paper.difference_set_parameters(group, members) == expected


@given(groups, st.sampled_from([(73,), (2, 50), (3, 3, 11)]))
def test_theorem_8_with_a_set_from_the_search(group, lift):
    assert not has_four_cycles(paper.s2_code(lift, group=group))


@given(designed_codes())
def test_a_subarray_is_refused_just_when_it_has_four_cycles(code):
    bare = ringldpc.Code(code.lift, code.shape, code.terms)
    for source in (code, bare):
        if has_four_cycles(code):
            with pytest.raises(InputError, match="4-cycles"):
                paper.subarray(source)
        else:
            assert np.array_equal(paper.subarray(source).terms, code.terms)


def test_a_shape_means_the_same_with_and_without_g():
    whole = paper.prime_power_code("Z5")
    shape = dict(rows=[3, 1], columns=3, mirror=2, mask=[[1, 0, 1, 1, 1], [1, 1, 1, 0, 1]])
    blocks = whole.H.toarray().reshape(5, 31, 5, 31)[[3, 1]]
    expected = np.concatenate([blocks[:, :, :3], blocks[:, :, :2].swapaxes(1, 3)], axis=2)
    expected = (expected * np.array(shape["mask"])[:, None, :, None]).reshape(62, 155)
    for source in (whole, ringldpc.Code(whole.lift, whole.shape, whole.terms)):
        assert np.array_equal(paper.subarray(source, **shape).H.toarray(), expected)


def test_a_subarray_keeps_a_mask_that_still_fits(caplog):
    masked = paper.prime_power_code("Z3", rows=2, mask=[[1, 0, 1], [1, 1, 1]])
    assert paper.subarray(masked).design == masked.design
    assert paper.subarray(masked, rows=1).design.mask is None and "dropped" in caplog.text


@given(designed_codes().filter(lambda code: len(code.terms)))
def test_the_unit_search_masks_as_little_as_brute_force(code):
    def is_unit(exponents):
        matrix = replace(code.design, exponents=exponents).element.matrix()
        return gf2.rank(matrix) == len(matrix)

    found = paper.subarray(code, unit=True, check=False).design.exponents
    maskings = list(product(*({exponent, None} for exponent in code.design.exponents)))
    assert found in maskings and is_unit(found)
    assert not any(is_unit(other) for other in maskings if other.count(None) < found.count(None))


def test_a_unit_search_out_of_time_still_gives_a_unit(caplog):
    assert paper.prime_power_code("Z6", unit=True, time_limit=0).design.element.is_unit()
    assert "stopped at its limit" in caplog.text


Z2_4 = [(0, 0, 0, 0), (0, 0, 0, 1), (0, 0, 1, 0), (0, 1, 0, 0), (1, 0, 0, 0), (1, 1, 1, 1)]


@pytest.mark.parametrize(
    ("call", "phrase"),
    [
        (lambda: paper.prime_power_code("Z4", 6), "needs a prime"),
        (lambda: paper.prime_power_code("Z32", 3), "over the limit"),
        (lambda: paper.prime_power_code("Z14"), "over the limit"),
        (lambda: paper.prime_power_code("Z4", rows=5), "Keep 1 to 4"),
        (lambda: paper.prime_power_code("Z4", rows=[0, 4]), "from 0 to 3"),
        (lambda: paper.prime_power_code("Z4", row=2), "unknown option"),
        (lambda: paper.prime_power_code("Z4", mask=[[1]]), "4 rows of 4"),
        (lambda: paper.prime_power_code("Z11", unit=True), "limited to"),
        (lambda: paper.singer_code(6), "prime power"),
        (lambda: paper.singer_code(4, "Z4"), "such as Z5"),
        (lambda: paper.singer_code(4, lift=20), "23 or more"),
        (lambda: paper.singer_code(4, method="guess"), "trace or recurrence"),
        (lambda: paper.singer_by_trace(2, 1), "2 or more"),
        (lambda: paper.singer_by_trace(2, 10**9), "over the limit"),
        (lambda: paper.singer_by_recurrence(2, 4, [1, 1, 1, 1, 1]), "not primitive"),
        (lambda: paper.singer_by_recurrence(2, 3, [1, 0, 1]), "4 elements"),
        (lambda: paper.s2_code(11, [0, 1, 2]), r"0 \+ 2 = 1 \+ 1"),
        (lambda: paper.s2_code(11, [0, 11]), "only once"),
        (lambda: paper.s2_code([3, 3], [0, 1]), "one for each factor"),
        (lambda: paper.s2_code([2] * 4, Z2_4, rows=4), "2D must have no repeats"),
        (lambda: paper.s2_code(20, group="Z5"), "room for at most 4"),
        (lambda: paper.s2_code(22, group="Z5"), "holds at most 4"),
        (lambda: paper.dispersion_code([[1, 8]], 8), "from 0 to 7"),
        (lambda: paper.dispersion_code([[1], [1, 2]], 8), "differ in length"),
        (lambda: paper.dispersion_code([[0, 1]], 8, powers=True, unit=True), "Give a group"),
        (lambda: paper.dispersion_code([[0], [1]], 8, "Z1", powers=True), "Give one row"),
        (lambda: paper.dispersion_code(galois.GF(4)([[1]]), 8), r"over GF\(4\)"),
    ],
)
def test_refusals(call, phrase):
    with pytest.raises(InputError, match=phrase):
        call()
