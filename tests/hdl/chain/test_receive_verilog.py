"""The receive chains' Verilog, with the decoder in it."""

import json
import subprocess

import pytest

import ringldpc
from ringldpc import InputError, VerificationError
from support import edit

slow = pytest.mark.slow
AR4JA, TELECOMMAND = "ccsds-ar4ja-1024-r45", "ccsds-tc-128"
# Few lanes compile quickly, and few iterations run quickly.
SMALL = {"arch": "decoder", "chain": True, "iterations": 4}


@slow
@pytest.mark.parametrize(
    ("code", "options"),
    [
        (TELECOMMAND, {"trailer": True, "bit_order": "msb"}),
        ("ccsds-tc-512", {"width": 48, "lanes": 8, "positive_means": 1}),
        (AR4JA, {"width": 32, "lanes": 16, "tkeep": True}),
        ("ccsds-c2-8160", {"width": 64, "lanes": 7, "randomizer": 131071, "gain": 1}),
        ("wifi", {"width": 16, "lanes": 27, "header": True, "trailer": True}),
        ("dvbs2", {"width": 32, "lanes": 45, "iterations": 2}),
        ("nr", {"width": 32, "lanes": 24, "harq": "axi"}),
        ("nr", {"lanes": 24, "harq": 30_001, "header": True}),
    ],
)
def test_the_regression_passes(code, options, tmp_path):
    ringldpc.generate(code, tmp_path, **SMALL | options)
    assert ringldpc.verify(tmp_path, frames=1, simulator="verilator")["frames"] > 20


@slow
@pytest.mark.parametrize(
    ("code", "options", "ebn0"),
    [
        (AR4JA, {"trailer": True}, 4.5),
        (TELECOMMAND, {}, 6),
        ("wifi", {"lanes": 27, "header": True}, 5),
    ],
)
def test_a_link_counts_as_the_model_does(code, options, ebn0, tmp_path):
    ringldpc.generate(code, tmp_path / "tx", chain=True)
    ringldpc.generate(code, tmp_path / "rx", width=32, **SMALL | options)
    report = ringldpc.link(tmp_path / "tx", tmp_path / "rx", ebn0, frames=8)
    assert report["channel_errors"] > 100 and report["frame_errors"] < 8


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    ringldpc.generate(TELECOMMAND, path := tmp_path_factory.mktemp("rx"), name="rx", **SMALL)
    return path


@slow
def test_the_bundles_testbench_passes(folder, tmp_path):
    subprocess.run(
        ["iverilog", "-g2005", "-o", tmp_path / "tb", "rx.v", "rx_tb.v"], cwd=folder, check=True
    )
    assert (
        b"PASS" in subprocess.run(["vvp", tmp_path / "tb"], cwd=folder, capture_output=True).stdout
    )


def test_the_datasheet_explains_all_the_status(folder):
    status = json.loads((folder / "core.json").read_text())["status"]
    assert list(status) == ["ok", "codewords", "inverted", "position"]
    assert all(f"| `{name}` |" in (folder / "datasheet.md").read_text() for name in status)


def test_a_link_and_a_self_test_refuse_what_they_cannot_judge(folder, tmp_path):
    ringldpc.generate(TELECOMMAND, tmp_path)
    with pytest.raises(InputError, match=r"is no chain, and .* is the chain of ccsds-tc-128"):
        ringldpc.link(tmp_path, folder, 3)
    with pytest.raises(InputError, match="finds no frame"):
        ringldpc.bitstream(folder, "ulx3s")


@pytest.mark.parametrize(
    "change", [{"harq": 8}, {"harq": []}, {"lanes": 0}, {"status": {}}, {"tables": 1}]
)
def test_damaged_facts_are_refused(folder, change, tmp_path):
    (tmp_path / "core.json").write_text(
        json.dumps(json.loads((folder / "core.json").read_text()) | change)
    )
    with pytest.raises(InputError, match=r"damaged|disagree"):
        ringldpc.verify(tmp_path)


@slow
def test_the_regression_sees_a_lost_inversion(tmp_path):
    ringldpc.generate(TELECOMMAND, tmp_path, name="rx", **SMALL)
    edit(tmp_path / "rx.v", r"inverted <= inverted_d\d", "inverted <= 1'b0")
    with pytest.raises(VerificationError):
        ringldpc.verify(tmp_path, frames=2, simulator="verilator")
