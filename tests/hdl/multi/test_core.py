"""The whole `multi` component, in Amaranth's own simulator."""

import random
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ringldpc
from ringldpc import AbelianGroup
from ringldpc.hdl.multi.core import MultiCore
from ringldpc.model.algebra import gf2
from ringldpc.model.encoding.choose import choose_encoding
from ringldpc.model.encoding.frame_fields import FrameFields, frame_encoding, most_shortened
from ringldpc.model.encoding.plain import plain_words
from support import block_codes, dvb_like_codes, random_bits, run_amaranth, seeds, trimmed

circulants = st.sampled_from([2, 3, 7, 8, 15, 16, 21, 33, 50]).map(
    lambda size: AbelianGroup((size,))
)
plain_codes = block_codes(circulants) | dvb_like_codes()
encodings = plain_codes.map(choose_encoding) | trimmed(block_codes(circulants)).map(
    lambda case: choose_encoding(case[0], **case[1])
)
widths = st.sampled_from([8, 8, 16, 24, 40])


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


@settings(max_examples=12)
@given(st.lists(encodings, min_size=1, max_size=3), widths, seeds)
def test_codes_and_lengths_change_on_every_frame(chosen, width, seed):
    core, draw, frames = MultiCore(chosen, width, tkeep=True), random.Random(seed), []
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


@settings(max_examples=6)
@given(st.lists(encodings, min_size=1, max_size=2), widths)
def test_the_stated_timing_is_exact(chosen, width):
    assert_on_time(MultiCore(chosen, width, tkeep=True), 0)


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
@settings(max_examples=40)
@given(st.lists(encodings, min_size=1, max_size=3), st.integers(1, 16), seeds)
def test_many_more_sets_at_every_width(chosen, width, seed):
    test_codes_and_lengths_change_on_every_frame.hypothesis.inner_test(chosen, 8 * width, seed)
