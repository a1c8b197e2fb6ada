"""The pin files and the table of boards, against amaranth-boards."""

import re

import pytest
from amaranth_boards.icebreaker import ICEBreakerPlatform
from amaranth_boards.ulx3s import ULX3S_85F_Platform

from ringldpc.constraints import BOARDS, constraint_text

# For each board: its platform, its clock, and its pass and fail LEDs.
REFERENCES = {
    "icebreaker": (ICEBreakerPlatform, ("clk12", 0), ("led_g", 0), ("led_r", 0)),
    "ulx3s": (ULX3S_85F_Platform, ("clk25", 0), ("led", 2), ("led", 0)),
}


@pytest.mark.parametrize("name", BOARDS)
def test_the_pins_are_those_of_amaranth_boards(name):
    board, (platform_class, *resources) = BOARDS[name], REFERENCES[name]
    platform = platform_class()
    clock, passed, failed = (platform.lookup(*resource).ios[0] for resource in resources)
    expected = {"clk": clock, "led_pass": passed, "led_fail": failed}
    if name == "ulx3s":
        (gpio0,) = (pin for pin in platform.lookup("esp32").ios if pin.name == "gpio0")
        expected["wifi_gpio0"] = gpio0.ios[0]
    placed = re.findall(r'(?:set_io |COMP ")(\w+)(?:" SITE "| )(\w+)', constraint_text(board.pins))
    assert dict(placed) == {port: pins.names[0] for port, pins in expected.items()}
    assert {"clk", "led_pass", "led_fail", *board.held_high} == set(expected)
    assert board.leds_active_low == passed.invert == failed.invert
    assert board.mhz * 1e6 == platform.default_clk_frequency
