"""The regression on a core folder's Verilog, as it stands."""

from pathlib import Path
from typing import Any

from ..hdl.folder import CODE_FILE, CoreFolder
from ..model.errors import InputError, ToolError, VerificationError
from ..model.files import PathLike, write_file
from ..model.formats.code_file import format_code_file
from ..model.progress import progress
from ..synth.gates import NETLIST_FILE, count_gates
from .bench import PROGRESS_MARK
from .junit import junit_xml
from .proof import Refuted, prove
from .scenarios import Scenario, ScenarioWriter, default_frames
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
    netlist: bool = False,
    junit: PathLike | None = None,
) -> dict[str, Any]:
    """Run the regression and say what passed, or raise `VerificationError`.

    `frames` is the number of random frames in each scenario. With `netlist`, it runs on the gates
    that Yosys makes of the Verilog. The log, with `waves` a trace, and unless `junit` names
    another file the JUnit XML go to the folder's `reports`.
    """
    if seed < 0:
        raise InputError(f"seed {seed} is negative. Use 0 or more.")
    if frames is not None and not 1 <= frames <= MAX_FRAMES:
        raise InputError(f"frames = {frames} is out of range. Use 1 to {MAX_FRAMES}.")
    core = CoreFolder.open(folder)
    simulator = choose_simulator(simulator)
    frames = frames or default_frames(core.manifest)
    scenarios = ScenarioWriter(core.encoder, core.manifest, seed).all(frames)
    job = {"seed": seed, "frames": frames, "scenarios": scenarios}
    junit = junit or core.reports / "junit.xml"

    proof, refutation = None, dict[str, str | None]()
    try:
        with core.scratch() as (scratch, sources):
            simulated = sources
            if netlist:
                count_gates(scratch, sources, core.top, "making the netlist", netlist=True)
                simulated = [NETLIST_FILE]
            outcomes = run_scenarios(core, scratch, simulated, simulator, job, waves)
            if core.manifest["arch"] == "parallel":
                try:
                    proof, refutation = prove(core, scratch, sources), {"proof": None}
                except Refuted as reason:
                    refutation = {"proof": f"the proof: {reason}"}
    except ToolError as error:
        write_file(junit, junit_xml(core.top, {"tools": str(error)}))
        raise
    write_file(junit, junit_xml(core.top, outcomes | refutation))

    trace = _trace_path(core, simulator)
    # The first scenario to fail says enough, but the proof's reason is of another kind.
    if failures := [*list(filter(None, outcomes.values()))[:1], *filter(None, refutation.values())]:
        hint = f"The trace is {trace}" if waves else "--waves saves a trace"
        raise VerificationError(
            f"{core.top} fails {'. It also fails '.join(failures)}. "
            f"The log is {core.reports / 'verify.log'}. {hint}."
        )
    return {
        "simulator": simulator,
        "netlist": netlist,
        "seed": seed,
        "scenarios": list(scenarios),
        "frames": sum(len(scenario["codewords"]) for scenario in scenarios.values()),
        "proof": proof,
        "waves": str(trace) if waves else None,
    }


def run_scenarios(
    core: CoreFolder,
    scratch: Path,
    sources: list[str],
    simulator: str,
    job: dict[str, Any],
    waves: bool = False,
) -> dict[str, str | None]:
    """Each scenario's failure message, or None. `job` holds `seed`, `frames` and `scenarios`."""
    scenarios: dict[str, Scenario] = job["scenarios"]
    progress(f"compiling {core.top} with {simulator}")
    write_file(scratch / CODE_FILE, format_code_file(core.code))
    run = simulate(
        scratch,
        sources,
        core.top,
        f"{__package__}.regression",
        simulator,
        job={**job, "manifest": core.manifest, "ports": _PORTS},
        tests=list(scenarios),
        waves=waves,
        side_by_side=default_frames(core.manifest) == 1,
        on_line=_show_progress,
    )
    write_file(core.reports / "verify.log", run.log)
    if waves:
        write_file(_trace_path(core, simulator), (scratch / WAVE_FILES[simulator]).read_bytes())
    return {name: run.outcomes.get(name, f"{name}, which did not run") for name in scenarios}


def _trace_path(core: CoreFolder, simulator: str) -> Path:
    return core.reports / f"waves{Path(WAVE_FILES[simulator]).suffix}"


def _show_progress(line: str) -> None:
    if line.startswith(PROGRESS_MARK):
        progress(f"simulating {line.removeprefix(PROGRESS_MARK)}")
