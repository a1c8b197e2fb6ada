"""The cocotb test of the self-test design: it only watches the outputs."""

from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles

from .job import read_job

_CLOCKS_AT_ONCE = 50


@cocotb.test()
async def leds(dut: Any) -> None:
    job = read_job()
    lit = "0" if job["leds_active_low"] else "1"
    Clock(dut.clk, 10, "ns", impl="gpi").start(start_high=False)
    for _ in range(0, job["clocks"], _CLOCKS_AT_ONCE):
        await ClockCycles(dut.clk, _CLOCKS_AT_ONCE)
        if lit in (str(dut.led_pass.value), str(dut.led_fail.value)):
            break
    await ClockCycles(dut.clk, _CLOCKS_AT_ONCE)  # the verdict must last
    if str(dut.led_fail.value) == lit:
        raise AssertionError("the fail LED lights")
    if str(dut.led_pass.value) != lit:
        raise AssertionError("neither LED lights")
    for name in job["held_high"]:
        if str(dut[name].value) != "1":
            raise AssertionError(f"{name} is not held high")
