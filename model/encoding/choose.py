"""From a code to an `Encoding`. Every option that changes a codeword is read here."""

import numpy as np

from ..code import Code
from ..plan.plan import make_plan
from ..plan.positions import default_positions, reduction_for
from ..plan.whole_blocks import whole_block_subcode
from .encoder import check_room
from .encoding import Encoding, Systematic
from .find_passes import find_passes


def choose_encoding(code: Code, *, systematic: bool = True, whole_blocks: bool = False) -> Encoding:
    check_room(code, code.k)
    if not systematic:
        return Encoding(code, find_passes(code))
    positions, subcode = default_positions(code), None
    if whole_blocks:
        subcode = whole_block_subcode(make_plan(reduction_for(code, positions)))
        positions = np.setdiff1d(positions, subcode.positions)
    return Encoding(code, Systematic(positions, subcode))
