"""A bitstream that tests a core on a board."""

from pathlib import Path
from typing import TypedDict

from .. import sim
from ..constraints import BOARDS, Board, constraint_text
from ..hdl.self_test import SelfTest
from ..runtime.errors import InputError, ToolError, VerificationError
from ..runtime.files import PathLike, write_file
from ..runtime.progress import progress
from ..runtime.tools import first_error
from ..sim.simulators import choose_simulator, simulate
from ..synth.fpga import map_to_fpga
from ..synth.nextpnr import place_and_route
from ..synth.targets import FPGA_TARGETS
from ..synth.verilog.writer import to_verilog
from ..synth.yowasp import run_yowasp
from .folder.reader import CoreFolder
from .synthesize import fitting

# For each family: nextpnr's options for the pins and for its result, the packer and its suffix.
_BACK_ENDS = {
    "ice40": ("--pcf", "--asc", "icepack", "bin"),
    "ecp5": ("--lpf", "--textcfg", "ecppack", "bit"),
}
_WAKING_CLOCKS = 200


class BitstreamReport(TypedDict):
    """The self-test sends `frames` frames. It is good for `mhz`, and the board has `clock_mhz`."""

    board: str
    bitstream: str
    frames: int
    luts: int
    clock_mhz: int
    mhz: float


def bitstream(folder: PathLike, board: str, *, simulator: str | None = None) -> BitstreamReport:
    """Wrap the core in a self-test, simulate that, and build it for `board`.

    The bitstream, the design's Verilog and its pins go to the folder's `reports`.
    """
    if board not in BOARDS:
        raise InputError(f"unknown board {board!r}. Use one of: {', '.join(BOARDS)}.")
    target, core, simulator = BOARDS[board], CoreFolder.open(folder), choose_simulator(simulator)
    design = SelfTest(core.top, core.behaviour, target.leds_active_low, target.held_high)
    top = f"{core.top}_selftest"
    files = {f"{board}.v": to_verilog(design, top), target.pins: constraint_text(target.pins)}
    with fitting(core, target.device) as (scratch, sources):
        for name, text in files.items():
            write_file(scratch / name, text)
        sources.append(f"{board}.v")
        progress("simulating the self-test")
        job = {
            "leds_active_low": target.leds_active_low,
            "held_high": target.held_high,
            "clocks": design.patience + _WAKING_CLOCKS,
        }
        bench = f"{sim.__name__}.self_test_bench"
        run = simulate(scratch, sources, top, bench, simulator, job=job, tests=["leds"])
        if failure := run.outcomes["leds"]:
            raise VerificationError(
                f"{core.top} fails its simulated self-test: {failure}. "
                "`ringldpc verify` finds the wrong bit."
            )
        image, luts, mhz = _implement(scratch, sources, top, target)
        path = core.save_report(f"{board}{image.suffix}", image.read_bytes())
    for name, text in files.items():
        core.save_report(name, text)
    return {
        "board": board,
        "bitstream": str(path),
        "frames": design.frames,
        "luts": luts,
        "clock_mhz": target.mhz,
        "mhz": mhz,
    }


def _implement(
    scratch: Path, sources: list[str], top: str, board: Board
) -> tuple[Path, int, float]:
    """The bitstream, its LUTs and the MHz that it is good for."""
    family = board.device.family
    pins_option, result_option, packer, suffix = _BACK_ENDS[family]
    map_to_fpga(scratch, sources, top, family)
    arguments = f"{board.device.arguments} {board.grade} --freq {board.mhz} --seed 1".split()
    arguments += [pins_option, board.pins, result_option, "routed.txt"]
    placement = place_and_route(family, arguments, scratch)
    if placement.mhz < board.mhz:
        raise ToolError(
            f"the design reaches {placement.mhz:.1f} MHz, under the board's {board.mhz} MHz. "
            "Use another --arch, or fewer --levels."
        )
    progress("packing the bitstream")
    status, log = run_yowasp(packer, ["routed.txt", f"image.{suffix}"], scratch, lambda line: None)
    if status:
        raise ToolError(f"{packer} failed: {first_error(log)}")
    luts = placement.used[FPGA_TARGETS[family].placed_luts]
    return scratch / f"image.{suffix}", luts, round(placement.mhz, 1)
