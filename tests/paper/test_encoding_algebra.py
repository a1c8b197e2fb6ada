"""Determinants, zero divisors and circulants, against their definitions."""

import math
from functools import partial, reduce
from itertools import permutations

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import ringldpc
from ringldpc import AbelianGroup, FiniteGroup, GroupRingElement, InputError, paper
from ringldpc.model.algebra import gf2
from support import designed_codes, groups, lifts, random_element, ring_product, seeds


@given(groups, lifts, seeds)
def test_theorems_1_and_11(group, lift, seed):
    w, v = random_element(group, lift, seed), random_element(group, lift, seed + 1)
    assert np.array_equal((w * v).matrix(), gf2.matmul(w.matrix(), v.matrix()))
    assert w.is_unit() == (gf2.rank(w.matrix()) == w.coefficients.size)


@given(st.integers(1, 5), lifts, seeds)
def test_theorems_10_and_12(order, lift, seed):
    w, v = (random_element(FiniteGroup.named(f"Z{order}"), lift, seed + i) for i in range(2))
    flat = AbelianGroup((order, *lift.orders))
    expected = ring_product(flat, w.coefficients.ravel(), v.coefficients.ravel())
    assert np.array_equal((w * v).coefficients.ravel(), expected)


@given(st.sampled_from(["Z1", "Z2", "Z3", "Z4", "Z2xZ2"]).map(FiniteGroup.named), lifts, seeds)
def test_the_determinant_is_the_sum_over_permutations(group, lift, seed):
    w = random_element(group, lift, seed)
    rows, entries = range(group.order), w.rg_matrix()
    times = partial(ring_product, lift)
    terms = [reduce(times, entries[rows, columns]) for columns in permutations(rows)]
    assert np.array_equal(paper.determinant(w), sum(terms) % 2)


@given(groups, lifts, seeds)
def test_the_adjugate(group, lift, seed):
    w = random_element(group, lift, seed)
    scalar = np.kron(np.eye(group.order), lift.matrix(paper.determinant(w)))
    assert np.array_equal(gf2.matmul(w.matrix(), paper.adjugate(w).matrix()), scalar)
    assert w.is_unit() == (gf2.rank(scalar.astype(np.uint8)) == len(scalar))


@given(designed_codes())
def test_case_2_spans_the_code(code):
    w = code.design.element
    assume(code.design.keeps_whole_rows and not w.is_unit())
    parts = paper.case2(code)
    assert parts.u.coefficients.any() and not (w * parts.u).coefficients.any()
    assert np.array_equal(
        gf2.matmul(w.matrix()[list(parts.rows)], parts.C), np.eye(len(parts.rows))
    )
    assert len(parts.generator) == gf2.rank(parts.generator) == code.k
    assert not code.syndrome(parts.generator).any()


@pytest.mark.slow
def test_case_2_at_full_size():
    code = ringldpc.load_code("c1")
    generator = paper.case2(code).generator
    assert len(generator) == gf2.rank(generator) == 1031 and not code.syndrome(generator).any()


@given(st.lists(st.integers(-4, 4), min_size=1, max_size=7), st.integers(2, 36))
def test_theorem_15(row, modulus):
    # The determinant is small enough for floating point to give it exactly.
    determinant = round(np.linalg.det([np.roll(row, shift) for shift in range(len(row))]))
    assert paper.is_invertible_circulant(row, modulus) == (math.gcd(determinant, modulus) == 1)


@given(st.integers(1, 200), st.sampled_from([2, 3, 4, 9]))
def test_theorem_16(n, q):
    assume(math.gcd(n, q) == 1)
    # Each factor has one orbit of the primitive roots, under the map x ↦ x^q, as its roots.
    roots = (i for i in range(n) if math.gcd(i, n) == 1)
    orbits = {frozenset(i * pow(q, j, n) % n for j in range(n)) for i in roots}
    assert paper.cyclotomic_factors(n, q) == (len(orbits), *set(map(len, orbits)))


@given(st.sampled_from([(3, 7), (4, 15), (5, 6), (1, 3)]), seeds)
def test_the_circulant_of_proposition_3(sizes, seed):
    group, lift = FiniteGroup.named(f"Z{sizes[0]}"), AbelianGroup(sizes[1:])
    w, v = random_element(group, lift, seed), random_element(group, lift, seed + 1)
    product = ring_product(AbelianGroup((math.prod(sizes),)), *map(paper.circulant_row, (w, v)))
    assert np.array_equal(paper.circulant_row(w * v), product)
    assert paper.is_invertible_circulant(paper.circulant_row(w)) == w.is_unit()


def element(name):
    return ringldpc.load_code(name).design.element


def zero(group, size):
    return GroupRingElement.from_exponents(FiniteGroup.named(group), AbelianGroup((size,)), [])


@pytest.mark.parametrize(
    ("call", "phrase"),
    [
        (lambda: paper.zero_divisor(element("unit-60")), "w is a unit"),
        (lambda: paper.zero_divisor(zero("Z3", 4095)), "limited to"),
        (lambda: paper.case2(ringldpc.load_code("c4")), "whole block rows"),
        (lambda: paper.case2(ringldpc.load_code("ex-21"), element("ex-21")), "w·u = 0"),
        (lambda: paper.determinant(zero("Z33", 2)), "limited to"),
        (lambda: paper.circulant_row(zero("Z3", 6)), "coprime"),
        (lambda: paper.is_invertible_circulant([1], 1), "2 or more"),
        (lambda: paper.is_invertible_circulant([]), "Give 1 to"),
        (lambda: paper.is_invertible_circulant([0.5]), "whole numbers"),
        (lambda: paper.cyclotomic_factors(6, 2), "coprime"),
    ],
)
def test_refusals(call, phrase):
    with pytest.raises(InputError, match=phrase):
        call()
