"""The clocks a packet of a decoder or a receive chain, at fields that its datasheet does not state.

    python benchmarks/simulated_clocks.py DIR 'modcod=14 frame=normal' 'modcod=28 frame=normal'
    python benchmarks/simulated_clocks.py DIR 'code=nr-bg1-z384 shorten=0 puncture=15744'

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

PACKETS = 4

if __name__ == "__main__":
    core, random = CoreFolder.open(sys.argv[1]), np.random.default_rng(0)
    behaviour, writer = core.behaviour, ScenarioWriter(core.behaviour, 1)
    behaviour.facts |= dict.fromkeys(["latency", "clocks_per_frame"], 10**7)  # so no bound applies
    behaviour.exact_timing = ()
    # A run for each kind: short packets that queue behind long ones leave faster than they decode.
    for kind in sys.argv[2:]:
        fields = behaviour.model.checked(named_fields(kind))
        noise = hopeless(random, PACKETS, behaviour.model.lengths(fields)[1])
        pieces = [writer.piece(behaviour.frame(llrs, fields)) for llrs in noise]
        scenarios = writer.answered({"back_to_back": (pieces, False)})
        with core.scratch() as (scratch, sources):
            run = run_regression(
                scratch, sources, core.top, behaviour, scenarios, simulator="verilator"
            )
        if failure := run.outcomes["back_to_back"]:
            raise SystemExit(failure)
        gaps = re.findall(r"clocks_per_frame is (\d+)", run.log)
        print(f"{kind}: {max(map(int, gaps)):,} clocks", flush=True)
