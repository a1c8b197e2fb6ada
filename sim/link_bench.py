"""The cocotb test of a whole link: it waits for the verdict, and reads the counts."""

from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import Timer

from .job import PROGRESS_MARK, read_job

_PERIOD_NS, _CLOCKS_AT_ONCE = 10, 500


@cocotb.test()
async def counts(dut: Any) -> None:
    job = read_job()
    Clock(dut.clk, _PERIOD_NS, "ns", impl="gpi").start(start_high=False)
    for _ in range(0, job["clocks"], _CLOCKS_AT_ONCE):
        await Timer(_PERIOD_NS * _CLOCKS_AT_ONCE, "ns")
        if "1" in (str(dut.passed.value), str(dut.failed.value)):
            break
        print(f"{PROGRESS_MARK}{int(dut.frames.value)}", flush=True)
    for name, expected in job["expected"].items():
        value = dut[name].value
        if not value.is_resolvable or int(value) != expected:
            found = int(value) if value.is_resolvable else "unknown"
            raise AssertionError(f"{name} is {found}, and the model says {expected}")
    if (str(dut.passed.value), str(dut.failed.value)) != ("1", "0"):
        raise AssertionError("the design does not say that it passed")
