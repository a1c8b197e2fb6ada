import pytest
from hypothesis import given

from ringldpc import Code, InputError, load_code
from ringldpc.model.formats.code_file import format_code_file, parse_code_file
from support import designed_codes

FIELDS = {"format": "1", "lift": "[7]", "group": '"Z3"', "exponents": "[1, 2, 4]", "rows": "[0]"}


def code_file(**changes):
    return "".join(f"{key} = {value}\n" for key, value in (FIELDS | changes).items() if value)


@given(designed_codes())
def test_a_saved_code_opens_the_same(code):
    assert parse_code_file(format_code_file(code), "x").design == code.design
    bare = Code(code.lift, code.shape, code.terms)
    assert (parse_code_file(format_code_file(bare), "x").H != code.H).nnz == 0


def test_columns_mirror_mask_and_a_table():
    text = code_file(
        group="[[0, 1, 2], [1, 2, 0], [2, 0, 1]]",
        rows="[0, 1]",
        columns="2",
        mirror="1",
        mask="[[1, 0, 1], [1, 1, 1]]",
    )
    design = parse_code_file(text, "x").design
    assert design.exponent_matrix().tolist() == [[1, -1, 6], [4, 1, 3]]
    assert parse_code_file(format_code_file(Code.from_design(design)), "x").design == design


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_windows_encodings_change_nothing(tmp_path, encoding):
    path = tmp_path / "code.toml"
    path.write_text("# café\n" + code_file(), encoding, newline="\r\n")
    assert load_code(path).design == load_code("ex-21").design


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": "2"}, "Upgrade"),
        ({"format": None}, "'format' is missing"),
        ({"rows": None}, "'rows' is missing"),
        ({"row": "[0]"}, "unknown key 'row'"),
        ({"rows": "[3]"}, "row 3 is out of range"),
        ({"rows": "[-1]"}, "row -1 is out of range"),
        ({"rows": "[0, 0]"}, "only once"),
        ({"rows": "[true]"}, "whole numbers"),
        ({"rows": "[0"}, "not valid TOML"),
        ({"lift": "[0]"}, "positive order"),
        ({"lift": "7"}, "must be a list"),
        ({"lift": "[99999999999]"}, "over the limit"),
        ({"group": '"S3"'}, "unknown group"),
        ({"group": '"Z99999"'}, "order 1 to"),
        ({"exponents": "[1, 2]"}, "one for each element"),
        ({"exponents": "[1, 2, [1, 2]]"}, "does not fit"),
        ({"columns": "4"}, "out of range"),
        ({"mirror": "-1"}, "out of range"),
        ({"mask": "[[1, 1]]"}, "1 rows of 3"),
    ],
)
def test_a_malformed_file_names_the_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        parse_code_file(code_file(**changes), "x")
