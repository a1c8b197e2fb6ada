"""Clock constraints for a core, and pins for the boards that the self-test runs on."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Board:
    """`device` is nextpnr's arguments, and `pins` the constraint file in this folder."""

    family: str
    device: str
    mhz: int
    pins: str
    leds_active_low: bool


BOARDS = {
    "icebreaker": Board("ice40", "--up5k --package sg48", 12, "icebreaker.pcf", True),
    "ulx3s": Board("ecp5", "--85k --package CABGA381 --speed 6", 25, "ulx3s.lpf", False),
}


def constraint_text(file: str) -> str:
    return Path(__file__).with_name(file).read_text("utf-8")
