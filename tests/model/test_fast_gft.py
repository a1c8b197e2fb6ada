import galois
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ringldpc import AbelianGroup, Code, InputError, load_code
from ringldpc.fast import GaloisFourier, GftEncoder
from ringldpc.model.algebra import gf2
from support import EXPECTED, random_bits, seeds

ODD_CYCLIC = [name for name in EXPECTED if load_code(name).lift.size % 2]


def random_code(size, shape, seed, density=0.3):
    chosen = np.random.default_rng(seed).random((*shape, size)) < density
    return Code(AbelianGroup((size,)), shape, np.argwhere(chosen))


@st.composite
def quasi_cyclic_codes(draw):
    """Blocks of any weight, so that the ranks differ from one frequency to the next."""
    rows = draw(st.integers(1, 3))
    shape = rows, rows + draw(st.integers(1, 3))
    size = draw(st.sampled_from([1, 3, 5, 7, 9, 15, 21, 23]))
    return random_code(size, shape, draw(seeds), draw(st.sampled_from([0.05, 0.2, 0.5])))


def lifted(lift, first_rows):
    return np.block([[lift.matrix(entry) for entry in row] for row in first_rows])


def times(*matrices):
    """The matrix product, from galois's own scalar arithmetic."""
    product, *others = matrices
    for other in others:
        product = (product[:, :, None] * other[None]).sum(axis=1)
    return product


@pytest.fixture(scope="module")
def form():
    """One small code for the tests that use galois, which is slow to compile each field."""
    form = GaloisFourier(random_code(7, (2, 3), seed=3))
    type(form.alpha).compile("python-calculate")
    yield form
    type(form.alpha).compile("auto")


def vandermonde(form, sign, copies=1):
    size, field = form.code.lift.size, type(form.alpha)
    powers = form.alpha ** (sign * np.outer(range(size), range(size)) % size)
    return field(np.kron(np.eye(copies, dtype=int), np.asarray(powers)))


def test_the_diagonal_form_is_h_transformed_and_permuted(form):
    field, (rows, columns), size = type(form.alpha), form.code.shape, form.code.lift.size
    assert field is galois.GF(8) and form.alpha != 1 and form.alpha**size == 1
    matrix = field(form.code.H.toarray())
    transformed = times(vandermonde(form, -1, rows), matrix, vandermonde(form, 1, columns))

    def pi(blocks):
        return [blocks * (index % size) + index // size for index in range(blocks * size)]

    permuted, expected = field.Zeros((2, *matrix.shape))
    permuted[np.ix_(pi(rows), pi(columns))] = transformed
    for t, block in enumerate(form.diagonal_form):
        expected[t * rows : (t + 1) * rows, t * columns : (t + 1) * columns] = block
    assert np.array_equal(permuted, expected)


def test_ranks_and_the_conjugacy_constraint_match_galois(form):
    blocks = form.diagonal_form
    assert form.ranks == [np.linalg.matrix_rank(block) for block in blocks]
    assert np.array_equal(blocks[2 * np.arange(7) % 7], blocks * blocks)


def test_the_second_vandermonde_matrix_is_the_inverse_of_the_first(form):
    negative, positive = vandermonde(form, -1), vandermonde(form, 1)
    assert np.array_equal(times(negative, positive), np.eye(7))
    assert not np.array_equal(negative, positive)


def test_a_message_is_transformed_by_the_inverse_of_v(form):
    field, v, inverse = type(form.alpha), vandermonde(form, -1), vandermonde(form, 1)
    circulant = field(form.code.lift.qcpm(1))
    message, diagonal = field([[1, 1, 0, 1, 0, 0, 0]]), times(v, circulant, inverse)
    assert np.array_equal(times(message, inverse, diagonal, v), times(message, circulant))
    # With m·V, as the paper has it, the product is by the transpose.
    assert np.array_equal(times(message, v, diagonal, inverse), times(message, circulant.T))
    assert not np.array_equal(times(message, circulant), times(message, circulant.T))


def test_a_class_closes_at_a_power_of_two_and_not_at_a_multiple(form):
    assert form.conjugacy_classes[1] == (1, 2, 4)
    assert next(eta for eta in range(1, 8) if 2**eta % 7 == 1) == 3
    assert next(eta for eta in range(1, 8) if 2 * eta % 7 == 1) == 4


@given(quasi_cyclic_codes())
def test_the_classes_are_the_orbits_of_doubling(code):
    size, classes = code.lift.size, GaloisFourier(code).conjugacy_classes
    assert sorted(t for one in classes for t in one) == list(range(size))
    for one in classes:
        assert [2 * t % size for t in one] == [*one[1:], one[0]]


@given(quasi_cyclic_codes())
def test_the_generator_spans_the_code(code):
    form = GaloisFourier(code)
    generator = lifted(code.lift, form.generator)
    assert form.rank == code.rank
    assert len(form.generator) == code.shape[1] - min(form.ranks)
    assert not code.syndrome(generator).any()
    assert gf2.rank(generator) == code.k


@given(quasi_cyclic_codes())
def test_the_encoder_is_one_to_one_onto_the_code(code):
    encoder, identity = GftEncoder(code), np.eye(code.k, dtype=np.uint8)
    codewords = encoder.encode(identity)
    assert not code.syndrome(codewords).any()
    assert gf2.rank(codewords) == code.k
    assert np.array_equal(encoder.recover(codewords), identity)
    assert encoder.encode(identity[:0]).shape == (0, code.n)


@pytest.mark.parametrize("name", ODD_CYCLIC)
def test_catalogue(name):
    encoder = GftEncoder(name)
    assert encoder.k == int(EXPECTED[name]["k"])
    codeword = encoder.encode(random_bits(1, encoder.k))
    assert codeword.any() and not encoder.code.syndrome(codeword).any()


@pytest.mark.parametrize(
    "orders, shape, phrase",
    [
        ((8,), (1, 2), "even order 8"),
        ((3, 3), (1, 2), "not circulants"),
        ((101,), (1, 2), r"GF\(2\^100\)"),
        ((8191,), (1, 2), "over the limit of 4,096"),
        ((255,), (1, 100), "16,384"),
        ((7,), (1, 1), "k = 0"),
    ],
)
def test_refusals(orders, shape, phrase):
    with pytest.raises(InputError, match=phrase):
        GftEncoder(Code(AbelianGroup(orders), shape, [(0, 0, 0)]))
