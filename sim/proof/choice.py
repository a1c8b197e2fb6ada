"""Which kinds of frame each proof takes. Only a core with `s_axis_tuser` has more than one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...hdl.facts import Facts, pack_user
from ...model.encoding.encoding import Encoding
from ...model.encoding.frame_fields import frame_encoding, most_shortened, random_fields
from .data import GENERATOR_BUDGET
from .protocol import Frame

_SPREAD = 12
# Small codes come with many random lengths. A frame costs its generator's bits, and then some.
_LENGTHS_WORK, _FRAME_WORK = 10**7, 10**5
# The pointers of multi's many queues drift apart, so its states grow with every further frame.
_QUOTA = 2


class Choice(NamedTuple):
    data: Sequence[Frame]
    handshake: Sequence[Frame]
    quota: int | None = None
    codes_left_out: int = 0


def choose_frames(encodings: Sequence[Encoding], facts: Facts, seed: int, every: bool) -> Choice:
    """For the data, a spread of codes or `every` one, each whole and with random lengths.

    For the handshake, the smallest code: whole, at its shortest, and out of range.
    """
    if "codes" not in facts:
        only = [Frame.of(encodings[0], facts, facts["clocks_per_frame"])]
        return Choice(only, only)

    def frame(code: int, shorten: int = 0, puncture: int = 0) -> Frame:
        encoding, clocks = encodings[code], facts["codes"][code]["clocks_per_frame"]
        if shorten or puncture:
            encoding = frame_encoding(encoding, shorten, puncture)
        return Frame.of(encoding, facts, clocks, pack_user(facts, code, shorten, puncture))

    sizes = np.array([one.k * one.n for one in encodings])
    codes = list(range(len(sizes))) if every else _spread(sizes)
    random, smallest = np.random.default_rng(seed), int(sizes.argmin())
    most = most_shortened(encodings[smallest])
    dropped = Frame(None, 2, 0, 2, pack_user(facts, smallest, most + 1))
    data = [dropped, *map(frame, codes)]
    rounds = _LENGTHS_WORK // sum(int(sizes[code]) + _FRAME_WORK for code in codes)
    lengths = {random_fields(encodings, code, random) for code in codes * max(1, rounds)}
    data += [frame(*fields) for fields in sorted(lengths)]
    shortest = frame(smallest, most, encodings[smallest].n - most - 1)
    return Choice(
        [data[index] for index in random.permutation(len(data))],
        [frame(smallest), shortest, dropped],
        _QUOTA,
        len(sizes) - len(codes),
    )


def _spread(sizes: np.ndarray) -> list[int]:
    """Evenly by size, up to the largest code that lets all fit the budget twice."""
    order = np.argsort(sizes, kind="stable")
    for count in range(len(order), 0, -1):
        chosen = order[np.linspace(0, count - 1, min(count, _SPREAD)).round().astype(int)]
        if 2 * sizes[chosen].sum() <= GENERATOR_BUDGET:
            break
    return sorted(chosen.tolist())
