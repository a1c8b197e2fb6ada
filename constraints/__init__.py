"""Clock constraints for a core, and pins for the boards that the self-test runs on."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Device:
    """It has a flip-flop for each of its `luts`. `arguments` name it to nextpnr."""

    name: str
    family: str
    arguments: str
    luts: int
    block_rams: int


ECP5_85 = Device("ECP5-85", "ecp5", "--85k --package CABGA381", 83_640, 208)
HX8K = Device("iCE40HX8K", "ice40", "--hx8k --package ct256", 7680, 32)
UP5K = Device("iCE40UP5K", "ice40", "--up5k --package sg48", 5280, 30)


@dataclass(frozen=True)
class Board:
    """`pins` is the constraint file in this folder, and `grade` nextpnr's further arguments.

    `held_high` names the outputs that the board needs at 1.
    """

    device: Device
    mhz: int
    pins: str
    leds_active_low: bool
    held_high: tuple[str, ...] = ()
    grade: str = ""


BOARDS = {
    "icebreaker": Board(UP5K, 12, "icebreaker.pcf", True),
    "ulx3s": Board(ECP5_85, 25, "ulx3s.lpf", False, ("wifi_gpio0",), "--speed 6"),
}


def constraint_text(file: str) -> str:
    return Path(__file__).with_name(file).read_text("utf-8")
