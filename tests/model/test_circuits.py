import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ringldpc
from ringldpc import AbelianGroup
from ringldpc.model.algebra import gf2, ring
from ringldpc.model.circuits import multipliers
from ringldpc.model.circuits.axes import split_group
from ringldpc.model.circuits.combinations import combine, count_luts
from ringldpc.model.circuits.sharing import share
from ringldpc.model.circuits.stream.table_program import table_programs
from ringldpc.model.circuits.unroll import unroll
from ringldpc.model.plan.steps import Divide
from support import block_codes, designed_codes, random_bits, seeds

odd_lifts = st.sampled_from([(3,), (7,), (9,), (15,), (63,), (105,), (3, 3), (3, 15), (5, 1, 7)])


def total(masks, row):
    return int(np.bitwise_xor.reduce(np.array([0, *(masks[index] for index in row)], object)))


def matrix_of(circuit):
    masks = [1 << index for index in range(circuit.inputs)]
    for gate in circuit.gates:
        assert 2 <= len(gate) <= 4
        masks.append(total(masks, gate))
    return gf2.from_ints([0 if o is None else masks[o] for o in circuit.outputs], circuit.inputs)


@given(st.integers(1, 140), st.integers(1, 60), st.sampled_from([1, 3]), seeds, st.integers(1, 4))
def test_sharing_keeps_every_sum(rows, inputs, leave, seed, count):
    matrix, regions = random_bits(seed, rows, inputs), [at % count for at in range(inputs)]
    assert_sums(share(multipliers.matrix_rows(matrix), leave, regions), matrix, leave)


@given(st.integers(300, 500), st.integers(16, 50), seeds)
def test_combinations_keep_every_sum_in_fewer_luts(rows, inputs, seed):
    matrix = np.hstack([random_bits(seed, rows, inputs), np.eye(rows, 5, dtype=np.uint8)])
    network = combine(multipliers.matrix_rows(matrix), 15)
    assert_sums(network, matrix, 15)
    assert count_luts(network) < matrix.sum() / 3


def assert_sums(network, matrix, leave):
    masks = [1 << index for index in range(matrix.shape[1])]
    for layer in network.layers:
        assert max(map(len, layer)) <= 4
        masks = [total(masks, gate) for gate in layer]
    assert max(map(len, network.outputs)) <= leave
    assert [total(masks, row) for row in network.outputs] == gf2.to_ints(matrix)


@given(odd_lifts.map(AbelianGroup), seeds)
def test_each_multiplier_is_the_product_and_the_default_is_the_smallest(lift, seed):
    divisor = np.zeros(lift.size, np.uint8)
    divisor[np.random.default_rng(seed).integers(lift.size, size=4)] = 1
    step = Divide(1, 0, divisor, ring.pseudo_inverse(lift, divisor))
    default = multipliers.cheapest(lift, step, None)[1]
    for build in (multipliers.fft, multipliers.chain, multipliers.direct):
        circuit = build(lift, step)
        assert (matrix_of(circuit) == lift.matrix(step.inverse)).all()
        assert len(default.gates) <= len(circuit.gates)


@settings(max_examples=100)
@given(designed_codes() | block_codes(), st.sampled_from([None, "chain", "direct"]))
def test_the_unrolled_plan_is_a_generator(code, multiplier):
    encoder = ringldpc.encoder(code)
    generator = matrix_of(unroll(encoder, multiplier)[0]).T
    assert not code.syndrome(generator).any()
    assert (generator[:, encoder.message_positions] == np.eye(code.k)).all()


@pytest.mark.parametrize("multiplier", ["fft", "chain"])
def test_z8_2040_takes_a_seventh_of_the_dense_generator(multiplier):
    circuit, methods = unroll(ringldpc.encoder("z8-2040"), multiplier)
    assert methods == [multiplier] * 2 and circuit.xors <= 40_000


def test_the_fft_circuit_stays_small_and_loads_no_galois():
    program = (
        "import sys, ringldpc; from ringldpc.model.circuits.unroll import unroll;"
        "circuit = unroll(ringldpc.encoder('z8-2040'), 'fft')[0];"
        "assert circuit.xors <= 19_768 and 'galois' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize("order", [3, 27, 31, 49, 73, 101])  # 101 needs GF(2¹⁰⁰)
def test_an_axis_takes_the_residues_modulo_each_irreducible_factor(order):
    import galois

    (axis,), _ = split_group(AbelianGroup((order,)))
    product = galois.Poly.One()
    for part in np.unique(axis.parts):
        residues, degree = gf2.to_ints(axis.forward[axis.parts == part].T), sum(axis.parts == part)
        factor = galois.Poly.Int(1 << int(degree) | residues[degree])
        assert factor.is_irreducible()
        assert residues == [int(galois.Poly.Int(1 << power) % factor) for power in range(order)]
        product *= factor
    assert int(product) == 1 << order | 1


def test_state_bits_that_feed_each_other_are_neighbours_in_the_wiring_order():
    encoder = ringldpc.encoder("s16-2048")
    accumulation, lift = table_programs(encoder, 8)[0].accumulation, encoder.code.lift
    assert sorted(accumulation.wiring_order) == list(range(encoder.code.checks))
    # At this width the shifts join the state bits in sets of 32.
    for bits in np.reshape(accumulation.wiring_order, (-1, 32)):
        rows, places = np.divmod(bits, lift.size)
        assert len(set(rows)) == 1
        for exponent in accumulation.rotations:
            assert set(lift.add(places, exponent)) == set(places)
