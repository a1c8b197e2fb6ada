"""`verify` fails on a core with one gate, constant, ROM bit or reset changed, if that matters."""

import shutil
from collections import Counter

import pytest

import ringldpc
from mutants import is_equivalent, mutate
from proofs import SMALL_CORES, findings, generate_small
from ringldpc import VerificationError
from support import edit

MUTANTS = [(name, number) for number in range(29) for name in SMALL_CORES]
# Mutants on which ABC runs out of time, and why each is equivalent all the same.
ARGUED = {
    ("multi", "writes_even <= ram_write[0] |"): (
        "Each block is one odd word, after which its even wrap word is written. Between writes, the"
        " loader's address is odd."
    ),
    ("multi", "(is_shifted | ~wrapped"): (
        "It reads an unshifted block from its wrap word. This code has no scratch block, and the"
        " loader gives each message block a wrap word that holds all its 7 bits."
    ),
    (
        "pmc",
        "(rst) square_wave <= 1'h1",
    ): "The RAMs change places. Each is filled before it is read.",
    ("delayed", "ahead_sum = ahead -"): (
        "The lead then counts from 6 beats, not 3. A frame has 3, so either way it is whole by"
        " then, which is enough."
    ),
    ("orbits", "(rst) zero_d1 <= 1'h0"): "Its later stages clear the state. No step is due.",
    ("orbits", "low_3 <= idle ? 1'h0"): "With no step, enable is low and no term is added.",
}


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    def folder(name):
        if not (made / name).exists():
            generate_small(name, made / name)
        return made / name

    made = tmp_path_factory.mktemp("good")
    return folder


@pytest.fixture(scope="module")
def tally():
    """Shown with -s."""
    counts = Counter()
    yield counts
    print("", *(f"{key}: {count}" for key, count in sorted(counts.items())), sep="\n")


def planted(source, number, tmp_path):
    core, text = shutil.copytree(source, tmp_path / "core"), (source / "core.v").read_text()
    mutant, change = mutate(text, number)
    (core / "core.v").write_text(mutant)
    return core, text, mutant, change


@pytest.mark.slow
@pytest.mark.parametrize(("name", "number"), MUTANTS)
def test_a_mutant_fails_or_is_equivalent(good, tally, name, number, tmp_path):
    core, text, mutant, change = planted(good(name), number, tmp_path)
    try:
        ringldpc.verify(core, frames=1, proof=False)
    except VerificationError:
        verdict = "the regression"
    else:
        verdict = "".join(f"the {part} proof" for part in findings(core).failures)
        answers = {True: "equivalent", False: "missed", None: "undecided"}
        verdict = verdict or answers[is_equivalent(text, mutant, tmp_path)]
    print(name, number, change, "->", verdict)
    tally[verdict] += 1
    assert verdict != "missed", change
    if verdict == "undecided":
        assert any(name == core and line in change for core, line in ARGUED), change


def test_the_check_of_equivalence_tells_right_from_wrong(good, tmp_path):
    text = (good("sraa") / "core.v").read_text()
    same = text.replace("advance & takes", "~(~advance | ~takes)")
    assert same != text and is_equivalent(text, same, tmp_path)
    assert is_equivalent(text, text.replace("advance & takes", "advance"), tmp_path) is False


@pytest.mark.slow
def test_the_check_of_equivalence_sees_a_fault_behind_a_ram(good, tmp_path):
    text = (good("multi") / "core.v").read_text()
    mutant = text.replace(" ^ ", " | ")
    assert is_equivalent(text, mutant, tmp_path) is not True


@pytest.mark.slow
def test_the_stalls_fill_every_queue_of_multi(good, tmp_path):
    core = shutil.copytree(good("multi"), tmp_path / "core")
    edit(core / "core.v", r"(queue_codeword_ready = \(?\w*allow) &", r"\1 |")
    assert "of stalls" in findings(core).failures["data"]


@pytest.mark.parametrize("number", range(4))
def test_the_proofs_alone_find_a_mutant_of_each_kind(good, number, tmp_path):
    core, _, _, change = planted(good("sraa"), number, tmp_path)
    assert findings(core).failures, change
