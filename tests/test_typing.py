"""What a user's type checker sees."""

import inspect
import re
import subprocess
import sys

import pytest

import ringldpc
from support import ROOT

PROGRAM = """\
import ringldpc
from ringldpc import generate, load_code

manifest = generate("c1", "out", arch="stream", width=8, whole_blocks=True)
clocks: int = manifest["clocks_per_frame"] + ringldpc.core("c1").latency + load_code("c1").k
cells: int = ringldpc.synthesize("out", target="ecp5")["logic_cells"]
report: ringldpc.reports.BuildReport = ringldpc.build("c1", "out")
generate("c1", "out", widht=8)  # wrong
generate("c1", "out", width="8")  # wrong
load_code("c1").nope  # wrong
ringldpc.nope  # wrong
manifest["latncy"]  # wrong
report["synth"]["luts"]  # wrong
ringldpc.info("c1")["girth"] + 1  # wrong
ringldpc.ber("c1", 2.0)[0]["fer"].upper()  # wrong
"""


def test_mypy_finds_a_users_mistakes_and_nothing_else(tmp_path):
    (tmp_path / "user.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "user.py"]
    # With the options of `make lint`, its cache has the libraries ready.
    command += ["--disallow-untyped-defs", "--ignore-missing-imports", "--warn-unused-ignores"]
    command += ["--cache-dir", ROOT / ".mypy_cache"]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    found = {int(line) for line in re.findall(r"^user\.py:(\d+): error", output, re.MULTILINE)}
    wrong = {number for number, line in enumerate(PROGRAM.split("\n"), 1) if "# wrong" in line}
    assert found == wrong, output


@pytest.mark.parametrize("job", [ringldpc.core, ringldpc.generate, ringldpc.build])
def test_options_are_real_keywords(job, tmp_path):
    parameters = inspect.signature(job).parameters
    assert parameters["width"].default is None and "options" not in parameters
    with pytest.raises(TypeError, match=f"{job.__name__}.*'widht'"):
        job("c1", widht=8)


@pytest.mark.parametrize("options", [{"width": "8"}, {"width": 8.0}, {"name": 3}, {"arch": 3}])
def test_a_value_of_the_wrong_kind_is_refused(options):
    with pytest.raises(ringldpc.InputError):
        ringldpc.core("ex-21", **options)
