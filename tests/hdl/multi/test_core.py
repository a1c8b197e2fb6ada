"""The whole `multi` component, in Amaranth's own simulator."""

import random
from dataclasses import replace
from itertools import pairwise
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ringldpc
from ringldpc import AbelianGroup
from ringldpc.hdl.multi.core import MultiCore
from ringldpc.hdl.multi.schedule import engine
from ringldpc.hdl.multi.schedule.shape import choose_shape
from ringldpc.model.algebra import gf2
from ringldpc.model.encoding.choose import choose_encoding
from ringldpc.model.encoding.frame_fields import FrameFields, frame_encoding, most_shortened
from ringldpc.model.encoding.plain import plain_words
from support import block_codes, dvb_like_codes, few, random_bits, run_amaranth, seeds, trimmed

circulants = st.sampled_from([2, 3, 7, 8, 15, 16, 21, 33, 50]).map(
    lambda size: AbelianGroup((size,))
)
plain_codes = block_codes(circulants) | dvb_like_codes()
encodings = plain_codes.map(choose_encoding) | trimmed(block_codes(circulants)).map(
    lambda case: choose_encoding(case[0], **case[1])
)
widths = st.sampled_from([8, 16, 24, 32, 40])


def run(core, frames, stalls=None):
    """Sends (fields, message) pairs. Returns the codewords, and when beats went in and came out."""
    beats = []
    for fields, message in frames:
        padded = np.concatenate([message, random_bits(1, -len(message) % core.in_width)])
        data = gf2.to_ints(padded.reshape(-1, core.in_width))
        users = [fields._asdict(), *[FrameFields(1, 1, 1)._asdict()] * len(data)]
        beats += [
            {"data": beat, "last": index == len(data) - 1, "user": users[index]}
            for index, beat in enumerate(data)
        ]
    taken, offered, received, frame = [], [], [], []
    patience = sum(one["latency"] + 2 * one["clocks_per_frame"] for one in core.details()["codes"])

    async def bench(context):
        valid = False
        for clock in range(4 * len(frames) * patience):
            valid = len(taken) < len(beats) and (valid or not stalls or stalls.random() < 0.7)
            ready = not stalls or (stalls.random() < 0.8 and clock % 300 < 200)
            context.set(core.message.valid, valid)
            context.set(core.codeword.ready, ready)
            if valid:
                context.set(core.message.payload, beats[len(taken)])
                if context.get(core.message.ready):
                    taken.append(clock)
                    valid = False
            if ready and context.get(core.codeword.valid):
                frame.append(context.get(core.codeword.payload))
                offered.append(clock)
                if frame[-1].last:
                    received.append(frame.copy())
                    frame.clear()
            assert not context.get(core.frame_error)
            if len(received) == len(frames):
                return
            await context.tick()

    run_amaranth(core, bench)
    assert len(received) == len(frames)
    return received, taken, offered


