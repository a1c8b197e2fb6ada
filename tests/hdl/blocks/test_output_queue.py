import numpy as np
import pytest

from ringldpc.hdl.blocks.output_queue import OutputQueue
from support import random_bits, run_amaranth


def run(flight, lag, ready):
    """Start a numbered beat whenever there is room. Returns the starts, and what was offered."""
    block, starts, offers = OutputQueue(16, flight, lag), [], []

    async def bench(ctx):
        for clock, accept in enumerate(ready):
            if ctx.get(block.room):
                starts.append(clock)
            ctx.set(block.reserve, clock - lag in starts)
            ctx.set(block.beat.valid, clock - flight in starts)
            if clock - flight in starts:
                number = starts.index(clock - flight)
                ctx.set(block.beat.payload, {"data": number, "last": number % 3 == 0})
            ctx.set(block.codeword.ready, int(accept))
            if ctx.get(block.codeword.valid):
                beat = ctx.get(block.codeword.payload)
                offers.append((clock, beat.data, beat.last))
            await ctx.tick()

    run_amaranth(block, bench)
    return starts, np.transpose(offers)


SHAPES = pytest.mark.parametrize(("flight", "lag"), [(4, 0), (13, 0), (14, 0), (13, 3), (29, 2)])


@SHAPES
def test_it_carries_a_beat_on_every_clock(flight, lag):
    starts, (clocks, numbers, _) = run(flight, lag, [1] * 100)
    assert starts == list(range(100))
    assert np.array_equal(clocks, np.arange(flight + OutputQueue.latency, 100))
    assert np.array_equal(numbers, np.arange(len(clocks)))


@SHAPES
def test_stalls_lose_nothing_and_hold_the_beat(flight, lag):
    ready = random_bits(flight, 300) & (np.arange(300) % 150 > 70)
    _, (clocks, numbers, last) = run(flight, lag, ready)
    accepted_before = np.cumsum(ready[clocks]) - ready[clocks]
    assert np.array_equal(numbers, accepted_before) and np.array_equal(last, numbers % 3 == 0)
    assert np.array_equal(clocks, np.arange(flight + OutputQueue.latency, 300))
