from functools import reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ringldpc import AbelianGroup, FiniteGroup, GroupRingElement, InputError
from ringldpc.model.algebra import gf2, integers, polynomials
from support import groups, lifts, random_bits, random_element, ring_product, seeds


def galois_rank(matrix):
    import galois

    return np.linalg.matrix_rank(galois.GF2(matrix))


@given(lifts)
def test_qcpm_is_a_kronecker_product_of_circulants(lift):
    for index in range(lift.size):
        element = lift.element(index)
        assert lift.psi(element) == index
        factors = [
            np.roll(np.eye(order, dtype=int), shift, axis=1)
            for order, shift in zip(lift.orders, element, strict=True)
        ]
        assert (lift.qcpm(index) == reduce(np.kron, factors)).all()


def test_psi_is_row_major_and_reduces():
    assert AbelianGroup((3, 3, 4)).psi((1, 5, -1)) == 12 + 2 * 4 + 3


def test_named_groups_obey_their_presentations():
    d8, q8 = FiniteGroup.named("D8").table, FiniteGroup.named("Q8").table
    r, s = 1, 4
    assert d8[r, s] == 5 and d8[s, s] == 0 and d8[d8[s, r], s] == 3
    minus_one, i, j, k = 1, 2, 4, 6
    assert q8[i, i] == q8[j, j] == q8[k, k] == q8[q8[i, j], k] == minus_one


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ([[0, 1], [1]], "each row"),
        ([[0, 1], [0, 1]], "column"),
        ([[0, 1, 2], [2, 0, 1], [1, 2, 0]], "associative"),
    ],
)
def test_a_table_must_be_a_group(table, cause):
    with pytest.raises(InputError, match=cause):
        FiniteGroup(table)


def test_the_identity_of_a_table_need_not_come_first():
    group = FiniteGroup([[1, 0], [0, 1]])
    assert group.identity == 1 and group.inverses.tolist() == [0, 1]


@given(groups, lifts, seeds)
def test_product_and_transpose_match_their_matrices(group, lift, seed):
    left, right = random_element(group, lift, seed), random_element(group, lift, seed + 1)
    assert ((left * right).matrix() == left.matrix().astype(int) @ right.matrix() % 2).all()
    assert (left.transpose().matrix() == left.matrix().T).all()
    assert ((left + right).matrix() == left.matrix() ^ right.matrix()).all()


@given(groups, lifts, seeds)
def test_units_are_the_elements_of_full_rank(group, lift, seed):
    element = random_element(group, lift, seed)
    assert element.is_unit() == (galois_rank(element.matrix()) == element.coefficients.size)
    if element.is_unit():
        assert element * element.inverse() == element.inverse() * element == element.one()


def test_a_zero_divisor_has_no_inverse():
    element = GroupRingElement.from_exponents(
        FiniteGroup.named("Z3"), AbelianGroup((7,)), [1, 2, 4]
    )
    with pytest.raises(InputError, match="zero divisor"):
        element.inverse()


@given(seeds)
def test_null_space_agrees_with_galois(seed):
    matrix = gf2.matmul(random_bits(seed, 12, 7), random_bits(seed + 1, 7, 19))
    basis = gf2.from_ints(list(gf2.null_space(matrix).values()), 19)
    assert galois_rank(basis) == len(basis) == 19 - galois_rank(matrix)
    assert not gf2.matmul(matrix, basis.T).any()


@given(lifts, seeds)
def test_convolve_is_the_product_by_its_definition(lift, seed):
    left, *others = random_bits(seed, 3, lift.size)
    expected = [ring_product(lift, left, right) for right in others]
    assert np.array_equal(lift.convolve(left, others[0]), expected[0])
    assert np.array_equal(lift.convolve(left, np.array(others)), expected)


def test_convolve_rounds_rightly_where_its_sums_are_largest():
    ones = np.ones(3**11, np.uint8)
    assert AbelianGroup(ones.shape).convolve(ones, ones).all()


@given(st.integers(1, 2**40), st.integers(0, 2**40))
def test_the_gcd_agrees_with_galois(left, right):
    import galois

    expected = galois.gcd(*(galois.Poly([*map(int, f"{one:b}")]) for one in (left, right)))
    found = polynomials.gcd(gf2.from_int(left, left.bit_length()), gf2.from_int(right, 41))
    assert gf2.to_int(found) == int(expected)


@given(st.integers(2, 10**6))
def test_number_theory_agrees_with_galois(number):
    import galois

    assert integers.factorize(number) == dict(zip(*galois.factors(number), strict=True))
    assert integers.totient(number) == galois.euler_phi(number)
