"""A proof that the parallel core's Verilog encodes every message.

If only XORs and delays stand between the ports, each codeword bit is a sum of message bits.
Following the gates gives those sums: the core's generator matrix. If each of its k rows is right,
so is each of their 2ᵏ sums.
"""

import json
from pathlib import Path
from typing import TypedDict

import numpy as np

from ..hdl.facts import Facts, in_port_order
from ..model.algebra import gf2
from ..model.encoding.encoding import PADDING, Encoding
from ..model.encoding.models import fast_model
from ..runtime.progress import progress
from ..synth.yosys import run_yosys
from .datapath import Datapath, Form, Refuted

_ROWS_AT_ONCE = 1024


class Proof(TypedDict):
    """The two-input XORs and the registers of the datapath that was proved."""

    xors: int
    registers: int


def prove(scratch: Path, sources: list[str], top: str, encoding: Encoding, facts: Facts) -> Proof:
    """Raises `Refuted` if the datapath is wrong."""
    commands = [f"read_verilog {' '.join(sources)}", f"hierarchy -check -top {top}"]
    commands += ["proc -noopt", "flatten", "check -assert", "memory_collect"]
    commands += ["write_json datapath.json"]
    run_yosys(commands, scratch, "reading the datapath")
    progress("proving the datapath")
    module = json.loads((scratch / "datapath.json").read_text())["modules"][top]
    for port in (module["ports"][name] for name in ("s_axis_tdata", "m_axis_tdata")):
        port["bits"] = in_port_order(np.array(port["bits"], object), facts["bit_order"]).tolist()
    datapath = Datapath(module)
    forms = [datapath.form(datapath.last_stage(net)) for net in datapath.ports["m_axis_tdata"]]
    datapath.check_control()
    _check_forms(forms, encoding, facts["latency"])
    return {"xors": datapath.xors, "registers": datapath.registers}


def _check_forms(forms: list[Form], encoding: Encoding, latency: int) -> None:
    encoder, real = fast_model(encoding), encoding.sent != PADDING
    for bit, (mask, clocks) in enumerate(forms):
        if clocks not in (None, latency):
            raise Refuted(f"codeword bit {bit} takes {clocks} clocks, not {latency}")
        if mask >> encoder.k or (mask and bit >= encoder.n):
            raise Refuted(f"output bit {bit} is not clear of the padding")
    for start in range(0, encoder.k, _ROWS_AT_ONCE):
        count = min(_ROWS_AT_ONCE, encoder.k - start)
        columns = [mask >> start & (1 << count) - 1 for mask, _ in forms[: encoder.n]]
        rows = np.ascontiguousarray(gf2.from_ints(columns, count).T)
        words = encoder.words(np.eye(count, encoder.k, start, np.uint8))
        wrong = rows != encoding.transmit(words)
        # H needs the bits that are not sent too, which only the model has.
        words[:, encoding.sent[real]] = rows[:, real]
        failed = encoding.code.syndrome(words).sum(axis=1)
        for row in np.flatnonzero(wrong.any(axis=1) | (failed > 0)):
            raise Refuted(
                f"for message bit {start + row} alone, the first wrong bit is "
                f"{wrong[row].argmax()}, and {failed[row]} checks of H fail"
            )
