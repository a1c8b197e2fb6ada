import json

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ringldpc import AbelianGroup, Code, InputError, load_code
from ringldpc.model.algebra import gf2
from ringldpc.model.encoding.choose import choose_encoding
from ringldpc.model.encoding.encoding import Encoding, Systematic
from ringldpc.model.encoding.models import fast_model, golden_codewords
from ringldpc.model.encoding.plain import plain_words
from ringldpc.model.encoding.saved import encoding_from_data, encoding_to_data
from support import block_codes, designed_codes, random_bits, seeds, trimmed, unstructured_codes

KINDS = [{}, {"whole_blocks": True}, {"systematic": False}]


@st.composite
def encodings(draw):
    if draw(st.booleans()):
        code, options = draw(trimmed(designed_codes() | block_codes()))
        return choose_encoding(code, **options)
    code = draw(designed_codes() | block_codes())
    try:
        return choose_encoding(code, **draw(st.sampled_from(KINDS)))
    except InputError:
        assume(False)


def assert_models_agree(encoding, seed=0):
    messages = random_bits(seed, 6, encoding.k)
    plain = plain_words(encoding, messages)
    assert not (encoding.code.H.toarray().astype(int) @ plain.T % 2).any()
    assert np.array_equal(fast_model(encoding).words(messages), plain)


@settings(max_examples=100)
@given(encodings(), seeds)
def test_the_fast_model_is_the_plain_one(encoding, seed):
    assert_models_agree(encoding, seed)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["ex-96", "unit-216", "z8-2040"])
def test_the_models_agree_on_the_papers_codes(name, kind):
    assert_models_agree(choose_encoding(load_code(name), **kind))


@settings(max_examples=100)
@given(designed_codes() | block_codes() | unstructured_codes, seeds)
def test_the_planner_takes_any_information_set(code, seed):
    order = np.random.default_rng(seed).permutation(code.n)
    positions = np.sort(order[list(gf2.null_space(code.H.toarray()[:, order]))])
    assert_models_agree(Encoding(code, Systematic(positions)), seed)


def test_positions_that_fix_no_codeword_are_refused():
    code = load_code("ex-96")
    encoding = Encoding(code, Systematic(np.arange(code.k)))
    with pytest.raises(InputError, match=r"bit \d+ could still be 0 or 1"):
        fast_model(encoding)
    with pytest.raises(InputError, match="do not fix one codeword"):
        plain_words(encoding, random_bits(0, 2, code.k))


@pytest.mark.parametrize(("size", "model"), [(400, "plain"), (4000, "fast")])
def test_the_vectors_are_the_plain_models_where_it_can_be_afforded(size, model):
    code = Code(AbelianGroup((size,)), (1, 2), [(0, 0, 1), (0, 1, 0)])
    messages = random_bits(0, 9, size)
    words, used = golden_codewords(choose_encoding(code), messages)
    assert used == model and np.array_equal(words[:, size:], np.roll(messages, -1, axis=1))


@given(encodings())
def test_an_encoding_comes_back_from_its_data(encoding):
    data = json.loads(json.dumps(encoding_to_data(encoding)))
    identity = np.eye(encoding.k, dtype=np.uint8)
    again = encoding_from_data(encoding.code, data)
    assert np.array_equal(*(fast_model(one).encode(identity) for one in (again, encoding)))


@pytest.mark.parametrize(
    "data",
    [
        None,
        [],
        {},
        {"message": []},
        {"message": [[0, 21]]},
        {"message": [[0, 10**12]]},
        {"message": [[5, 9], [0, 3]]},
        {"message": [[0, 13.0]]},
        {"message": [[0, 13]], "more": 1},
        {"message": [[0, 12]], "subcode": {"positions": [[12, 12]], "sums": ["1"]}},
        {"message": [[0, 12]], "subcode": {"positions": [[13, 13]], "sums": ["fffff"]}},
        {"group": "Z3", "unit_derived": False, "passes": []},
        {
            "group": "Z4",
            "unit_derived": False,
            "passes": [{"u": "1", "offset": 0, "positions": []}],
        },
        {
            "group": "Z3",
            "unit_derived": False,
            "passes": [{"u": "1", "offset": 3, "positions": []}],
        },
    ],
)
def test_damaged_data_is_refused(data):
    with pytest.raises(ValueError, match=r"\w"):
        encoding_from_data(load_code("ex-21"), data)
