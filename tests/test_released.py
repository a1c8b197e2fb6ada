"""A program written against a release keeps working."""

import json

import pytest

import released
from support import EXPECTED, ROOT

RECORDS = [json.loads(path.read_text()) for path in sorted(ROOT.glob("tests/releases/*.json"))]
CASES = [
    pytest.param(name, encoding, marks=[pytest.mark.slow] * (large and encoding != "systematic"))
    for name, large in ((name, int(row["n"]) > 3000) for name, row in EXPECTED.items())
    for encoding in released.ENCODINGS
]


def by_position(parameters):
    return [name for name, positional, _ in parameters if positional]


@pytest.mark.parametrize("record", RECORDS)
def test_names_and_arguments(record):
    today = released.names()
    assert not record["names"].keys() - today.keys()
    for name, before in record["names"].items():
        if before is not None:
            now = today[name]
            assert by_position(now)[: len(by_position(before))] == by_position(before), name
            defaults, earlier = ({one[0]: one[2] for one in side} for side in (now, before))
            assert earlier.keys() <= defaults.keys(), name
            for parameter, default in defaults.items():
                if parameter not in earlier:
                    assert default is not None, f"{name} needs {parameter} now"
                else:
                    assert earlier[parameter] in (None, default), (name, parameter)


@pytest.mark.parametrize("record", RECORDS)
def test_commands_and_flags(record):
    today = released.flags()
    for command, before in record["flags"].items():
        now = today[command]
        assert {flag: now.get(flag, "gone") for flag in before} == before, command
        assert None not in (now[flag] for flag in now.keys() - before.keys()), command


@pytest.mark.parametrize("record", RECORDS)
@pytest.mark.parametrize(("name", "encoding"), CASES)
def test_codewords(record, name, encoding):
    assert released.codewords(name, encoding) == record["codewords"][name][encoding]
