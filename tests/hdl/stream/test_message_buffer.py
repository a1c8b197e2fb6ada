import numpy as np
import pytest
from pipelines import trace

from ringldpc.hdl.stream.message_buffer import MessageBuffer
from support import random_bits


@pytest.mark.parametrize(("width", "older"), [(8, 0), (8, 3), (40, 2)])
def test_it_shows_the_last_beats_that_were_taken(width, older):
    block, data, take = MessageBuffer(width, older), random_bits(0, 40, width), random_bits(1, 40)
    inputs = [(block.data, data), (block.take, take)]
    (beats,) = trace(block, inputs, [block.beats], 40 + block.latency)
    taken = np.flatnonzero(take)
    expected = [data[taken[end - older : end + 1]].ravel() for end in range(older, len(taken))]
    assert np.array_equal(beats[taken[older:] + block.latency], expected)
