"""The plain golden model: the definition of each encoding, in galois, to be checked by eye.

It shares no arithmetic with the planner or the cores, and it is slow. `models.py` says where the
regression can afford it.
"""

from typing import Any

import numpy as np
from galois import GF2

from ...runtime.errors import InputError
from ..algebra.gf2 import Bits
from ..code import Code
from .encoding import Encoding, Passes, Systematic


def plain_words(encoding: Encoding, messages: Bits) -> Bits:
    """For each row of `messages`, all the columns of H."""
    if isinstance(encoding.mapping, Systematic):
        words = _solve_for_parity(encoding.code, encoding.mapping, GF2(encoding.fill(messages)))
    else:
        words = _multiply_passes(encoding.code, encoding.mapping, GF2(messages))
    return np.asarray(words, np.uint8)


def _solve_for_parity(code: Code, mapping: Systematic, messages: Any) -> Any:
    """Split H·cᵗ = 0 into H_parity·pᵗ = H_known·mᵗ, and solve that for p."""
    H, words = GF2(code.H.toarray()), GF2.Zeros((len(messages), code.n))
    known = mapping.positions
    words[:, known] = messages
    if subcode := mapping.subcode:
        words[:, subcode.positions] = _product(messages, GF2(subcode.sums).T)
        known = np.union1d(known, subcode.positions)
    parity = np.setdiff1d(np.arange(code.n), known)
    count = len(parity)

    system = np.hstack([H[:, parity], _product(H, words.T)]).view(GF2)
    solved = system.row_reduce(ncols=count)
    # H may have redundant rows, which must then reduce to 0 = 0.
    if not np.array_equal(solved[:count, :count], np.eye(count)) or np.any(solved[count:]):
        raise InputError("the message positions do not fix one codeword for each message.")
    words[:, parity] = solved[:count, count:].T
    return words


def _multiply_passes(code: Code, mapping: Passes, messages: Any) -> Any:
    """c = Σ m·u over the passes, in the group ring of H×G, where m = Σ mᵢ·x^positions[i]·g."""
    lift, bits = code.lift, iter(messages.T)
    words = GF2.Zeros((len(messages), code.shape[1], lift.size))
    for one in mapping.passes:
        u, group = GF2(one.element.coefficients), one.element.group
        for position in one.positions:
            # xᵖ·g times the term xʰ·s of u is the term xᵖ⁺ʰ·gs.
            blocks, offsets = group.table[one.offset], lift.add(position, np.arange(lift.size))
            words[:, blocks[:, None], offsets] += next(bits)[:, None, None] * u
    return words.reshape(len(messages), code.n)


def _product(left: Any, right: Any) -> Any:
    """left @ right, a column at a time: galois would compile its own product for seconds."""
    product = GF2.Zeros((len(left), right.shape[1]))
    for index, column in enumerate(right.T):
        product[:, index] = np.add.reduce(left * column, axis=1)
    return product
