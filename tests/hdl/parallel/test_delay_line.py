import random

from amaranth.hdl import ClockDomain, Module, Signal
from amaranth.sim import Simulator
from hypothesis import example, given, settings
from hypothesis import strategies as st

from ringldpc.hdl.blocks.bits import bits_of, gather
from ringldpc.hdl.parallel.delay_line import delay_line


@settings(max_examples=8)
@given(width=st.integers(1, 70), clocks=st.integers(0, 60))
@example(width=33, clocks=16)
@example(width=33, clocks=17)
@example(width=33, clocks=34)
def test_a_word_comes_out_after_so_many_enabled_clocks(width, clocks):
    m, word, enable = Module(), Signal(width), Signal()
    m.domains.sync = ClockDomain()
    late = gather(delay_line(m, bits_of(word), clocks, enable))
    rng, taken = random.Random(clocks), []

    async def bench(context):
        while len(taken) < 2 * clocks + 20:
            value, enabled = rng.getrandbits(width), rng.random() < 0.7
            context.set(word, value)
            context.set(enable, enabled)
            if len(taken) >= clocks:
                assert context.get(late) == [*taken, value][-1 - clocks]
            taken.extend([value] * enabled)
            await context.tick()

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
