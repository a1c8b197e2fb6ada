import shutil
from pathlib import Path

import pytest

from ringldpc import AbelianGroup, FiniteGroup
from ringldpc.hdl.pmc.adder import ModularAdder
from ringldpc.hdl.pmc.coefficients import CoefficientTable
from ringldpc.hdl.pmc.control import PingPongControl
from ringldpc.hdl.pmc.demultiplexer import Demultiplexer
from ringldpc.hdl.pmc.monomial import MonomialMultiplier
from ringldpc.hdl.pmc.partial import PartialMultiplier
from ringldpc.hdl.pmc.psi import PsiTable
from ringldpc.hdl.pmc.registers import InputRegisters, OutputRegisters
from ringldpc.hdl.pmc.switch import ProgrammableSwitch
from ringldpc.sim.simulators import choose_simulator, simulate
from ringldpc.synth.verilog.writer import to_verilog

LIFT = AbelianGroup((3, 5))
BLOCKS = {
    "psi": lambda: PsiTable(LIFT),
    "inverse_psi": lambda: PsiTable(LIFT, inverse=True),
    "adder": lambda: ModularAdder(11),
    "demultiplexer": lambda: Demultiplexer(5),
    "switch": lambda: ProgrammableSwitch(FiniteGroup.named("D6")),
    "coefficients": lambda: CoefficientTable([0x12, 0xF0, 0x5A], 8),
    "control": lambda: PingPongControl(5, 3),
    "monomial": lambda: MonomialMultiplier(LIFT),
    "partial": lambda: PartialMultiplier(LIFT),
    "input_registers": lambda: InputRegisters(5, [(0, 1, 2, 3, 4), (1, 4), (0, 2, 3)], 8),
    "output_registers": lambda: OutputRegisters(5, 3, 8),
}


@pytest.mark.parametrize("name", BLOCKS)
def test_block(name, tmp_path):
    (tmp_path / "block.v").write_text(to_verilog(BLOCKS[name](), "block"))
    shutil.copy(Path(__file__).with_name("pmc_benches.py"), tmp_path)
    simulator = choose_simulator(None)
    run = simulate(tmp_path, ["block.v"], "block", "pmc_benches", simulator, job={}, tests=[name])
    assert run.outcomes == {name: None}, run.log
