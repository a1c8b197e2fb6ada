"""The Verilog of `stream` gives the standards' known answers."""

from itertools import product

import numpy as np
import pytest

import ringldpc
from support import ANSWERS, assert_answer, assert_passes, known_message, send_frames

NAMES = [name for name in ANSWERS if name.startswith(("ccsds", "wifi")) and "16384" not in name]
NAMES += [f"wimax-{one}" for one in ("576-r12", "672-r23a", "1056-r23b", "1440-r34a", "2304-r56")]
NAMES += ["wimax-1824-r34b", *(f"nr-bg1-z{z}" for z in (2, 7, 36, 104))]
NAMES += [f"nr-bg2-z{z}" for z in (2, 3, 15, 64, 208)]
QUICK = [("ccsds-tc-128", 24, "msb"), ("nr-bg1-z2", 64, "msb"), ("nr-bg2-z3", 8, "lsb")]
QUICK += [("wifi-648-r56", 24, "lsb"), ("ccsds-ar4ja-1024-r45", 8, "msb")]
# The bit order is only wiring, so the two take turns: each code and each width meets both.
EVERY = [
    (name, width, ("lsb", "msb")[turn % 2])
    for turn, (name, width) in enumerate(product(NAMES, (8, 24, 64)))
]
SLOW = [
    pytest.param(*case, marks=pytest.mark.slow) for case in [*EVERY, ("nr-bg1-z384", 64, "msb")]
]


@pytest.mark.parametrize(("name", "width", "bit_order"), [*QUICK, *SLOW])
def test_the_verilog_gives_the_answer(name, width, bit_order, tmp_path):
    core = ringldpc.generate(name, tmp_path, width=width, bit_order=bit_order)
    assert core["clocks_per_frame"] == -(-int(ANSWERS[name]["n"]) // width)
    message = known_message(name)
    assert_answer(name, codeword := ringldpc.encode(name, message))
    send_frames(tmp_path, np.array([message] * 2), np.array([codeword] * 2))


def test_the_datasheet_says_what_the_standard_expects(tmp_path, caplog):
    core = ringldpc.generate("nr-bg2-z4", tmp_path)
    assert core["message_positions"][7:9] == [None, 0] and "--bit-order msb" in caplog.text
    assert_passes(tmp_path, frames=2)
    sheet = (tmp_path / "datasheet.md").read_text()
    assert "TS 38.212" in sheet and "CRC" in sheet and "this core does not" in sheet
    ringldpc.generate("nr-bg2-z4", tmp_path, bit_order="msb")
    assert "this core does the same" in (tmp_path / "datasheet.md").read_text()
