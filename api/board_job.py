"""A bitstream that tests a core on a board."""

from pathlib import Path
from typing import Any

from .constraints import BOARDS, Board, constraint_text
from .hdl.folder import CoreFolder
from .hdl.self_test import SelfTest
from .hdl.verilog import to_verilog
from .model.errors import InputError, ToolError, VerificationError
from .model.files import PathLike, write_file
from .model.progress import progress
from .model.tools import first_error
from .sim.simulators import choose_simulator, simulate
from .synth.fpga import map_to_fpga
from .synth.nextpnr import place_and_route
from .synth.targets import FPGA_TARGETS
from .synth.yosys import run_yowasp

# For each family: nextpnr's options for the pins and for its result, the packer and its suffix.
_BACK_ENDS = {
    "ice40": ("--pcf", "--asc", "icepack", "bin"),
    "ecp5": ("--lpf", "--textcfg", "ecppack", "bit"),
}
_WAKING_CLOCKS = 200


def bitstream(folder: PathLike, board: str, *, simulator: str | None = None) -> dict[str, Any]:
    """Wrap the core in a self-test, simulate that, and build it for `board`.

    The bitstream, the design's Verilog and its pins go to the folder's `reports`.
    """
    if board not in BOARDS:
        raise InputError(f"unknown board {board!r}. Use one of: {', '.join(BOARDS)}.")
    target, core, simulator = BOARDS[board], CoreFolder.open(folder), choose_simulator(simulator)
    design, top = (
        SelfTest(core.manifest, core.encoder, target.leds_active_low),
        f"{core.top}_selftest",
    )
    files = {f"{board}.v": to_verilog(design, top), target.pins: constraint_text(target.pins)}
    with core.scratch() as (scratch, sources):
        for name, text in files.items():
            write_file(scratch / name, text)
        sources.append(f"{board}.v")
        progress("simulating the self-test")
        job = {
            "leds_active_low": target.leds_active_low,
            "clocks": design.patience + _WAKING_CLOCKS,
        }
        bench = f"{__package__}.sim.self_test_bench"
        run = simulate(scratch, sources, top, bench, simulator, job=job, tests=["leds"])
        if failure := run.outcomes["leds"]:
            raise VerificationError(
                f"{core.top} fails its simulated self-test: {failure}. "
                "`ringldpc verify` finds the wrong bit."
            )
        image, figures = _implement(scratch, sources, top, target)
        path = core.reports / f"{board}{image.suffix}"
        write_file(path, image.read_bytes())
    for name, text in files.items():
        write_file(core.reports / name, text)
    return {"board": board, "bitstream": str(path), "frames": design.frames, **figures}


def _implement(
    scratch: Path, sources: list[str], top: str, board: Board
) -> tuple[Path, dict[str, Any]]:
    pins_option, result_option, packer, suffix = _BACK_ENDS[board.family]
    map_to_fpga(scratch, sources, top, board.family)
    arguments = [*board.device.split(), "--freq", str(board.mhz), "--seed", "1"]
    arguments += [pins_option, board.pins, result_option, "routed.txt"]
    placement = place_and_route(board.family, arguments, scratch)
    if placement.mhz < board.mhz:
        raise ToolError(
            f"the design reaches {placement.mhz:.1f} MHz, under the board's {board.mhz} MHz. "
            "Use another --arch, or fewer --levels."
        )
    progress("packing the bitstream")
    status, log = run_yowasp(packer, ["routed.txt", f"image.{suffix}"], scratch, lambda line: None)
    if status:
        raise ToolError(f"{packer} failed: {first_error(log)}")
    luts = placement.used[FPGA_TARGETS[board.family].placed_luts]
    figures = {"luts": luts, "clock_mhz": board.mhz, "mhz": round(placement.mhz, 1)}
    return scratch / f"image.{suffix}", figures
