"""Message positions that a user gives, or that `small` chooses."""

import hashlib
import json
import logging
import re

import numpy as np
import pytest
from back_ends import random_matrix
from hypothesis import assume, given
from hypothesis import strategies as st

import ringldpc
from ringldpc import InputError
from ringldpc.jobs.advice import suggest_small_positions
from ringldpc.model.algebra import gf2
from ringldpc.model.algebra.cosets import subgroup_chain
from support import (
    assert_passes,
    assert_refused,
    block_codes,
    designed_codes,
    information_set,
    lifts,
    random_bits,
    run_command,
    seeds,
    unstructured_codes,
)

CODES = designed_codes() | block_codes() | unstructured_codes
# Users' decoders depend on these.
SMALL = {
    "c2": "07e0abccd8db8ce6",
    "c5": "56a3b82fdbe6249a",
    "s13-3328": "62f5053c6e785482",
    "s16-2048": "ed545fe56e33baec",
    "s16-4096": "ec31c7691001be4c",
    "s16-8192": "6868ba0b7a6cbb4a",
    "unit-2040": "e8897d19685dbcbf",
    "random": "22f924247a165d4b",
}


def parity_rank(code, message):
    return gf2.rank(np.delete(code.H.toarray(), message, axis=1))


def assert_encodes_at(code, positions, /, **options):
    messages = random_bits(0, 4, code.k)
    words = ringldpc.encode(code, messages, **options)
    assert np.array_equal(words[:, positions], messages) and not code.syndrome(words).any()


@given(CODES, seeds)
def test_any_information_set_holds_the_message(code, seed):
    positions = information_set(code, np.random.default_rng(seed).permutation(code.n))
    assert_encodes_at(code, positions, positions=positions)


@given(CODES, seeds)
def test_any_other_list_is_refused_with_a_swap_that_helps(code, seed):
    positions = np.sort(np.random.default_rng(seed).choice(code.n, code.k, replace=False))
    assume(parity_rank(code, positions) < code.rank)
    with pytest.raises(InputError, match="no information set") as refusal:
        ringldpc.encoder(code, positions=positions)
    fixed, free = map(int, re.findall(r"bit (\d+)", str(refusal.value)))
    assert fixed in positions and free not in positions
    swapped = np.where(positions == fixed, free, positions)
    assert parity_rank(code, swapped) == parity_rank(code, positions) + 1


@given(CODES, st.integers(0, 3))
def test_small_is_an_information_set_that_keeps_the_shortened_bits(code, count):
    chosen = ringldpc.encoder(code, positions="small").message_positions
    assert_encodes_at(code, chosen, positions="small")
    shorten = ringldpc.encoder(code).message_positions[1:][-count:][:count]
    assert ringldpc.encoder(code, positions="small", shorten=shorten).k == code.k - len(shorten)


@pytest.mark.parametrize(
    "name",
    [
        name if name in ("c5", "s16-2048", "random") else pytest.param(name, marks=pytest.mark.slow)
        for name in SMALL
    ],
)
def test_small_never_changes(name):
    code = random_matrix(300, 600) if name == "random" else ringldpc.load_code(name)
    positions = ringldpc.encoder(code, positions="small").message_positions
    assert hashlib.sha256(str(positions.tolist()).encode()).hexdigest()[:16] == SMALL[name]
    assert_encodes_at(code, positions, positions=positions)


def test_small_lowers_the_correction_and_leaves_a_standard_alone():
    plans = [ringldpc.info("c5", positions=one)["plan"] for one in (None, "small")]
    assert [plan["correction_rank"] for plan in plans] == [31, 3]
    for name in ("wimax-576-r56", "ccsds-ar4ja-1024-r12", "nr-bg2-z16", "dvbs2-short-r89"):
        default, small = (ringldpc.encoder(name, positions=one) for one in (None, "small"))
        assert np.array_equal(default.encoding.taken, small.encoding.taken)


@given(lifts)
def test_each_subgroup_of_the_chain_is_closed(lift):
    chain = list(subgroup_chain(lift))
    assert len(chain[-1]) == lift.size
    for subgroup in chain:
        assert np.array_equal(np.unique(lift.add(subgroup[:, None], subgroup)), subgroup)


@pytest.mark.parametrize("arch", ["stream", "parallel", "sraa", "multi"])
def test_a_folder_saves_them_and_says_them(arch, tmp_path):
    manifest = ringldpc.generate("ex-21", tmp_path, arch=arch, positions="0-6,14-20")
    assert manifest["message_positions"] == [*range(7), *range(14, 21)]
    assert "| Message positions | 0-6, 14-20." in (tmp_path / "datasheet.md").read_text()
    assert_passes(tmp_path, frames=1)


def test_the_commands_follow_them():
    facts = json.loads(run_command("info", "ex-21", "--positions", "7-20", "--json").stdout)
    assert facts["message"] == [[7, 20]]
    message = "10110011100001"
    word = run_command("encode", "ex-21", "--positions", "7-20", stdin=message).stdout.strip()
    assert word[7:] == message
    assert not ringldpc.load_code("ex-21").syndrome(list(map(int, word))).any()
    refused = run_command("encode", "ex-21", "--positions", "7-20", "--arch", "pmc", stdin=message)
    assert_refused(refused, 2, "pmc is not systematic", "--positions")


@pytest.mark.parametrize(
    ("positions", "cause"),
    [
        ("0-12", "14 message bits, and 13 positions"),
        ("8-21", "column 21"),
        ("7-13,0-6", "column 0 after 13"),
        ("0-6,6-12", "column 6 after 6"),
        ("smal", "Use small, or a list"),
        ("", "no column"),
        ([0.5], "whole numbers"),
    ],
)
def test_a_bad_list_is_refused(positions, cause):
    with pytest.raises(InputError, match=cause):
        ringldpc.encoder("ex-21", positions=positions)


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [("c5", {}, True), ("c5", {"positions": "small"}, False), ("unit-60", {}, False)],
)
def test_build_says_when_small_would_save_much(name, options, said, caplog):
    with caplog.at_level(logging.WARNING, "ringldpc"):
        suggest_small_positions(ringldpc.core(name, **options), options)
    assert ("small would make this core about 50% smaller" in caplog.text) == said
