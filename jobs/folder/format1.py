"""What a folder of format 1 does not say, and how to find it out."""

import numpy as np

from ...model.code import Code
from ...model.encoding.choose import choose_encoding
from ...model.encoding.encoding import Encoding
from ...model.encoding.runs import runs
from ...model.encoding.saved import encoding_from_data
from .manifest import Manifest

REPORT_FILES = [
    *(f"{name}.{kind}" for name in ("gates", "ecp5", "ice40", "xc7") for kind in ("json", "md")),
    *("verify.log", "junit.xml", "waves.fst", "waves.vcd"),
    *("icebreaker.bin", "icebreaker.v", "icebreaker.pcf", "ulx3s.bit", "ulx3s.v", "ulx3s.lpf"),
]


def recover_encoding(code: Code, manifest: Manifest) -> Encoding:
    """It lists the message positions. Passes and subcodes were always the default ones."""
    positions = manifest.get("message_positions")
    if positions is None or manifest.get("whole_blocks"):
        return choose_encoding(
            code, systematic=positions is not None, whole_blocks=positions is not None
        )
    if not isinstance(positions, list) or any(type(one) is not int for one in positions):
        raise ValueError("'message_positions' is no list of numbers")
    return encoding_from_data(code, {"message": runs(np.array(positions))})
