import json
import shlex
import subprocess
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

import ringldpc
from ringldpc import InputError, paper
from ringldpc.cli.construct_commands import construct
from support import ROOT


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "w.txt").write_text("# powers of α\n0 0 0 0\n0, 1, 2, -1\n\n")
    (tmp_path / "row.txt").write_text("1 2 4 8\n")
    return tmp_path


def run(line):
    result = CliRunner().invoke(construct, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def facts(line):
    return json.loads(run(f"{line} --json"))


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("powers --group Q8 --rows 3,4,5", "q8-2040"),
        ("powers --group Z9 --rows 3 --columns 6", "c3"),
        ("powers --group Z4 --rows 2 --unit", "unit-60"),
        ("s2 --lift 7 --set 1,2,4 --rows 0,", "ex-21"),
        (
            "s2 --lift 2x2x2x2 --rows 3 "
            "--set '(0,0,0,0) (0,0,0,1) (0,0,1,0) (0,1,0,0) (1,0,0,0) (1,1,1,1)'",
            "ex-96",
        ),
        ("singer --field 2 --rows 1", "ex-21"),
        ("disperse row.txt --field 16 --powers --group Z4 --rows 2 --unit", "unit-60"),
        ("subarray c1 --rows 5 --mirror 2 --unchecked", "c2"),
    ],
)
def test_the_file_holds_the_catalogue_code(line, name):
    shown, expected = facts(f"{line} -o made.toml"), ringldpc.load_code(name)
    assert (shown["n"], shown["k"]) == (expected.n, expected.k)
    assert np.array_equal(ringldpc.load_code("made.toml").terms, expected.terms)


def test_a_matrix_from_a_file_with_a_mask():
    run("disperse w.txt --field 5 --powers --columns 3 --mask 101,111 -o made.toml")
    terms = ringldpc.load_code("made.toml").terms.tolist()
    assert terms == [[0, 0, 0], [0, 2, 0], [1, 0, 0], [1, 1, 1], [1, 2, 2]]


def test_searches_and_bounds():
    found = facts("find-set --lift 4x4")
    assert found["size"] == 6 and paper.is_s2_set([4, 4], found["set"])
    assert facts("find-group --size 6 --cyclic")["order"] == 19
    assert facts("find-group --size 4 --kind sidon")["order"] == 13
    assert facts("bounds --lift 4x4x4x4 --rows 4")["length"] == 2 * 18 * 256
    assert facts("bounds --lift 7 --size 3") == paper.code_shapes(7, 3)
    assert facts("lifting-degrees --below 10")["product"] == [2, 3, 4, 6, 7, 8, 9]


def test_a_search_out_of_time_says_so():
    arguments = shlex.split("find-set --lift 500 --time-limit 0 --json")
    result = CliRunner().invoke(construct, arguments)
    assert not json.loads(result.stdout)["complete"] and "stopped at its limit" in result.stderr


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("powers --group Z8 --rows 5 --mirror 2", "involution"),
        ("powers --group Z4 --rows two", "--rows takes whole numbers"),
        ("powers --group Z4 --rows 2 --mask 1111,1121", "each 0 or 1"),
        ("powers --group Z4 --rows 4 --unit", "k = 0"),
        ("powers --group S4", "unknown group"),
        ("singer --field 10", "prime power"),
        ("s2 --lift 3x3 --set 0,0,1", "one for each factor"),
        ("s2 --lift 7 --set ''", "at least one"),
        ("disperse absent.txt --field 4", "cannot read"),
        ("disperse w.txt --field 3 --powers", "from -1 to 1"),
        ("subarray c1 --rows 3 -o made.alist", "made.toml"),
    ],
)
def test_bad_input_leaves_the_earlier_file(line, phrase, folder):
    (folder / "made.toml").write_text("earlier")
    with pytest.raises(InputError, match=phrase):
        run(line if " -o " in line else f"{line} -o made.toml")
    assert (folder / "made.toml").read_text() == "earlier"


def test_the_commands_in_the_docs_run():
    lines = (ROOT / "docs" / "constructions.md").read_text().splitlines()
    prefix = "ringldpc construct "
    commands = [line.removeprefix(prefix) for line in lines if line.startswith(prefix)]
    assert commands and all(run(command.partition("#")[0]) for command in commands)


def test_start_up_loads_no_heavy_library():
    script = "import sys, ringldpc.paper, ringldpc.cli.construct_commands; print(*sys.modules)"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    loaded = set(result.stdout.split())
    assert "ringldpc.paper" in loaded and not loaded & {"galois", "numba", "scipy", "matplotlib"}
