"""The clocks a packet of a decoder or a receive chain, at fields that its datasheet does not state.

    python benchmarks/simulated_clocks.py DIR 'modcod=14 frame=normal' 'modcod=28 frame=normal'

It simulates the folder's Verilog on noise, so that every codeword takes all its iterations.
"""

import re
import sys

import numpy as np

from ringldpc.hdl.decoder.stimuli import hopeless
from ringldpc.jobs.folder.reader import CoreFolder
from ringldpc.model.formats.packets import named_fields
from ringldpc.sim.runner import run_regression
from ringldpc.sim.scenarios import ScenarioWriter

PACKETS = 4  # of each kind. The third is timed, since those at the ends have other neighbours.

if __name__ == "__main__":
    core, kinds = CoreFolder.open(sys.argv[1]), sys.argv[2:]
    behaviour, random, frames = core.behaviour, np.random.default_rng(0), []
    for kind in kinds:
        fields = behaviour.model.checked(named_fields(kind))
        noise = hopeless(random, PACKETS, behaviour.model.lengths(fields)[1])
        frames += [behaviour.frame(llrs, fields) for llrs in noise]
    writer = ScenarioWriter(behaviour, 1)
    scenarios = writer.answered({"back_to_back": ([*map(writer.piece, frames)], False)})
    behaviour.facts |= dict.fromkeys(["latency", "clocks_per_frame"], 10**7)  # so no bound applies
    behaviour.exact_timing = ()
    with core.scratch() as (scratch, sources):
        run = run_regression(
            scratch, sources, core.top, behaviour, scenarios, simulator="verilator"
        )
    if failure := run.outcomes["back_to_back"]:
        raise SystemExit(failure)
    gaps = re.findall(r"clocks_per_frame is (\d+)", run.log)[1::PACKETS]
    for kind, clocks in zip(kinds, gaps, strict=True):
        print(f"{kind}: {int(clocks):,} clocks")
