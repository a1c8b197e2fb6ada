"""The rules by which a code gets its arithmetic. docs/decoder.md has what they achieve."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import log, log2
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..encoding.encoding import Encoding
from .arithmetic import Arithmetic
from .gain import LOG_OF_ONE, PER_OCTAVE, RATE_STEPS, LogGain, Meter

DEFAULT_ITERATIONS, MAX_ITERATIONS = 10, 255
DEFAULT_LLR_BITS, LEAST_LLR_BITS, MOST_LLR_BITS = 6, 4, 8
AUTO, LEAST_GAIN, MOST_GAIN = "auto", 1 / 16, 16

_RATES = (0.15, 0.97)  # Beyond these, the rules keep the values of the nearest.
_HIGH_RATE = 0.6
# Doubt falls from its most to none over these quarters of an octave, as an LLR's entropy does. The
# core needs an odd number.
_MOST_DOUBT = 9
_KNEE = 9.5  # in the steps of the plain table
_QUANTILES = 1000
_LEANING_RATES = (0.3, 0.54)  # A table's lean turns round between these.
# An erasure takes about what it adds to this meter's budget, so the gain is that of the other LLRs.
# The budget is then too large, which lifting the gain by half an octave makes up for.
_GAPS_METER = Meter(0, _MOST_DOUBT, 8, (68,) * (RATE_STEPS // 4) + (64,) * (3 * RATE_STEPS // 4))
_GAPS_LIFT = 2


class Table(NamedTuple):
    """A step of it is 1/`fineness` of the plain table's. Channel values end at `clip`.

    That is under the last level, so that one check can outvote any LLR. The last threshold and the
    last level together fit a posterior, so that a saturated one stays in the last class.

    The knee moves by `lean` quarters of an octave: down at low rates, and up at high ones.
    """

    posterior_bits: int
    fineness: float
    clip: int
    thresholds: tuple[int, ...]
    levels: tuple[int, ...]
    lean: float = 0

    def level(self, magnitude: int) -> int:
        return self.levels[bisect_right(self.thresholds, magnitude) - 1]


_SHORT = Table(5, 0.67, 6, (0, 1, 2, 3, 4, 5, 6, 8), (0, 0, 1, 2, 3, 4, 6, 7))
_PLAIN = Table(6, 1, 14, (0, 2, 3, 4, 6, 8, 11, 14), (0, 1, 2, 3, 5, 7, 11, 16))
_FINE = Table(7, 1.56, 21, (0, 2, 4, 6, 8, 11, 15, 22), (0, 1, 3, 4, 7, 10, 15, 26))
_WIDE = Table(7, 1, 23, (0, 2, 3, 4, 6, 9, 14, 22), (0, 1, 2, 3, 5, 8, 14, 24))
# Where most bits have two checks, messages pass along chains of them, and an offset at each link
# would wear them away. Heavier checks still need one, and a lower gain gives it: class 0 grows.
_CHAINED = Table(7, 1.56, 19, (0, 2, 5, 7, 10, 12, 17, 23), (0, 2, 4, 6, 9, 13, 18, 29), 1.4)
# Min-sum's scale and offset, by the checks on the lightest bit: up to 2, 3, or more. Light bits
# need large answers in full. Among heavy ones those make an error floor.
_CHAINS = 1  # counts as lighter still
_CORRECTIONS = {_CHAINS: (1, 0.9), 2: (1, 1.35), 3: (0.85, 0.55), 4: (0.76, 0.25)}


def choose_arithmetic(
    encoding: Encoding,
    iterations: int = DEFAULT_ITERATIONS,
    llr_bits: int = DEFAULT_LLR_BITS,
    gain: float | str = AUTO,
    positive_means: int = 0,
) -> Arithmetic:
    table, rate = _table([encoding], llr_bits), _rate(encoding)
    budget = max(1, round(_doubt(table, rate) * (encoding.n - encoding.padding)))
    meter = Meter(budget, _MOST_DOUBT, _erasure_doubt(table, rate))
    knee = meter if gain == AUTO else _fixed_knee(table, rate, float(gain))
    scaling = LogGain(*_magnitudes(table, rate > _HIGH_RATE), knee, positive_means)
    return _arithmetic(table, iterations, llr_bits, scaling)


def choose_set_arithmetic(
    encodings: Sequence[Encoding],
    iterations: int = DEFAULT_ITERATIONS,
    llr_bits: int = DEFAULT_LLR_BITS,
    gain: float | str = AUTO,
    positive_means: int = 0,
    bare_chains: bool = False,
    gaps: bool = False,
) -> Arithmetic:
    """One table for all the codes. The automatic gain follows the rate of each frame.

    With `bare_chains`, H must also hold in frames so shortened that little but parity is left.
    With `gaps`, most of a frame may be erased.
    """
    table = _bare_table(encodings, llr_bits) if bare_chains else _table(encodings, llr_bits)
    middle = float(np.mean([*map(_rate, encodings)]))
    rates = np.clip((np.arange(RATE_STEPS) + 0.5) / RATE_STEPS, *_RATES).tolist()
    doubts = tuple(round(8 * _doubt(table, rate) / (1 - rate)) for rate in rates)
    meter = Meter(0, _MOST_DOUBT, _erasure_doubt(table, middle), doubts)
    knee = meter if gain == AUTO else _fixed_knee(table, middle, float(gain))
    is_lifted = gaps and gain == AUTO
    magnitudes, at_knee = _magnitudes(table, reaches_knee=not is_lifted)
    if is_lifted:
        at_knee, knee = at_knee + _GAPS_LIFT, _GAPS_METER
    scaling = LogGain(magnitudes, at_knee, knee, positive_means)
    return replace(_arithmetic(table, iterations, llr_bits, scaling), marks_known=True)


def _arithmetic(table: Table, iterations: int, llr_bits: int, scaling: LogGain) -> Arithmetic:
    classes = table.thresholds, table.levels
    return Arithmetic(iterations, llr_bits, scaling, table.posterior_bits, *classes)


def _fixed_knee(table: Table, rate: float, gain: float) -> int:
    in_bytes = 4 * _KNEE / _steps_a_unit(table, rate) / gain
    return LOG_OF_ONE + round(PER_OCTAVE * log2(in_bytes))


def _rate(encoding: Encoding) -> float:
    return float(np.clip(encoding.k / (encoding.n - encoding.padding), *_RATES))


def _steps_a_unit(table: Table, rate: float) -> float:
    """The plain table's steps for a true LLR of 1. A higher rate has larger LLRs to hold."""
    lean = float(np.interp(rate, _LEANING_RATES, (-table.lean, table.lean)))
    return (3 - 1.35 * rate) * 2 ** (-lean / PER_OCTAVE)


