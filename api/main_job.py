"""The main job: generate, verify, count gates."""

from pathlib import Path
from typing import Any

from .hdl.folder import UNFINISHED, check_destination, staged
from .model.files import PathLike
from .model.load import CodeLike
from .model.options import CoreOptions
from .sim.simulators import choose_simulator
from .sim.verify import verify
from .synth.generate import render, write_files
from .synth.synthesize import synthesize


def build(
    code: CodeLike,
    folder: PathLike,
    *,
    simulator: str | None = None,
    waves: bool = False,
    **options: Any,
) -> dict[str, Any]:
    """Generate, verify and count a core. Returns the results under `core`, `verify` and `synth`.

    `options` are those of `generate`.
    An earlier core in `folder` is replaced only when all three steps have passed. Until then the
    new one stands in its subfolder `unfinished`.
    """
    check_destination(Path(folder))
    simulator = choose_simulator(simulator)
    manifest, files = render(code, CoreOptions(**options))
    with staged(Path(folder)) as stage:
        write_files(stage, files)
        verified = verify(stage, simulator=simulator, waves=waves)
        report = synthesize(stage)
    if waves:
        trace = Path(verified["waves"]).relative_to(Path(folder, UNFINISHED))
        verified["waves"] = str(folder / trace)
    return {"core": manifest, "verify": verified, "synth": report}
