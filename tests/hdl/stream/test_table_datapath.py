from dataclasses import asdict

import numpy as np
import pytest
from pipelines import at_clocks, late, steps, to_int, trace, with_gaps

from ringldpc.hdl.stream.instruction_rom import InstructionRom, instruction_layout
from ringldpc.hdl.stream.lane_packer import LanePacker
from ringldpc.hdl.stream.message_store import MessageStore
from ringldpc.hdl.stream.table_parity import TableParity
from ringldpc.model.circuits.stream.table_program import packing_instructions
from support import random_bits


def test_the_rom_gives_every_field_of_every_instruction():
    program = packing_instructions(random_bits(0, 50).astype(bool), 8)
    block, order = InstructionRom(program), np.random.default_rng(0).permutation(len(program))
    names = list(asdict(program[0]))
    outputs = [block.instruction[name] for name in names]
    seen = trace(block, [(block.address, order)], outputs, len(order) + block.latency)
    for name, rows in zip(names, seen, strict=True):
        expected = [getattr(program[index], name) for index in order]
        assert [to_int(row) for row in rows[block.latency :]] == expected


@pytest.mark.parametrize(("beats", "write_delay"), [(1, 2), (11, 3)])
def test_the_store_gives_back_the_beats_that_were_written(beats, write_delay):
    block, clocks = MessageStore(8, beats, write_delay), with_gaps(0, beats)
    end = clocks[-1] + 1
    data, order = random_bits(1, end, 8), np.arange(beats)[::-1]
    inputs = [*steps(block.write, clocks, end), (block.data, data)]
    inputs += [(block.address, late(order, end + write_delay))]
    (seen,) = trace(block, inputs, [block.beat], end + write_delay + beats + block.latency)
    assert np.array_equal(seen[-beats:], data[clocks][order])


@pytest.mark.parametrize("checks", [1, 2, 3, 8, 9, 70])
def test_a_parity_bit_is_a_row_times_the_state(checks):
    random = np.random.default_rng(checks)
    table = np.vstack([np.ones(checks, int), random_bits(0, 5, checks), np.zeros(checks, int)])
    columns, rows = random.permutation(checks), random.integers(7, size=40)
    block = TableParity([to_int(row) for row in table[:-1, columns]], columns.tolist())
    states = random_bits(1, 40, checks)
    inputs = [(block.row, rows), (block.state, late(states, block.state_delay))]
    (parity,) = trace(block, inputs, [block.parity], 40 + block.latency)
    assert np.array_equal(parity[block.latency :, 0], (table[rows] * states).sum(axis=1) % 2)


@pytest.mark.parametrize(("width", "parity_delay"), [(8, 3), (24, 6)])
def test_the_packer_merges_message_and_parity_into_the_codeword(width, parity_delay):
    is_message, codeword = np.random.default_rng(width).random(77) < 0.8, random_bits(1, 77)
    message, parity = codeword[is_message], [*codeword[~is_message], 1]
    stored = np.pad(message, (0, -len(message) % width)).reshape(-1, width)
    program = packing_instructions(is_message, width)
    layout, clocks = instruction_layout(program), with_gaps(2, len(program))
    block, end = LanePacker(width, layout, 2, parity_delay), clocks[-1] + 1
    words = np.array([layout.const(asdict(one)).as_bits() for one in program], object)
    inputs = [
        (block.valid, np.isin(np.arange(end), clocks)),
        (block.last, np.arange(end) == clocks[-1]),
        (block.instruction, words[np.searchsorted(clocks, np.arange(end))]),
        (block.message, late(at_clocks(clocks, [stored[one.word] for one in program], end), 2)),
        (
            block.parity,
            late(at_clocks(clocks, [parity[one.row] for one in program], end), parity_delay),
        ),
    ]
    outputs = [block.beat.valid, block.beat.p.data, block.beat.p.last]
    valid, data, last = trace(block, inputs, outputs, end + block.latency)
    sent = np.flatnonzero(valid)
    assert np.array_equal(sent, clocks[[one.send for one in program]] + block.latency)
    assert np.array_equal(data[sent].ravel(), np.pad(codeword, (0, -77 % width)))
    assert np.flatnonzero(last).tolist() == [sent[-1]]
