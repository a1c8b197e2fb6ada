"""Every circuit that `stream` could choose, and not only the smallest."""

import numpy as np
import pytest
from back_ends import BACK_ENDS, plans_of
from hypothesis import assume, given
from hypothesis import strategies as st
from streaming import assert_sends_on_time, by_definition, stream

import ringldpc
from ringldpc.hdl.stream.core import core_for
from support import (
    block_codes,
    designed_codes,
    few,
    random_bits,
    seeds,
    trimmed,
    unstructured_codes,
)

CASES = trimmed(designed_codes() | block_codes() | unstructured_codes)


def bursts(seed, clocks):
    """Stalls that come singly, and in runs long enough to fill or to drain a core."""
    random = np.random.default_rng(seed)
    lengths = random.choice([1, 1, 2, 3, 10, clocks // 4], clocks)
    return np.repeat(np.arange(clocks) % 2, lengths)[:clocks].tolist()


@pytest.mark.parametrize("back_end", BACK_ENDS)
@few(int(__import__("os").environ.get("N", 12)))
@given(case=CASES, width=st.sampled_from([8, 8, 16]), whole=st.booleans(), seed=seeds)
def test_it_sends_every_codeword_on_time_and_under_stalls(back_end, case, width, whole, seed):
    code, options = case
    if whole:
        options = options | {"shorten": [], "puncture": []}
    encoder = ringldpc.encoder(code, **options)
    plans = plans_of(back_end, encoder, width)
    assume(plans)
    core = core_for(encoder.encoding, width, plans[seed % len(plans)])
    messages = random_bits(seed, 6, core.k)
    expected = by_definition(code, options, messages)
    assert_sends_on_time(core, messages[:3], expected[:3])
    clocks = 8 * core.clocks_per_frame + 4 * core.latency
    words, _, _ = stream(core, messages, bursts(seed, clocks)[::-1], bursts(seed + 1, clocks))
    assert np.array_equal(words[:, : core.n], expected)
