import hashlib

import numpy as np
import pytest
from hypothesis import given

import ringldpc
from ringldpc import GroupRingElement, InputError
from support import designed_codes, random_bits, seeds


@given(designed_codes(), seeds)
def test_encoding_is_group_ring_multiplication(code, seed):
    encoder = ringldpc.encoder(code, "pmc")
    message = random_bits(seed, code.k)
    bits, total = iter(message), 0
    for one in encoder.passes:
        section = np.zeros_like(one.element.coefficients)
        section[one.offset, list(one.positions)] = [next(bits) for _ in one.positions]
        total ^= (GroupRingElement(encoder.group, code.lift, section) * one.element).coefficients
    assert (encoder.encode(message) == total.ravel()).all()


@given(designed_codes(), seeds)
def test_messages_come_back_from_their_codewords(code, seed):
    messages = random_bits(seed, 5, code.k)
    for arch in ("pmc", None):
        encoder = ringldpc.encoder(code, arch)
        codewords = encoder.encode(messages)
        assert not (code.H.toarray().astype(int) @ codewords.T % 2).any()
        assert (encoder.recover(codewords) == messages).all()


def test_the_list_of_passes_is_as_short_as_it_can_be():
    # At x = 1 the code has dimension 7, and a pass can supply only one of those.
    passes = ringldpc.encoder("z8-2040", "pmc").passes
    assert [len(one.positions) for one in passes] == [255] * 5 + [3, 1]


@pytest.mark.parametrize(
    ("name", "digest"),
    [("ex-96", "462601685760dcb5"), ("c5", "995572ed22799678"), ("s16-2048", "c5539d2a5fc6b695")],
)
def test_released_encodings_do_not_change(name, digest):
    generator = ringldpc.encoder(name, "pmc").generator
    assert hashlib.sha256(generator.tobytes()).hexdigest()[:16] == digest


def test_bad_frames_are_refused():
    encoder = ringldpc.encoder("ex-21", "pmc")
    with pytest.raises(InputError, match="14 bits"):
        encoder.encode([0, 1])
    with pytest.raises(InputError, match="only 0 and 1"):
        encoder.encode([2] * 14)
    with pytest.raises(InputError, match="not a codeword"):
        encoder.recover([1] + [0] * 20)
