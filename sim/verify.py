"""The regression on a core folder's Verilog, as it stands."""

from typing import Any

from ..hdl.folder import CODE_FILE, CoreFolder
from ..model.errors import InputError, VerificationError
from ..model.files import PathLike, write_file
from ..model.formats.code_file import format_code_file
from ..model.progress import progress
from .bench import PROGRESS_MARK
from .proof import prove
from .scenarios import ScenarioWriter, default_frames
from .simulators import WAVE_FILES, choose_simulator, simulate

MAX_FRAMES = 10_000
_PORTS = ["aclk", "aresetn", "s_axis_t*", "m_axis_t*", "frame_error"]


def verify(
    folder: PathLike,
    *,
    simulator: str | None = None,
    waves: bool = False,
    seed: int = 1,
    frames: int | None = None,
) -> dict[str, Any]:
    """Run the regression and say what passed, or raise `VerificationError`.

    `frames` is the number of random frames in each scenario. The log, and with `waves` the trace,
    go to the folder's `reports`.
    """
    if seed < 0:
        raise InputError(f"seed {seed} is negative. Use 0 or more.")
    if frames is not None and not 1 <= frames <= MAX_FRAMES:
        raise InputError(f"frames = {frames} is out of range. Use 1 to {MAX_FRAMES}.")
    core = CoreFolder.open(folder)
    simulator = choose_simulator(simulator)
    writer = ScenarioWriter(core.encoder, core.manifest, seed)
    frames = frames or default_frames(core.manifest)
    scenarios = writer.all(frames)

    with core.scratch() as (scratch, sources):
        proof = prove(core, scratch, sources) if core.manifest["arch"] == "parallel" else None
        progress(f"compiling {core.top} with {simulator}")
        write_file(scratch / CODE_FILE, format_code_file(core.code))
        job = {
            "manifest": core.manifest,
            "seed": seed,
            "scenarios": scenarios,
            "ports": _PORTS,
            "frames": frames,
        }
        run = simulate(
            scratch,
            sources,
            core.top,
            f"{__package__}.regression",
            simulator,
            job=job,
            tests=list(scenarios),
            waves=waves,
            side_by_side=default_frames(core.manifest) == 1,
            on_line=_show_progress,
        )
        log = core.reports / "verify.log"
        write_file(log, run.log)
        trace = (core.reports / "waves").with_suffix((scratch / WAVE_FILES[simulator]).suffix)
        if waves:
            write_file(trace, (scratch / WAVE_FILES[simulator]).read_bytes())

    failures = [run.outcomes.get(name, f"{name} did not run") for name in scenarios]
    if failure := next(filter(None, failures), None):
        hint = f"The trace is {trace}" if waves else "--waves saves a trace"
        raise VerificationError(f"{core.top} fails: {failure}. The log is {log}. {hint}.")
    return {
        "simulator": simulator,
        "seed": seed,
        "scenarios": list(scenarios),
        "frames": sum(len(scenario["codewords"]) for scenario in scenarios.values()),
        "proof": proof,
        "waves": str(trace) if waves else None,
    }


def _show_progress(line: str) -> None:
    if line.startswith(PROGRESS_MARK):
        progress(f"simulating {line.removeprefix(PROGRESS_MARK)}")
