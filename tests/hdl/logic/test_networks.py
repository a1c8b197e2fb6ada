import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ringldpc.hdl.logic.combinations import combine, count_luts
from ringldpc.hdl.logic.sharing import matrix_rows, share
from ringldpc.model.algebra import gf2
from support import random_bits, seeds


def total(masks, row):
    return int(np.bitwise_xor.reduce(np.array([0, *(masks[index] for index in row)], object)))


@given(st.integers(1, 140), st.integers(1, 60), st.sampled_from([1, 3]), seeds, st.integers(1, 4))
def test_sharing_keeps_every_sum(rows, inputs, leave, seed, count):
    matrix, regions = random_bits(seed, rows, inputs), [at % count for at in range(inputs)]
    assert_sums(share(matrix_rows(matrix), leave, regions), matrix, leave)


@given(st.integers(300, 500), st.integers(16, 50), seeds)
def test_combinations_keep_every_sum_in_fewer_luts(rows, inputs, seed):
    matrix = np.hstack([random_bits(seed, rows, inputs), np.eye(rows, 5, dtype=np.uint8)])
    network = combine(matrix_rows(matrix), 15)
    assert_sums(network, matrix, 15)
    assert count_luts(network) < matrix.sum() / 3


def assert_sums(network, matrix, leave):
    masks = [1 << index for index in range(matrix.shape[1])]
    for layer in network.layers:
        assert max(map(len, layer)) <= 4
        masks = [total(masks, gate) for gate in layer]
    assert max(map(len, network.outputs)) <= leave
    assert [total(masks, row) for row in network.outputs] == gf2.to_ints(matrix)
