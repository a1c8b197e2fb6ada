"""The cocotb tests that `verify` runs. Each takes its vectors from the scenario of its name."""

from itertools import pairwise
from typing import Any

import cocotb
from cocotb.triggers import ClockCycles

from .bench import Bench
from .job import read_job

_JOB = read_job()


async def _start(dut: Any, scenario: str) -> Bench:
    bench = Bench(dut, _JOB, scenario)
    await bench.start()
    return bench


@cocotb.test()
async def back_to_back(dut: Any) -> None:
    """All-ones, zero, single-bit and random messages, at the pace that core.json states."""
    bench = await _start(dut, "back_to_back")
    await bench.run()
    starts = bench.sent[:: bench.out_beats]
    measured = [("latency", starts[0] - bench.taken[0])]
    measured += [("clocks_per_frame", later - earlier) for earlier, later in pairwise(starts)]
    for key, clocks in measured:
        stated = bench.facts[key]
        # multi states the longest time between frames, and its first few may follow sooner.
        is_bound = key == "clocks_per_frame" and "codes" in bench.facts
        agrees = clocks <= stated if is_bound else clocks == stated
        bench.require(agrees, f"{key} is {clocks}, and core.json says {stated}")


@cocotb.test()
async def every_code(dut: Any) -> None:
    """A whole frame of each code of a set, shuffled, among frames of other lengths."""
    await (await _start(dut, "every_code")).run()


@cocotb.test()
async def out_of_range(dut: Any) -> None:
    """Frames whose fields are out of range, each followed by a good one."""
    bench = await _start(dut, "out_of_range")
    bench.stall()
    await bench.run()


@cocotb.test()
async def stalls(dut: Any) -> None:
    """Both sides stall at random."""
    bench = await _start(dut, "stalls")
    bench.stall()
    await bench.run()


@cocotb.test()
async def short_and_long(dut: Any) -> None:
    """Early and missing tlast, then a good frame to show that the stream is back in step."""
    bench = await _start(dut, "short_and_long")
    bench.stall()
    await bench.run()


@cocotb.test()
async def reset(dut: Any) -> None:
    """A reset while a frame enters, is encoded, and is held up as it leaves. Nothing may stay."""
    bench = await _start(dut, "reset")
    latency, lost, kept = bench.facts["latency"], 0, 1
    for clocks in sorted({bench.in_beats // 2, (bench.in_beats + latency) // 2}):
        bench.send(lost)
        await bench.first_beat()
        await ClockCycles(dut.aclk, clocks)
        await bench.reset()
        bench.send(kept)
        await bench.expect(kept)
        await bench.finish()

    bench.send(lost)
    # The sink takes a few clocks to stop, and must leave a beat in the core.
    if (clocks := latency + bench.out_beats - 5) > 0:
        await ClockCycles(dut.aclk, clocks)
    await bench.refuse_a_beat()
    await bench.reset()
    bench.send(kept)
    await bench.refuse_a_beat()
    bench.sink.pause = False
    await bench.expect(kept)
    await bench.finish()
