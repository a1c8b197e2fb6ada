"""model/ names Python's keywords, and the command line words them as flags."""

import ast
import re
from pathlib import Path

import pytest

import ringldpc
from released import flags
from ringldpc.cli.wording import KEYWORD, with_flag_names

SOURCES = [path.read_text() for path in (Path(ringldpc.__file__).parent / "model").rglob("*.py")]
NODES = [node for source in SOURCES for node in ast.walk(ast.parse(source))]
STRINGS = [one.value for one in NODES if isinstance(one, ast.Constant) and type(one.value) is str]


def test_the_model_knows_no_flag_and_no_command():
    assert len(STRINGS) > 1000
    assert not [text for text in STRINGS if re.search(r"(?<![\w\\-])--[a-z]|`ringldpc ", text)]
    assert "flag" not in {node.name for node in NODES if isinstance(node, ast.alias)}


def test_each_keyword_that_the_model_names_has_a_flag():
    named = {with_flag_names(one[0]).split()[0] for one in KEYWORD.finditer("\n".join(STRINGS))}
    assert "--z" in named
    assert named <= {spelling for command in flags().values() for spelling in command}


@pytest.mark.parametrize(
    ("message", "worded"),
    [
        ("Leave out `whole_blocks=`.", "Leave out --whole-blocks."),
        ("`scale_from=96` or `shifts='from-1'`", "--scale-from 96 or --shifts from-1"),
        ("`matrix='rate 1/2'`", "--matrix 'rate 1/2'"),
        ("pass `check=False`", "pass --unchecked"),
        ("`codes('nr')` or `codes()`", "`ringldpc codes nr` or `ringldpc codes`"),
        ("`shorten`, `columns rows Z` and z=3", "`shorten`, `columns rows Z` and z=3"),
    ],
)
def test_wording(message, worded):
    assert with_flag_names(message) == worded
