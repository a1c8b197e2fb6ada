"""The part of the handshake that concerns data: a refused beat stays on `m_axis_tdata`."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .circuit import Circuit, cone, fed_by, stored_from
from .machine import Machine
from .netlist import FLOP, ONE, UNKNOWN
from .protocol import Ports


class HoldCheck:
    """Runs two clocks from a state of the control, with a variable in every other register.

    `steering` lists the flip-flops that it needs to know: near the port, free of data, and not
    `hidden` from the search.
    """

    def __init__(self, ports: Ports, hidden: Iterable[int]) -> None:
        netlist, data = ports.netlist, ports.nets("m_axis_tdata", ports.facts["out_width"])
        shown = list(cone(netlist, data, clocked=False))
        inputs = [source for net in shown for source in stored_from(netlist, net)]
        near = {*shown, *cone(netlist, inputs, clocked=False)}
        flops = {net for net in near if netlist.drivers[net][0] == FLOP}
        self.steering = sorted(flops - fed_by(netlist, ports.data("s_axis")) - set(hidden))
        # What lies further back cannot reach the port in one clock, so it is cut off.
        further = {net for net, driver in netlist.drivers.items() if driver[0] == FLOP}
        cut = dict.fromkeys(further.difference(shown), (FLOP, UNKNOWN, UNKNOWN, UNKNOWN))
        circuit = Circuit.behind(replace(netlist, drivers=netlist.drivers | cut), data)
        self._machine, self._inputs = Machine(circuit, data), circuit.slots_of(ports.controls)
        self._refusing = ports.refusing_levels()
        self._steering = circuit.slots_of(self.steering)

    def first_change(self, known: np.ndarray) -> tuple[int, int] | None:
        """Of rows of `steering`, in which a beat is refused: one that fails, and the bit."""
        machine = self._machine
        for index in sorted({row.tobytes(): i for i, row in [*enumerate(known)][::-1]}.values()):
            machine.power_up()
            machine.state[:] = machine.variables(len(machine.state))
            sure = known[index] != UNKNOWN
            machine.values[self._steering[sure]] = known[index][sure]
            machine.values[self._inputs] = self._refusing
            machine.clock()
            refused = machine.outputs.copy()
            machine.values[self._inputs] = [ONE] + [UNKNOWN] * (len(self._inputs) - 1)
            machine.clock()
            if (changed := (machine.outputs != refused) | (refused == UNKNOWN)).any():
                return index, int(changed.argmax())
        return None