def quarters_a_step(encoding: Encoding, llr_bits: int) -> int:
    """Of true LLRs, to the nearest whole number over 0."""
    table = _table([encoding], llr_bits)
    steps = _steps_a_unit(table, _rate(encoding)) * table.fineness
    return max(1, round(4 / steps))


def _lightest(encoding: Encoding) -> int:
    code = encoding.code
    weights = np.bincount(code.terms[:, 1], minlength=code.shape[1])
    if (weights == 2).mean() > 0.5:
        return _CHAINS
    return 2 if len(encoding.punctured) else int(np.clip(weights.min(), 2, 4))


def _table(encodings: Sequence[Encoding], llr_bits: int) -> Table:
    """The lightest bit and the lowest rate ask the most of it."""
    lightest = min(map(_lightest, encodings))
    if llr_bits > DEFAULT_LLR_BITS:
        # Light bits gain more from fine steps, and heavy ones from range.
        fineness = 2 if llr_bits == MOST_LLR_BITS and lightest <= 2 else 1.6
        bits, classes = llr_bits + (lightest > 2), 2 ** (llr_bits - 3)
        table = _even_table(bits, fineness, classes, *_CORRECTIONS[lightest])
        return table._replace(lean=_CHAINED.lean * (lightest == _CHAINS))
    if llr_bits == DEFAULT_LLR_BITS and lightest == _CHAINS:
        return _CHAINED
    if llr_bits == DEFAULT_LLR_BITS and min(map(_rate, encodings)) <= _HIGH_RATE:
        return _FINE if lightest == 2 else _WIDE
    return _SHORT if llr_bits == LEAST_LLR_BITS else _PLAIN


def _bare_table(encodings: Sequence[Encoding], llr_bits: int) -> Table:
    """Messages must then pass far along the parity: with little offset, and a wide range."""
    if llr_bits <= DEFAULT_LLR_BITS:
        return _CHAINED if llr_bits == DEFAULT_LLR_BITS else _table(encodings, llr_bits)
    fineness = 2 if llr_bits == MOST_LLR_BITS else 1.1
    return _even_table(llr_bits, fineness, 2 ** (llr_bits - 3), 1, 0.7)._replace(lean=1)


def _even_table(bits: int, fineness: float, classes: int, scale: float, offset: float) -> Table:
    """Classes that widen evenly, each answered with its middle times `scale`, less `offset`."""
    top, thresholds = 2 ** (bits - 2) - 1, [0, 2]
    while (left := classes - len(thresholds)) > 0:
        last = thresholds[-1]
        thresholds.append(max(last + 1, round(last * (top / last) ** (1 / left))))
    middles = [(low + high - 1) / 2 for low, high in pairwise([*thresholds[1:], 1.2 * top])]
    levels = [min(top, round(max(scale * one - offset * fineness, 0.6 * one))) for one in middles]
    return Table(bits, fineness, 3 * levels[-1] // 4, tuple(thresholds), (0, *levels))


def _erasure_doubt(table: Table, rate: float) -> int:
    """It costs one parity bit's share, so the rest are scaled as for the rate that is left."""
    return min(_MOST_DOUBT, round(_doubt(table, rate) / (1 - rate)))


def _doubt(table: Table, rate: float) -> float:
    """The mean doubt of true LLRs at the waterfall, for BPSK in white noise."""
    mean = -4.2 * log(1 - rate)  # The cutoff rate's formula has 4. This fits codes of 2,000 bits.
    quantile = NormalDist(mean, (2 * mean) ** 0.5).inv_cdf
    llrs = np.abs([quantile((index + 0.5) / _QUANTILES) for index in range(_QUANTILES)])
    under = PER_OCTAVE * np.log2(_KNEE / _steps_a_unit(table, rate) / llrs)
    return float(np.clip(under, 0, _MOST_DOUBT).mean())


def _magnitudes(table: Table, reaches_knee: bool) -> tuple[tuple[int, ...], int]:
    """From 0 up to the clip, and which of them is at the knee.

    Hard decisions get a size from half the knee up, which at a high rate `reaches_knee`. One check
    must not cancel it into class 0, and least of all turn it round.
    """
    knee = _KNEE * table.fineness
    at_knee = int(PER_OCTAVE * log2(2 * knee)) + 1
    sizes = [0]
    while sizes[-1] < table.clip:
        size = round(knee * 2 ** ((len(sizes) - at_knee) / PER_OCTAVE))
        if size > knee / 2 and 0 < size - table.level(size) < table.thresholds[1]:
            size += 1
        elif size > knee / 2 and len(sizes) <= at_knee and reaches_knee:
            while size <= table.level(size):
                size -= 1
        sizes.append(min(table.clip, size))
    return tuple(sizes), at_knee
