"""A repeated list adds up, and any other option must be repeated with the same value."""

import json

import pytest

from ringldpc.cli.main import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.qc").write_text("4 2 5\n1 2 0 -1\n3 4 0 0\n0 1 1 1\n")

    def run(line):
        with pytest.raises(SystemExit) as stopped:
            main(line.split())
        return stopped.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("line", "n"),
    [
        ("--puncture 0-3 --puncture=12-14", 13),
        ("--shorten 0 --z 5 --shorten 1,2 --z 5", 17),
        ("--puncture file --puncture 19", 14),
        ("--positions 0-4 --positions 5-9", 20),
    ],
)
def test_a_list_adds_up(run, line, n):
    status, out, _ = run(f"info a.qc --json {line}")
    assert status == 0 and json.loads(out)["n"] == n


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("info a.qc --matrix 1 --matrix 2", "--matrix is given twice, as '1' and '2'"),
        ("export a.qc -oa.alist --output b.alist", "--output is given twice"),
        ("generate a.qc -o core --width 8 --width=16", "--width is given twice"),
        ("ber a.qc --ebn0 1 2 --ebn0 3 --seed 1 --seed 2", "--seed is given twice"),
        ("compare a.qc --place --no-place", "--place and --no-place contradict"),
        ("construct s2 --rows 2 --rows 3", "--rows is given twice"),
    ],
)
def test_another_value_is_refused(run, line, told):
    status, out, err = run(line)
    assert (status, out) == (2, "") and told in err
