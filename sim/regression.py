"""The cocotb tests that `verify` runs. Each takes its vectors from the scenario of its name."""

from itertools import pairwise
from typing import Any

import cocotb
from cocotb.triggers import ClockCycles

from .bench import Bench
from .simulators import read_job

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
        bench.require(clocks == stated, f"{key} is {clocks}, and core.json says {stated}")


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
    latency, (lost, kept) = bench.facts["latency"], bench.scenario["packets"]
    for clocks in sorted({bench.in_beats // 2, (bench.in_beats + latency) // 2}):
        bench.send(lost)
        await ClockCycles(dut.aclk, clocks + 2)
        await bench.reset()
        if _JOB["frames"] > 1:
            bench.send(kept)
            await bench.expect(1)
            await bench.finish(1)

    bench.send(lost)
    # The sink takes a few clocks to stop, and must leave a beat in the core.
    if (clocks := latency + bench.out_beats - 5) > 0:
        await ClockCycles(dut.aclk, clocks)
    await bench.refuse_a_beat()
    await bench.reset()
    bench.send(kept)
    await bench.refuse_a_beat()
    bench.sink.pause = False
    await bench.expect(1)
    await bench.finish(1)
