import subprocess
import sys
from functools import reduce
from operator import xor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ringldpc
from ringldpc import AbelianGroup
from ringldpc.hdl.parallel.schedule import multipliers
from ringldpc.hdl.parallel.schedule.axes import split_group
from ringldpc.hdl.parallel.schedule.unroll import unroll
from ringldpc.model.algebra import gf2, ring
from ringldpc.model.plan.steps import Divide
from support import block_codes, designed_codes, seeds

odd_lifts = st.sampled_from([(3,), (7,), (9,), (15,), (63,), (105,), (3, 3), (3, 15), (5, 1, 7)])


def matrix_of(circuit):
    masks = [1 << index for index in range(circuit.inputs)]
    for gate in circuit.gates:
        assert 2 <= len(gate) <= 4
        masks.append(reduce(xor, (masks[index] for index in gate)))
    return gf2.from_ints([0 if o is None else masks[o] for o in circuit.outputs], circuit.inputs)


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
        "import sys, ringldpc; from ringldpc.hdl.parallel.schedule.unroll import unroll;"
        "circuit = unroll(ringldpc.encoder('z8-2040'), 'fft')[0];"
        "assert circuit.xors <= 19_768 and 'galois' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize("order", [3, 27, 31, 49, 73, 101])  # 101 needs GF(2¹⁰⁰)
def test_an_axis_takes_the_residues_modulo_each_irreducible_factor(order):
    import galois

    (axis,), _ = split_group(AbelianGroup((order,)))
    product = galois.Poly([1])
    for part in np.unique(axis.parts):
        residues, degree = gf2.to_ints(axis.forward[axis.parts == part].T), sum(axis.parts == part)
        factor = galois.Poly([*map(int, f"{1 << int(degree) | residues[degree]:b}")])
        assert factor.is_irreducible()
        assert residues == [int(galois.Poly.Degrees([power]) % factor) for power in range(order)]
        product *= factor
    assert int(product) == 1 << order | 1
