"""What several test files share."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

from ringldpc import AbelianGroup, Code, Design, FiniteGroup, GroupRingElement

ROOT = Path(__file__).parent.parent
SAMPLES = Path(os.environ.get("RINGLDPC_SAMPLES", ROOT.parent / "shared" / "matrices"))

with open(ROOT / "tests" / "model" / "expected.tsv") as file:
    EXPECTED = {row["name"]: row for row in csv.DictReader(file, delimiter="\t")}

lifts = st.sampled_from(
    [(2,), (3,), (5,), (6,), (7,), (8,), (9,), (15,), (2, 2), (3, 3), (2, 3), (4, 2), (3, 1, 2)]
).map(AbelianGroup)
groups = st.sampled_from(["Z2", "Z3", "Z4", "Z5", "Z2xZ2", "D6", "D8", "Q8"]).map(FiniteGroup.named)
seeds = st.integers(0, 2**32 - 1)


def random_bits(seed, *shape):
    return np.random.default_rng(seed).integers(2, size=shape, dtype=np.uint8)


def random_element(group, lift, seed):
    return GroupRingElement(group, lift, random_bits(seed, group.order, lift.size))


@st.composite
def designed_codes(draw):
    """Codes from random group-ring elements. Each has fewer block rows than block columns."""
    group, lift = draw(groups), draw(lifts)
    exponent = st.integers(-1, lift.size - 1).map(lambda value: None if value < 0 else value)
    exponents = draw(st.lists(exponent, min_size=group.order, max_size=group.order))
    rows = draw(st.sets(st.integers(0, group.order - 1), min_size=1, max_size=group.order - 1))
    mirror = draw(st.sampled_from([0, 0, 0, 1]))
    return Code.from_design(Design(lift, group, tuple(exponents), tuple(rows), mirror=mirror))


def run_command(*arguments, stdin="", env=None, cwd=None):
    command = [sys.executable, "-m", "ringldpc", *map(str, arguments)]
    return subprocess.run(command, input=stdin, capture_output=True, text=True, env=env, cwd=cwd)


def assert_refused(result, status, *phrases):
    assert result.returncode == status, result.stderr
    assert result.stdout == "" and "Traceback" not in result.stderr
    for phrase in phrases:
        assert phrase in result.stderr


def sample(name):
    """A third party's matrix. These are not part of the project, so a test may have to skip."""
    if not SAMPLES.is_dir():
        pytest.skip("the sample matrices are absent: set RINGLDPC_SAMPLES to their folder")
    return SAMPLES / name
