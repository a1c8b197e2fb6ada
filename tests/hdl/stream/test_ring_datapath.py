"""The blocks that work from a plan, each against H itself."""

from functools import cache

import numpy as np
import pytest
from pipelines import at_clocks, late, steps, trace, with_gaps

import ringldpc
from ringldpc.hdl.stream.accumulators import SyndromeAccumulators
from ringldpc.hdl.stream.message_aligner import MessageAligner
from ringldpc.hdl.stream.parity_solver import ParitySolver
from ringldpc.hdl.stream.schedule.direct import schedule_direct
from ringldpc.hdl.stream.schedule.forms import solver_forms
from support import NON_CYCLIC, random_bits

CASES = pytest.mark.parametrize(
    ("name", "width"), [("ex-21", 8), ("ex-21", 32), ("unit-60", 8), ("ex-96", 24), ("3x15", 16)]
)


@cache
def planned(name, width):
    encoder = ringldpc.encoder(NON_CYCLIC if name == "3x15" else name)
    return encoder, schedule_direct(next(solver_forms(encoder)), encoder.encoding, width)


def random_word(encoder, seed):
    """A message, and the same at its positions in a word whose parity is 0."""
    message, word = random_bits(seed, encoder.k), np.zeros(encoder.n, np.uint8)
    word[encoder.message_positions] = message
    return message, word


def syndrome(code, word):
    return code.H.astype(int) @ word % 2


def buffered(readout, message):
    """What the message buffer holds at each message step."""
    plan = readout.accumulation
    padded = np.pad(message, (0, plan.beats * plan.width - len(message)))
    spans = np.lib.stride_tricks.sliding_window_view(padded, (plan.prefill_beats + 1) * plan.width)
    return spans[:: plan.width]


def tail_states(code, direct, word):
    """The syndrome at each tail step, with each block rotated as far as the stream has moved."""
    readout = direct.readout
    size, width = code.lift.size, readout.accumulation.width
    starts = (direct.head_beats + np.arange(readout.tail_beats)) * width % size
    totals = code.lift.add(
        (readout.accumulation.beats - 1) * width % size, code.lift.subtract(starts, starts[0])
    )
    blocks = syndrome(code, word).reshape(-1, size)
    return np.array([blocks[:, code.lift.add(np.arange(size), by)].ravel() for by in totals])


@CASES
def test_the_accumulators_hold_the_rotated_syndrome_of_each_frame(name, width):
    encoder, direct = planned(name, width)
    readout = direct.readout
    plan = readout.accumulation
    block = SyndromeAccumulators(plan, readout.tail_beats, readout.rotations, not direct.head_beats)
    counts = np.arange(plan.prefill_beats, plan.beats)
    frames = with_gaps(0, 2 * (len(counts) + readout.tail_beats)).reshape(2, -1)
    heads, tails, end = frames[:, : len(counts)], frames[:, len(counts) :], frames.max() + 1
    messages, words = zip(*(random_word(encoder, seed) for seed in (1, 2)), strict=True)
    data = at_clocks(heads, [buffered(readout, message) for message in messages], end)
    inputs = [
        (block.message.valid, np.isin(np.arange(end), heads)),
        (block.message.count, at_clocks(heads.ravel(), np.tile(counts, 2), end)),
        (block.tail.valid, np.isin(np.arange(end), tails)),
        (block.tail.count, at_clocks(tails.ravel(), np.tile(range(readout.tail_beats), 2), end)),
        (block.clear, np.isin(np.arange(end), tails[:, -1])),
        (block.data, late(data, block.data_delay)),
    ]
    (state,) = trace(block, inputs, [block.state], end + block.latency)
    for head, tail, word in zip(heads, tails, words, strict=True):
        expected = tail_states(encoder.code, direct, word)
        assert np.array_equal(state[head[-1] + block.latency], expected[0])
        assert np.array_equal(state[tail + block.read_delay], expected)


@CASES
def test_the_solver_gives_parity_that_satisfies_every_check(name, width):
    encoder, direct = planned(name, width)
    readout = direct.readout
    _, word = random_word(encoder, 3)
    block, clocks = ParitySolver(readout, state_delay=4), with_gaps(1, readout.tail_beats) + 2
    end = clocks[-1] + 1
    # The state that the message leaves holds until the first tail step has read it.
    states = tail_states(encoder.code, direct, word)[np.searchsorted(clocks, np.arange(end))]
    states[0] ^= 1
    inputs = [
        *steps(block.tail, clocks, end),
        (block.complete, [1]),
        (block.state, late(states, 4)),
    ]
    (terms,) = trace(block, inputs, [block.terms], end + block.latency)
    terms = terms[block.latency :]
    lanes = [lane for group in readout.parity_lanes for lane, own in enumerate(group) for _ in own]
    parity = (terms[clocks] @ np.eye(width, dtype=int)[lanes] % 2).astype(np.uint8).ravel()
    start = direct.head_beats * width
    assert syndrome(encoder.code, word).any()
    word[start:] ^= parity[: encoder.n - start]
    assert not syndrome(encoder.code, word).any() and not np.delete(terms, clocks, 0).any()
    assert np.array_equal(word[encoder.message_positions], random_word(encoder, 3)[0])


@CASES
def test_the_aligner_puts_each_message_bit_at_its_position(name, width):
    encoder, direct = planned(name, width)
    readout = direct.readout
    message, word = random_word(encoder, 4)
    block, beats = MessageAligner(direct), buffered(readout, message)
    clocks = with_gaps(2, len(beats) + readout.tail_beats)
    head, tail, end = clocks[: direct.head_beats], clocks[len(beats) :], clocks[-1] + 1
    noisy = random_bits(5, end, beats.shape[1])
    noisy[clocks[: len(beats)]] = beats
    inputs = [
        *steps(block.tail, tail, end),
        (block.head.valid, np.isin(np.arange(end), head)),
        (block.complete, np.arange(end) == clocks[len(beats) - 1]),
        (block.beats, late(noisy, block.data_delay)),
    ]
    (lanes,) = trace(block, inputs, [block.lanes], end + block.latency)
    expected = np.pad(word, (0, -encoder.n % width)).reshape(-1, width)
    assert np.array_equal(lanes[block.latency :], at_clocks([*head, *tail], expected, end))
