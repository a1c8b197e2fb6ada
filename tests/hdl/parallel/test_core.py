import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ringldpc
from ringldpc import AbelianGroup, Code, InputError, VerificationError
from ringldpc.jobs.folder.reader import CoreFolder
from ringldpc.sim.proof.netlist import read_netlist
from ringldpc.sim.proof.pipeline import YOSYS_COMMANDS, prove_pipeline
from ringldpc.sim.proof.verdicts import Refuted
from support import NON_CYCLIC, block_codes, designed_codes, edit, few, named_code

LARGE = [("z8-2040", multiplier) for multiplier in (None, "fft", "chain", "direct")]
LARGE += [("c1", None), ("c4", None), ("unit-2048", None), ("wifi_1944_1620.qc", None)]


def check(code, folder, **options):
    core = ringldpc.generate(code, folder, arch="parallel", **options)
    assert core["clocks_per_frame"] == 1
    # The proof counts what Yosys finds in the Verilog.
    assert ringldpc.verify(folder, frames=3)["proof"]["xors"] == core["xor_gates"]
    return core


def assert_refuted(path, reason):
    """By the reading of the pipeline's structure alone."""
    folder = CoreFolder.open(path)
    with folder.scratch() as (scratch, sources), pytest.raises(Refuted, match=reason):
        read_netlist(scratch, sources, folder.top, YOSYS_COMMANDS)
        prove_pipeline(scratch, folder.top, folder.manifest["latency"])


@pytest.mark.parametrize(
    ("name", "multiplier"),
    [
        ("ex-96", None),
        *(pytest.param(*c, marks=pytest.mark.slow) for c in [("unit-216", None), *LARGE]),
    ],
)
def test_the_regression_and_the_proof_pass(name, multiplier, tmp_path):
    check(named_code(name), tmp_path, multiplier=multiplier)


@pytest.mark.parametrize(("multiplier", "levels"), [("fft", 1), ("fft", 3), ("chain", 2)])
def test_a_non_cyclic_odd_group(multiplier, levels, tmp_path):
    core = check(NON_CYCLIC, tmp_path, multiplier=multiplier, levels=levels)
    assert set(core["multipliers"]) == {multiplier}
    assert core["latency"] == 1 + -(-core["lut_depth"] // levels)


@few(4)
@given(code=designed_codes() | block_codes(), levels=st.integers(1, 4))
def test_random_codes(tmp_path_factory, code, levels):
    check(code, tmp_path_factory.mktemp("core"), levels=levels)


@pytest.fixture(scope="module")
def good_core(tmp_path_factory):
    folder = tmp_path_factory.mktemp("good")
    ringldpc.generate("ex-96", folder, arch="parallel", name="core")
    return folder


@pytest.fixture
def core(good_core, tmp_path):
    return shutil.copytree(good_core, tmp_path / "core")


def test_verify_fails_when_one_xor_input_is_changed(core):
    edit(core / "core.v", r"(\^\s+\{stage0_\d\[)(\d+)\],", lambda m: f"{m[1]}{int(m[2]) ^ 1}],", 1)
    with pytest.raises(VerificationError, match=r"data proof: .* for message bit \d+ alone"):
        ringldpc.verify(core, frames=1)


def test_verify_fails_when_a_refused_beat_outlasts_a_reset(core):
    edit(core / "core.v", r"(advance <= .*) \| rst;", r"\1;", 1)
    with pytest.raises(VerificationError, match="reset: m_axis_tvalid is high after reset"):
        ringldpc.verify(core, frames=1, proof=False)


@pytest.mark.parametrize(
    ("pattern", "replacement", "reason"),
    [
        (r" \^ ", " | ", r"\$or that is no XOR"),
        (r"(\^\s+\{)stage0_\d\[\d+\],", r"\g<1>1'h1,", "constant 1"),
        (r": refused_0;", ": refused_1;", "does not show the beat that was refused"),
        (
            r"assign m_axis_tlast = 1'h1",
            "assign m_axis_tlast = |s_axis_tdata",
            "handshake depends on the data",
        ),
    ],
)
def test_the_proof_refuses_what_is_not_linear(core, pattern, replacement, reason):
    edit(core / "core.v", pattern, replacement, 1)
    assert_refuted(core, reason)


@pytest.fixture(scope="module")
def deep_core(tmp_path_factory):
    folder = tmp_path_factory.mktemp("deep")
    ringldpc.generate(NON_CYCLIC, folder, arch="parallel", multiplier="fft", name="core")
    return folder


@pytest.mark.parametrize(
    ("pattern", "replacement", "reason"),
    [
        (r"address \+ 4'h1", "address + 4'h2", "no plain delay"),
        (r"address \+ 4'h1", "address - 4'h1", "no plain delay"),
        (r"= ring0_0\[address\]", "= ring0_0[~address]", "no plain delay"),
        (r"ring0_0\[address\] <=", "ring0_0[~address] <=", "no plain delay"),
        (r"ring0_0 \[0:15\]", "ring0_0 [0:14]", "no plain delay"),
        (r"if \(\S+ ?\)(\s+ring0_0\[)", r"\1", "no plain delay"),
        (r"if \(\S+ ?\)(\s+ring0_0\[)", r"if (address[0])\1", "different enables"),
        (r"ring0_0\[address\] <= [^;]+", "ring0_0[address] <= late0_1", "takes 41 clocks"),
        (r"if \(rst\) address", "if (address[3]) address", "no plain delay"),
    ],
)
def test_the_proof_refuses_a_ram_that_is_not_its_delay(
    deep_core, tmp_path, pattern, replacement, reason
):
    core = shutil.copytree(deep_core, tmp_path / "core")
    edit(core / "core.v", pattern, replacement, 1)
    assert_refuted(core, reason)


def test_an_fft_that_does_not_exist_gets_the_reason(tmp_path):
    with pytest.raises(InputError, match="order 36 is even"):
        ringldpc.generate("unit-216", tmp_path, arch="parallel", multiplier="fft")


def test_a_multiplier_with_nothing_to_multiply_is_pointed_out(tmp_path, caplog):
    assert not ringldpc.generate("ex-96", tmp_path, arch="parallel", multiplier="chain")[
        "multipliers"
    ]
    assert "--multiplier changes nothing" in caplog.text


def test_a_core_too_large_is_refused_with_the_estimate(tmp_path):
    terms = [(0, 0, 0), (0, 0, 7), (0, 1, 0), (0, 1, 1), (0, 1, 5)]
    code = Code(AbelianGroup((4095,)), (1, 2), terms)
    with pytest.raises(InputError, match=r"about [\d,]+ LUTs.*--arch stream"):
        ringldpc.generate(code, tmp_path, arch="parallel", multiplier="direct")


def test_a_frame_wider_than_any_signal_is_refused():
    code = Code(AbelianGroup((256,)), (1, 256), [(0, column, column) for column in range(256)])
    with pytest.raises(InputError, match=r"65,537 bits with tlast, over the limit.*--arch stream"):
        ringldpc.core(code, arch="parallel")
