"""The cores in a user's own Amaranth design, with no platform and no Verilog."""

import random

import numpy as np
import pytest
from amaranth.back import verilog
from amaranth.hdl import Module
from amaranth.lib import wiring

import ringldpc
from ringldpc.model.algebra import gf2
from support import UNSTRUCTURED, random_bits, run_amaranth


def source(core, messages):
    async def bench(context):
        pauses = random.Random(1)
        padded = np.pad(messages, ((0, 0), (0, -core.k % core.in_width)))
        for index, beat in enumerate(gf2.to_ints(padded.reshape(-1, core.in_width))):
            while pauses.random() < 0.3:
                await context.tick()
            last = (index + 1) % core.in_beats == 0
            context.set(core.message.payload, {"data": beat, "last": last})
            context.set(core.message.valid, 1)
            await context.tick().until(core.message.ready)
            context.set(core.message.valid, 0)

    return bench


def sink(core, count, received):
    async def bench(context):
        pauses, beats = random.Random(2), []
        for _ in range(core.latency + 5 * count * core.clocks_per_frame + 20):
            ready = pauses.random() < 0.7
            context.set(core.codeword.ready, ready)
            *_, valid, beat = await context.tick().sample(core.codeword.valid, core.codeword.p)
            assert not context.get(core.frame_error)
            if ready and valid:
                beats.append(beat.data)
                if beat.last:
                    received.append(gf2.from_ints(beats, core.out_width).ravel()[: core.n])
                    beats = []

    return bench


def assert_encoded(code, arch, messages, received):
    assert not ringldpc.load_code(code).syndrome(received).any()
    assert np.array_equal(received, ringldpc.encode(code, messages, arch))


@pytest.mark.parametrize(
    ("code", "arch"),
    [
        *(("ex-21", arch) for arch in ("stream", "parallel", "pmc", "sraa")),
        (UNSTRUCTURED, "stream"),
    ],
)
def test_a_core_converts_and_runs(code, arch):
    core = ringldpc.core(code, arch)
    assert set(core.signature.members) == {"message", "codeword", "frame_error"}
    assert "input clk;" in verilog.convert(core, name=core.name)
    messages, received = random_bits(1, 3, core.k), []
    run_amaranth(core, source(core, messages), sink(core, 3, received))
    assert_encoded(code, arch, messages, received)


def test_two_cores_in_one_design():
    """A concatenated code: the codewords of one are the messages of the other."""
    inner_code = ringldpc.Code(ringldpc.AbelianGroup((7,)), (1, 4), [(0, c, c) for c in range(4)])
    m = Module()
    m.submodules.outer = outer = ringldpc.core("ex-21", "pmc")
    m.submodules.inner = inner = ringldpc.core(inner_code, "stream")
    wiring.connect(m, outer.codeword, inner.message)
    ports = [outer.message.p.as_value(), inner.codeword.p.as_value()]
    assert "top.outer.pmc2.mm6" in verilog.convert(m, ports=ports)

    messages, received = random_bits(2, 3, 14), []
    run_amaranth(m, source(outer, messages), sink(inner, 12, received))
    assert_encoded(inner_code, None, ringldpc.encode("ex-21", messages, "pmc"), received)
