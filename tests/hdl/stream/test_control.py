import numpy as np
import pytest
from pipelines import to_int, trace

from ringldpc.hdl.blocks.counters import StepCounter
from ringldpc.hdl.stream.issue_control import IssueControl
from support import random_bits, run_amaranth


@pytest.mark.parametrize("steps", [1, 2, 5, 8])
def test_the_counter_steps_on_the_first_allowed_clocks(steps):
    block, allow = StepCounter(steps), random_bits(steps, 80) | (np.arange(80) < 2)
    inputs = [(block.start, np.arange(80) % 40 == 0), (block.allow, allow)]
    step, count, ending = trace(block, inputs, [block.step, block.count, block.ending], 80)
    allowed = np.flatnonzero(allow)
    expected = np.array([allowed[allowed >= start + block.latency][:steps] for start in (0, 40)])
    assert np.array_equal(np.flatnonzero(step), expected.ravel())
    assert [to_int(row) for row in count[expected.ravel()]] == [*range(steps)] * 2
    assert np.array_equal(np.flatnonzero(ending), expected[:, -1])


def issued(block, in_beats, offered, room):
    """The message's and the tail's steps, and when each of the other outputs is high."""
    seen = {name: [] for name in ("message", "tail", "head", "send", "complete", "ending")}

    async def bench(ctx):
        count = 0
        for clock, (offer, free) in enumerate(zip(offered, room, strict=True)):
            ctx.set(block.room, int(free))
            take = int(offer) & ctx.get(block.allow)
            ctx.set(block.take, take)
            ctx.set(block.count, count)
            ctx.set(block.last, count == in_beats - 1)
            for name, events in seen.items():
                port = getattr(block, name)
                if ctx.get(getattr(port, "valid", port)):
                    number = ctx.get(port.count) if hasattr(port, "valid") else 0
                    events.append((clock, number))
            count = (count + take) % in_beats
            await ctx.tick()

    run_amaranth(block, bench)
    return {name: np.reshape(events, (-1, 2)).T for name, events in seen.items()}


@pytest.mark.parametrize("stalls", [False, True])
@pytest.mark.parametrize(
    ("in_beats", "prefill", "tail", "single"),
    [(4, 0, 2, False), (5, 2, 3, False), (5, 1, 4, False), (7, 3, 4, False), (2, 1, 3, True)],
)
def test_steps_come_in_order_and_only_with_room(in_beats, prefill, tail, single, stalls):
    offered, room = random_bits(0, 2, 150) | (not stalls)
    seen = issued(IssueControl(in_beats, prefill, tail, single), in_beats, offered, room)
    heads = seen["message"][:, : 3 * (in_beats - prefill)].reshape(2, 3, -1)
    tails = seen["tail"][:, : 3 * tail].reshape(2, 3, -1)
    assert (heads[1] == np.arange(prefill, in_beats)).all() and (tails[1] == np.arange(tail)).all()
    assert (heads[0, :, -1] < tails[0, :, 0]).all()
    assert (heads[0, 1:, 0] + single > tails[0, :-1, -1]).all()
    assert room[seen["message"][0]].all() and room[seen["tail"][0]].all()
    assert np.array_equal(seen["complete"][0, :3], heads[0, :, -1])
    assert np.array_equal(seen["ending"][0, :3], tails[0, :, -1])
    assert np.array_equal(seen["head"][0], [] if single else seen["message"][0])
    assert np.array_equal(seen["send"][0], sorted([*seen["head"][0], *seen["tail"][0]]))
    if not stalls:
        assert (np.diff(seen["send"][0]) == 1).all()