def assert_right(core, frames, received):
    for (fields, message), beats in zip(frames, received, strict=True):
        encoding = frame_encoding(core._encodings[fields.code], *fields[1:])
        (expected,) = encoding.transmit(plain_words(encoding, message[None]))
        bits = gf2.from_ints([beat.data for beat in beats], core.out_width).ravel()
        assert np.array_equal(bits, np.pad(expected, (0, -len(expected) % core.out_width))), fields
        assert {tuple(beat.user[key] for key in fields._fields) for beat in beats} == {fields}
        assert sum(beat.keep.bit_count() for beat in beats) == -(-len(expected) // 8)


@few(10)
@given(st.lists(encodings, min_size=1, max_size=3), widths, seeds)
def test_codes_and_lengths_change_on_every_frame(chosen, width, seed):
    assert_changing_frames(MultiCore(chosen, width, tkeep=True), seed)


def assert_changing_frames(core, seed):
    chosen, draw, frames = core._encodings, random.Random(seed), []
    for index in range(8):
        encoding = chosen[code := draw.randrange(len(chosen))]
        shorten = draw.choice([0, most := most_shortened(encoding), draw.randint(0, most)])
        puncture = draw.choice([0, most := encoding.n - shorten - 1, draw.randint(0, most)])
        frames.append(
            (FrameFields(code, shorten, puncture), random_bits(index, encoding.k - shorten))
        )
    assert_right(core, frames, run(core, frames, draw.choice([draw, None]))[0])


def assert_on_time(core, code):
    facts = core.details()["codes"][code]
    frames = [(FrameFields(code), random_bits(seed, facts["k"])) for seed in range(10)]
    received, taken, offered = run(core, frames)
    assert_right(core, frames[:1], received[:1])
    beats = len(received[0])
    assert offered[0] - taken[0] == facts["latency"]
    assert max(b - a for a, b in pairwise(offered[::beats])) == facts["clocks_per_frame"]
    if core._encodings[code] is core.encoding:
        assert [clock - taken[0] for clock in taken[: core.in_beats]] == core.input_clocks()
        assert [clock - taken[0] for clock in offered[:beats]] == core.output_clocks()


@few(5)
@given(st.lists(encodings, min_size=1, max_size=2), widths)
def test_the_stated_timing_is_exact(chosen, width):
    assert_on_time(MultiCore(chosen, width, tkeep=True), 0)


def with_lanes(chosen, width, lanes):
    """An engine that these codes might not choose. With 0 lanes it takes two beats a word."""

    def shape(members, width):
        usual = choose_shape(members, width)
        return replace(usual, word_bits=usual.sizes[-1] if lanes else 2 * width, lanes=lanes)

    with mock.patch.object(engine, "choose_shape", shape):
        return MultiCore(chosen, width, tkeep=True)


@few(10)
@given(
    st.lists(encodings, min_size=1, max_size=3), st.sampled_from([24, 32]), st.integers(0, 4), seeds
)
def test_any_number_of_lanes(chosen, width, lanes, seed):
    core = with_lanes(chosen, width, lanes)
    assert_changing_frames(core, seed)
    assert_on_time(core, 0)


def test_a_message_that_loads_in_one_clock_is_timed_exactly():
    code = ringldpc.Code(AbelianGroup((27,)), (1, 2), [(0, 0, 21), (0, 1, 20)])
    core = with_lanes([choose_encoding(code)], 32, 1)
    assert_on_time(core, 0)
    assert core.clocks_per_frame == 10


@pytest.mark.parametrize("lanes", [1, 3])
def test_blocks_of_many_beats_load_a_beat_at_a_time(lanes):
    chosen = [choose_encoding(ringldpc.load_code(name)) for name in ("wifi-1944-r56", "ex-21")]
    assert_changing_frames(with_lanes(chosen, 24, lanes), seed=1)


def test_copies_keep_their_order_when_a_parity_block_is_one_too():
    terms = [(0, 0, 2), (0, 1, 0), (1, 0, 1), (1, 0, 3), (1, 0, 4), (1, 2, 0), (2, 2, 1), (2, 3, 0)]
    chosen = [choose_encoding(ringldpc.Code(AbelianGroup((7,)), (3, 4), terms))]
    assert_on_time(with_lanes(chosen, 24, 2), 0)


def test_shortening_leaves_a_bit_to_send():
    assert most_shortened(choose_encoding(ringldpc.load_code("ex-21"), puncture="0-10,14-20")) == 2


def test_a_change_of_code_leaves_no_gap():
    """Two copies of one code, taken in turn, keep the pace of one."""
    core = MultiCore([choose_encoding(ringldpc.load_code("ccsds-tc-128")) for _ in range(2)], 8)
    alone, in_turn = (
        run(core, [(FrameFields(i % count), random_bits(i, core.k)) for i in range(4)])[2]
        for count in (1, 2)
    )
    assert in_turn == alone


def test_parity_that_is_not_sent_takes_no_time():
    core = MultiCore([choose_encoding(ringldpc.load_code("nr-bg2-z8"))], 32)
    offered = run(core, [(FrameFields(0, 0, 38 * 8), random_bits(0, 80))] * 3)[2]
    assert offered[6] - offered[3] < core.clocks_per_frame / 2


def test_smaller_codes_share_a_program():
    names, code = ["nr-bg2-z3", "nr-bg2-z24"], 0
    core = MultiCore([choose_encoding(ringldpc.load_code(name)) for name in names], 8, tkeep=True)
    assert core.details()["instructions"] < 200
    assert_on_time(core, code)


@pytest.mark.slow
@few(40)
@given(st.lists(encodings, min_size=1, max_size=3), st.integers(1, 16), seeds)
def test_many_more_sets_at_every_width(chosen, width, seed):
    assert_changing_frames(core := MultiCore(chosen, 8 * width, tkeep=True), seed)
    assert_on_time(core, 0)
