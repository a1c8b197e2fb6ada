"""Every circuit that `stream` could choose, and not only the smallest."""

import numpy as np
import pytest
from back_ends import BACK_ENDS, LATE_PARITY, OFF_BY_ONE, only, plans_of, random_matrix
from hypothesis import assume, given
from hypothesis import strategies as st
from streaming import assert_sends_on_time, by_definition, stream

import ringldpc
from ringldpc.hdl.stream.core import core_for
from support import (
    assert_passes,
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
@few(7)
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


@pytest.mark.parametrize("back_end", BACK_ENDS)
def test_its_verilog_passes_and_is_proved(back_end, tmp_path):
    positions = OFF_BY_ONE if back_end == "two passes" else "12-35,48-59"
    with only(back_end):
        ringldpc.generate(LATE_PARITY, tmp_path, positions=positions)
    assert_passes(tmp_path, frames=1, proof=True)


@pytest.mark.parametrize(
    ("name", "positions", "back_end", "has_fifo"),
    [
        ("wimax-576-r56", None, "solver", False),
        ("c1", None, "generator", False),
        ("q8-2040", None, "solver", True),
        ("s16-2048", "small", "table", True),
    ],
)
def test_the_cost_decides(name, positions, back_end, has_fifo):
    facts = ringldpc.core(name, positions=positions).facts()
    assert (facts["back_end"], bool(facts["message_fifo"])) == (back_end, has_fifo)
    assert facts["clocks_per_frame"] == -(-facts["n"] // 8)


@pytest.mark.parametrize("whole_blocks", [False, True])
def test_loose_rows_of_every_subgroup_reach_the_second_pass(whole_blocks):
    code, options = ringldpc.load_code("ex-96"), {"whole_blocks": whole_blocks}
    encoder = ringldpc.encoder(code, **options)
    plans = {plan.table.shape.order: plan for plan in plans_of("two passes", encoder, 8)}
    assert set(plans) == {2, 4, 8}
    messages = random_bits(0, 4, encoder.k)
    expected = by_definition(code, {"shorten": [], "puncture": [], **options}, messages)
    for plan in plans.values():
        assert_sends_on_time(core_for(encoder.encoding, 8, plan), messages, expected)


def test_a_table_keeps_one_row_of_each_orbit():
    default, small = (ringldpc.core("s16-2048", positions=one).facts() for one in (None, "small"))
    # Of its 757 dense bits, the loose ones have a row each, and the others one for each orbit.
    for facts, loose, order in [(default, 157, 4), (small, 37, 16)]:
        rows = loose + (757 - loose) // order
        assert rows * 757 < facts["table_bits"] < 1.1 * rows * 768


@pytest.mark.parametrize(("width", "staircase"), [(8, False), (32, False), (8, True)])
def test_a_matrix_with_no_structure_is_peeled_at_the_full_rate(width, staircase):
    code = random_matrix(300, 600, staircase)
    core, messages = ringldpc.core(code, width=width), random_bits(0, 3, code.k)
    assert core.clocks_per_frame == core.out_beats
    assert core.facts()["back_end"] in ("peeling", "table") and core.facts()["table_bits"] < 30_000
    assert_sends_on_time(
        core, messages, by_definition(code, {"shorten": [], "puncture": []}, messages)
    )
