import numpy as np
from amaranth.hdl import Cat
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pipelines import late, to_int, trace

from ringldpc.hdl.blocks.bus import Bus
from ringldpc.hdl.stream.beat_mask import BeatMask
from ringldpc.hdl.stream.beat_selects import BeatSelects
from ringldpc.hdl.stream.schedule.accumulation import Term
from support import random_bits, seeds


def random_steps(seed, steps):
    """A table of schedules, and counts in any order, of which some are not valid."""
    table = random_bits(seed, 5, steps)
    table[0], table[1], table[2:, 0] = 1, np.arange(steps) <= steps // 3, 1
    counts = np.random.default_rng(seed).integers(steps, size=60)
    return table, counts, random_bits(seed + 1, 60)


@settings(max_examples=8)
@given(seed=seeds, steps=st.integers(1, 70))
@example(seed=0, steps=200)  # irregular enough for the ROM
def test_a_select_is_low_on_the_steps_of_its_schedule(seed, steps):
    table, counts, valid = random_steps(seed, steps)
    block = BeatSelects(steps, [to_int(row) for row in table])
    inputs = [(block.step.count, counts), (block.step.valid, valid)]
    (select_n,) = trace(block, inputs, [Cat(block.select_n)], 60 + block.latency)
    assert np.array_equal(1 - select_n[block.latency :], (table[:, counts] * valid).T)


@settings(max_examples=8)
@given(seed=seeds, steps=st.integers(1, 40), count=st.integers(1, 200))
def test_a_term_is_its_source_on_its_schedule_and_else_zero(seed, steps, count):
    table, counts, valid = random_steps(seed, steps)
    sources, rows = np.random.default_rng(seed).integers([[40], [5]], size=(2, count))
    terms = [Term(int(s), to_int(table[row])) for s, row in zip(sources, rows, strict=True)]
    block, data = BeatMask(steps, Bus.of(40), terms), random_bits(seed, 60, 40)
    inputs = [(block.step.count, counts), (block.step.valid, valid)]
    inputs += [(block.data, late(data, block.data_delay))]
    (seen,) = trace(block, inputs, [block.terms], 60 + block.latency)
    assert np.array_equal(
        seen[block.latency :], data[:, sources] * (table[rows][:, counts] * valid).T
    )
