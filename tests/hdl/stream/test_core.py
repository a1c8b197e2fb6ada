import json

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import ringldpc
from proofs import generate_small
from ringldpc import AbelianGroup, Code, Design, FiniteGroup, InputError
from ringldpc.model.algebra import gf2
from ringldpc.synth.yosys import run_yosys
from support import (
    EXPECTED,
    SAMPLE_CODES,
    assert_passes,
    block_codes,
    ccsds_generator,
    designed_codes,
    few,
    named_code,
    send_frames,
    unstructured_codes,
    wifi_vectors,
)

TABLE_BASED = {"s13-3328", "s16-2048", "s16-4096", "s16-8192"}
SMALLER = [*sorted(TABLE_BASED), "c2", "c5", "unit-2040"]
# Here the table would need more bits a clock than a chip's block RAM gives.
SLOWER = {("s16-2048", 64), ("s13-3328", 128)}
QUICK = [("ex-21", 8), ("ex-21", 128), ("ex-96", 24), ("unit-60", 16), ("unit-216", 8)]
QUICK += [("wifi_648_324.qc", 64), ("mackay_96_50.txt", 24)]
WIDE = [("z8-2040", 24), ("q8-2040", 64), ("c4", 128), ("unit-2048", 24), ("s16-2048", 64)]
WIDE += [("ccsds_c2.qc", 64), ("wifi_1944_1620.qc", 64), ("wimax_2304_1920.alist", 128)]
WIDE += [("ar4ja_1408_1024.alist", 24), ("nr_bg2_z52.txt", 128), ("s13-3328", 128)]
EVERY = [(name, 8) for name in (*SAMPLE_CODES, *EXPECTED)]
SLOW = [
    pytest.param(*case, marks=pytest.mark.slow) for case in (*EVERY, *WIDE) if case not in QUICK
]


def check(code, folder, proof=False, **options):
    core = ringldpc.generate(code, folder, **options)
    # The regression measures the clocks a frame, and fails unless they are the stated ones.
    assert_passes(folder, frames=1 if code.n > 500 else 3, proof=proof)
    is_slower = core["clocks_per_frame"] > -(-code.n // core["out_width"])
    assert is_slower == ((code.name, core["out_width"]) in SLOWER)
    return core


@pytest.mark.parametrize(("name", "width"), [*QUICK, *SLOW])
def test_the_verilog_passes(name, width, tmp_path):
    core = check(named_code(name), tmp_path, width=width)
    assert core["arch"] == "stream" and bool(core["table_bits"]) == (name in TABLE_BASED)


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPECTED)
def test_with_small_positions_it_is_another_core_or_the_same(name, tmp_path):
    code = named_code(name)
    default, small = (ringldpc.encoder(code, positions=one).encoding for one in (None, "small"))
    assert np.array_equal(default.taken, small.taken) == (name not in SMALLER)
    if name in SMALLER:
        check(code, tmp_path, proof=name == "unit-2040", positions="small")  # see test_proof.py


@few(14)
@given(code=designed_codes() | block_codes() | unstructured_codes, width=st.integers(1, 5))
def test_random_codes_and_widths(tmp_path_factory, code, width):
    check(code, tmp_path_factory.mktemp("core"), proof=True, width=8 * width)


def test_a_subcode(tmp_path):
    design = Design(AbelianGroup((15,)), FiniteGroup.named("Z4"), (1, 2, 4, 8), (0, 1))
    code = Code.from_design(design)
    assert check(code, tmp_path, whole_blocks=True)["k"] == 30 < code.k


@few(6)
@given(code=designed_codes() | block_codes())
def test_random_subcodes(tmp_path_factory, code):
    facts = ringldpc.info(code)
    assume(facts["k"] % code.lift.size and facts["message"][0][1] >= code.lift.size)
    assume(facts["message"][0][0] == 0)
    assert check(code, tmp_path_factory.mktemp("core"), whole_blocks=True)["k"] < code.k


def test_parity_at_the_front(tmp_path):
    terms = [
        (0, 0, 0),
        (1, 0, 3),
        (1, 1, 0),
        *((r, c, d) for r in (0, 1) for c in (2, 3) for d in (r, c)),
    ]
    core = check(Code(AbelianGroup((12,)), (2, 4), terms), tmp_path)
    assert core["message_positions"] == list(range(24, 48))


def test_the_verilog_gives_the_published_wifi_codewords(tmp_path):
    ringldpc.generate(named_code("wifi_648_324.qc"), tmp_path, width=64)
    send_frames(tmp_path, *wifi_vectors())


@pytest.mark.slow
def test_the_verilog_gives_the_published_ccsds_generator(tmp_path):
    """The first row of each circulant, which is what is published, and sums of all the rows."""
    generator = ccsds_generator()
    mixtures = np.random.default_rng(0).integers(2, size=(3, 7154))
    codewords = np.vstack([generator[::511], gf2.matmul(mixtures, generator)])
    ringldpc.generate(named_code("ccsds_c2.qc"), tmp_path, whole_blocks=True)
    send_frames(tmp_path, codewords[:, :7154], codewords)


@pytest.mark.parametrize(
    ("name", "passing"),
    [("ring", []), ("delayed", []), ("table", []), ("parallel", []), ("sraa", ["s_axis_tready"])],
)
def test_combinational_paths_between_ports(name, passing, tmp_path):
    generate_small(name, tmp_path, top="top")
    commands = ["read_verilog top.v", "synth -flatten -top top -run :fine", "memory_map", "techmap"]
    run_yosys([*commands, "opt_clean", "write_json top.json"], tmp_path, "paths")
    top = json.loads((tmp_path / "top.json").read_text())["modules"]["top"]
    gates = [cell["connections"] for cell in top["cells"].values() if "DFF" not in cell["type"]]
    reached = {b for p in top["ports"].values() if p["direction"] == "input" for b in p["bits"]}
    reached -= set(top["ports"]["aresetn"]["bits"])  # it holds s_axis_tready low
    while found := {g["Y"][0] for g in gates if any(n[0] in reached for n in g.values())} - reached:
        reached |= found
    outputs = {name: port for name, port in top["ports"].items() if port["direction"] == "output"}
    assert [name for name, port in outputs.items() if reached & set(port["bits"])] == passing


def test_a_table_too_large_is_refused_with_its_size(tmp_path):
    terms = [(row, column, 0) for row in range(5000) for column in (row, row + 5000)]
    with pytest.raises(InputError, match="25,000,000 bits"):
        ringldpc.generate(Code(AbelianGroup((1,)), (5000, 10000), terms), tmp_path)
