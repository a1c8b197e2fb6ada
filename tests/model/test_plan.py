import hashlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ringldpc
from ringldpc import AbelianGroup, Code, InputError
from ringldpc.model.algebra import gf2, ring
from ringldpc.model.encoding.runs import runs
from support import (
    EXPECTED,
    SAMPLE_CODES,
    block_codes,
    ccsds_generator,
    designed_codes,
    lifts,
    named_code,
    random_bits,
    ring_product,
    seeds,
    wifi_vectors,
)


def matrix_code(matrix):
    terms = np.argwhere(matrix[:, :, None])
    return Code(AbelianGroup((1,)), matrix.shape, terms)


@st.composite
def matrices_of_any_rank(draw):
    rows, seed = draw(st.integers(1, 150)), draw(seeds)
    columns, rank = rows + draw(st.integers(1, 40)), draw(st.integers(0, rows))
    sparse = np.random.default_rng(seed).random((rank, columns)) < draw(st.floats(0.02, 0.5))
    return matrix_code(gf2.matmul(random_bits(seed, rows, rank), sparse))


def assert_systematic(encoder, messages):
    codewords = encoder.encode(messages)
    assert not encoder.code.syndrome(codewords).any()
    assert (codewords[:, encoder.message_positions] == messages).all()


@given(lifts, seeds)
def test_the_pseudo_inverse(lift, seed):
    element = random_bits(seed, lift.size)
    inverse = ring.pseudo_inverse(lift, element)
    unity = ring_product(lift, element, inverse)
    assert (ring_product(lift, unity, inverse) == inverse).all()
    lost = lift.size - gf2.rank(np.linalg.matrix_power(lift.matrix(element), 16) % 2)
    assert ring.lost_dimensions(lift, element, lift.size) == lost
    product = ring.one(lift)
    for factor in ring.inverse_factors(lift, element):
        product = ring_product(lift, product, factor)
    assert (product == inverse).all()


@settings(max_examples=300)
@given(designed_codes() | block_codes() | matrices_of_any_rank())
def test_random_codes_of_any_rank(code):
    dense = code.H.toarray()
    assert code.rank == gf2.rank(dense)
    encoder = ringldpc.encoder(code)
    assert_systematic(encoder, np.eye(code.k, dtype=np.uint8))
    if gf2.rank(dense[:, code.k :]) == code.rank:
        assert (encoder.message_positions == np.arange(code.k)).all()


@pytest.mark.parametrize("name", [*EXPECTED, *SAMPLE_CODES])
def test_the_catalogue_and_the_samples(name):
    encoder = ringldpc.encoder(named_code(name))
    assert_systematic(encoder, random_bits(1, 70, encoder.k))
    if name.startswith(("wifi", "wimax", "nr")):
        cost = encoder.cost()
        assert cost["dense_products"] == cost["correction_rank"] == cost["table_bits"] == 0


def test_z8_2040_needs_half_of_the_dense_generator():
    encoder = ringldpc.encoder("z8-2040")
    generator = encoder.encode(np.eye(1279, dtype=np.uint8))
    cost = encoder.cost()
    assert cost["dense_generator_xors"] == generator.sum() - 2040
    assert cost["xors"] <= 287_240 // 2


def test_a_staircase_at_the_front_is_used():
    staircase = np.eye(40, dtype=np.uint8) | np.eye(40, k=-1, dtype=np.uint8)
    even_columns = gf2.matmul(staircase[:, :39], random_bits(0, 39, 60))
    encoder = ringldpc.encoder(matrix_code(np.hstack([staircase, even_columns])))
    assert runs(encoder.message_positions) == [[40, 99]] and encoder.cost()["table_bits"] == 0


def test_batches_larger_than_one_chunk():
    assert_systematic(ringldpc.encoder("ex-96"), random_bits(2, 9001, 54))


def test_released_message_positions_do_not_change():
    positions = [runs(ringldpc.encoder(name).message_positions) for name in sorted(EXPECTED)]
    assert hashlib.sha256(repr(positions).encode()).hexdigest()[:16] == "395a30c3d3925777"


def test_the_published_wifi_codewords():
    messages, codewords = wifi_vectors()
    assert (ringldpc.encode(named_code("wifi_648_324.qc"), messages) == codewords).all()


def test_the_published_ccsds_generator():
    generator = ccsds_generator()
    encoded = ringldpc.encode(named_code("ccsds_c2.qc"), generator[:, :7154], whole_blocks=True)
    assert (encoded == generator).all()


@settings(max_examples=100)
@given(designed_codes() | block_codes(), seeds)
def test_the_whole_block_subcode_is_quasi_cyclic(code, seed):
    size = code.lift.size
    try:
        encoder = ringldpc.encoder(code, whole_blocks=True)
    except InputError:
        assert np.bincount(ringldpc.encoder(code).message_positions // size).max() < size
        return
    messages = random_bits(seed, 3, encoder.k)
    assert_systematic(encoder, messages)
    moved = code.lift.add(np.arange(size), seed % size)

    def shifted(frames):
        return frames.reshape(3, -1, size)[:, :, moved].reshape(3, -1)

    assert (encoder.encode(shifted(messages)) == shifted(encoder.encode(messages))).all()


def test_a_code_without_a_message():
    code = matrix_code(np.eye(3, dtype=np.uint8))
    assert ringldpc.info(code)["k"] == 0
    with pytest.raises(InputError, match="k = 0"):
        ringldpc.encoder(code)
