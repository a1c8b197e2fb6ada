"""A proof that the parallel core's Verilog encodes every message.

If only XORs and registers stand between the ports, each codeword bit is a sum of message bits.
Following the gates gives those sums: the core's generator matrix. If each of its k rows is right,
so is each of their 2ᵏ sums.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ..hdl.folder import CoreFolder
from ..model.algebra import gf2
from ..model.progress import progress
from ..synth.yosys import run_yosys

# Yosys numbers a net, and spells a constant.
Net = int | str
# A sum of input bits, as a mask, and the registers on the way from each. None goes with no bits.
Form = tuple[int, int | None]

_ROWS_AT_ONCE = 1024


class Refuted(Exception):
    """The proof does not go through. The message says where."""


def prove(core: CoreFolder, scratch: Path, sources: list[str]) -> dict[str, int]:
    """The datapath's two-input XORs and registers. Raises `Refuted` if it is wrong."""
    commands = [f"read_verilog {' '.join(sources)}", f"hierarchy -check -top {core.top}"]
    commands += ["proc -noopt", "flatten", "check -assert", "write_json datapath.json"]
    run_yosys(commands, scratch, "reading the datapath")
    progress("proving the datapath")
    datapath = _Datapath(json.loads((scratch / "datapath.json").read_text())["modules"][core.top])
    forms = [datapath.form(net) for net in datapath.ports["m_axis_tdata"]]
    datapath.check_control()
    _check_forms(core, forms)
    return {"xors": datapath.xors, "registers": datapath.registers}


def _check_forms(core: CoreFolder, forms: list[Form]) -> None:
    encoder, latency = core.encoder, core.manifest["latency"]
    for bit, (mask, registers) in enumerate(forms):
        if registers not in (None, latency):
            raise Refuted(f"codeword bit {bit} passes {registers} registers, not {latency}")
        if mask >> encoder.k or (mask and bit >= encoder.n):
            raise Refuted(f"output bit {bit} is not clear of the padding")
    for start in range(0, encoder.k, _ROWS_AT_ONCE):
        count = min(_ROWS_AT_ONCE, encoder.k - start)
        columns = [mask >> start & (1 << count) - 1 for mask, _ in forms[: encoder.n]]
        rows = np.ascontiguousarray(gf2.from_ints(columns, count).T)
        wrong = rows != encoder.encode(np.eye(count, encoder.k, start, np.uint8))
        failed = core.code.syndrome(rows).sum(axis=1)
        for row in np.flatnonzero(wrong.any(axis=1) | (failed > 0)):
            raise Refuted(
                f"for message bit {start + row} alone, the first wrong bit is "
                f"{wrong[row].argmax()}, and {failed[row]} checks of H fail"
            )


class _Datapath:
    """A flat netlist, read back from its outputs."""

    def __init__(self, module: dict[str, Any]) -> None:
        self.ports = {name: port["bits"] for name, port in module["ports"].items()}
        self.xors = self.registers = 0
        self._enables: set[Net] = set()
        self._drivers: dict[Net, tuple[dict[str, Any], int]] = {
            net: (cell, index)
            for cell in module["cells"].values()
            for port, nets in cell["connections"].items()
            if cell.get("port_directions", {}).get(port) == "output"
            for index, net in enumerate(nets)
        }
        self._forms: dict[Net, Form] = {"0": (0, None)}
        self._forms |= {net: (1 << bit, 0) for bit, net in enumerate(self.ports["s_axis_tdata"])}

    def form(self, output: Net) -> Form:
        path = [output]  # a stack of our own, since a deep pipeline would overflow Python's
        while path:
            if path[-1] in self._forms:
                path.pop()
                continue
            sources = self._sources(path[-1])
            if missing := [source for source in sources if source not in self._forms]:
                if missing[0] in path:
                    raise Refuted("the datapath has a loop")
                path.append(missing[0])
            else:
                self._forms[path[-1]] = self._combine([self._forms[one] for one in sources])
        return self._forms[output]

    def _combine(self, forms: list[Form]) -> Form:
        depths = {registers for _, registers in forms if registers is not None}
        if len(depths) > 1:
            raise Refuted("an XOR mixes bits of different frames")
        depth = next(iter(depths), None)
        if len(forms) == 1:
            self.registers += 1
            return forms[0][0], None if depth is None else depth + 1
        self.xors += len([form for form in forms if form[1] is not None]) == 2
        return forms[0][0] ^ forms[1][0], depth

    def _sources(self, net: Net) -> list[Net]:
        """Two nets for an XOR, and one for a register that holds while its enable is low."""
        if net not in self._drivers:
            raise Refuted("the datapath reads a constant 1, an open net or a control port")
        cell, index = self._drivers[net]
        pins, parameters = cell["connections"], cell["parameters"]
        if cell["type"] == "$xor" and not int(parameters["A_SIGNED"], 2):
            return [pins[side][index] if index < len(pins[side]) else "0" for side in "AB"]
        if cell["type"] == "$dff" and pins["CLK"] == self.ports["aclk"]:
            mux, index = self._drivers.get(pins["D"][index], (cell, 0))
            rising = int(parameters["CLK_POLARITY"], 2)
            if rising and mux["type"] == "$mux" and mux["connections"]["A"][index] == net:
                self._enables.add(mux["connections"]["S"][0])
                return [mux["connections"]["B"][index]]
        raise Refuted(f"the datapath holds a {cell['type']} that is no XOR or pipeline register")

    def check_control(self) -> None:
        """All registers move together, and nothing that the message holds can change when."""
        if len(self._enables) > 1:
            raise Refuted("the datapath's registers have different enables")
        outputs = ("s_axis_tready", "m_axis_tvalid", "m_axis_tlast", "frame_error")
        pending = [*self._enables, *(self.ports[port][0] for port in outputs)]
        seen = set(pending)
        while pending:
            net = pending.pop()
            if net != "0" and net in self._forms:
                raise Refuted("the handshake depends on the data")
            if net in self._drivers:
                pins = self._drivers[net][0]["connections"].values()
                found = {pin for nets in pins for pin in nets} - seen
                seen |= found
                pending += found
