"""Clock constraints for a core, and pins for the boards that the self-test runs on."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Board:
    """`device` is nextpnr's arguments, and `pins` the constraint file in this folder.

    `held_high` names the outputs that the board needs at 1.
    """

    family: str
    device: str
    mhz: int
    pins: str
    leds_active_low: bool
    held_high: tuple[str, ...] = ()


BOARDS = {
    "icebreaker": Board("ice40", "--up5k --package sg48", 12, "icebreaker.pcf", True),
    "ulx3s": Board(
        "ecp5", "--85k --package CABGA381 --speed 6", 25, "ulx3s.lpf", False, ("wifi_gpio0",)
    ),
}


def constraint_text(file: str) -> str:
    return Path(__file__).with_name(file).read_text("utf-8")
