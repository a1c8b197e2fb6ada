import numpy as np
import pytest
from pipelines import late, trace

from ringldpc.hdl.stream.output_mixer import OutputMixer
from ringldpc.hdl.stream.schedule.accumulation import Term
from support import random_bits


@pytest.mark.parametrize(("parity_delay", "message_delay"), [(4, 4), (7, 4), (5, 6)])
def test_each_lane_is_its_message_bit_plus_its_terms(parity_delay, message_delay):
    counts = [[0, 1, 2, 9, 3, 0, 1, 20], [0, 0, 1, 2, 0, 4, 0, 1]]
    groups = [[[Term(0, 1 + at % 3) for at in range(count)] for count in row] for row in counts]
    owner = np.eye(8, dtype=int)[np.repeat(np.tile(range(8), 2), np.ravel(counts))]
    terms, message = random_bits(0, 30, len(owner)), random_bits(1, 30, 8)
    valid, last = random_bits(2, 2, 30, 1)
    block = OutputMixer(groups, parity_delay, message_delay)
    inputs = [(block.valid, valid), (block.last, last), (block.terms, late(terms, parity_delay))]
    inputs += [(block.message, late(message, message_delay))]
    outputs = [block.beat.p.data, block.beat.valid, block.beat.p.last]
    seen = np.hstack(trace(block, inputs, outputs, 30 + block.latency))
    expected = np.hstack([(terms @ owner + message) % 2, valid, last])
    assert np.array_equal(seen, late(expected, block.latency))
