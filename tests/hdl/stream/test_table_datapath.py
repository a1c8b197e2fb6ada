import numpy as np
import pytest
from pipelines import late, to_int, trace

from ringldpc import AbelianGroup
from ringldpc.hdl.stream.instruction_rom import InstructionRom
from ringldpc.hdl.stream.parity_shifter import ParityShifter
from ringldpc.hdl.stream.schedule.table import MAX_BITS_A_CLOCK, Table, best_shape
from ringldpc.hdl.stream.table_multiplier import TableMultiplier
from support import random_bits


@pytest.mark.parametrize("distinct", [1, 3, 50])
def test_the_rom_gives_every_instruction(distinct):
    random = np.random.default_rng(distinct)
    program = random.choice(random.integers(1024, size=distinct), 50).tolist()
    block, order = InstructionRom(program, 10), random.permutation(50)
    (seen,) = trace(block, [(block.address, order)], [block.instruction], 50 + block.latency)
    assert [to_int(row) for row in seen[block.latency :]] == [program[at] for at in order]


@pytest.mark.parametrize("loose", [0, 1, 5])
@pytest.mark.parametrize(
    ("orders", "rows", "cosets", "clocks"),
    [((1,), 1, 1, 1), ((1,), 7, 150, 3), ((1,), 9, 23, 40), ((3,), 4, 5, 9), ((2, 2), 3, 7, 8)],
)
def test_the_multiplier_gives_every_shift_of_every_row(orders, rows, cosets, clocks, loose):
    group = AbelianGroup(orders)
    elements, stored = np.arange(group.size), random_bits(0, rows, cosets, group.size)
    first = random_bits(2, loose, cosets, group.size)
    shape = best_shape(rows, loose, cosets, group.size, clocks)
    block = TableMultiplier(Table(shape, group.add(elements[:, None], elements), stored, first))
    whole = np.block([[group.matrix(entry) for entry in row] for row in stored]).astype(int)
    period = block.latency + 2
    operands = random_bits(1, 2 * period, whole.shape[1])
    inputs = [(block.start, np.arange(2 * period) % period == 0), (block.operand, operands)]
    result, early = trace(block, inputs, [block.result, block.loose], 2 * period)
    assert shape.words <= max(clocks, 1 + bool(loose))  # each sweep needs a word
    for start in (0, period):
        read = start + block.operand_delay
        if loose:
            assert not early[read].any()
            expected = first.reshape(loose, -1).astype(int) @ operands[read] % 2
            read += block.second_sweep
            assert (early[read : start + period, :loose] == expected).all()
        held = result[start + block.latency : start + period, : len(whole)]
        assert (held == whole @ operands[read] % 2).all()


def test_a_table_that_would_need_too_many_block_rams_takes_longer():
    shape = best_shape(900, 0, 900, 1, clocks=10)
    assert shape.word_bits < 1.1 * MAX_BITS_A_CLOCK and shape.words > 160


def test_the_shifter_sends_each_lane_in_order():
    wanted = random_bits(0, 12, 4) * np.array([1, 1, 0, 1], np.uint8)
    wanted[-1, 0] = 1
    block, frames = ParityShifter(wanted.sum(axis=0).tolist()), random_bits(1, 2, 12, 4) & wanted
    parity = np.repeat([frame.T[wanted.T == 1] for frame in frames], 12, axis=0)
    inputs = [(block.load, np.arange(24) % 12 == 0), (block.parity, parity)]
    inputs += [(block.wanted, late(np.tile(wanted, (2, 1)), 1))]
    (beats,) = trace(block, inputs, [block.beat], 25 + block.latency)
    assert np.array_equal(beats[1 + block.latency :], frames.reshape(24, 4))
