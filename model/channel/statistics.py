"""Confidence intervals for error rates, and the Shannon limit."""

import math
from collections.abc import Sequence

import numpy as np

_TAIL = 0.025  # on each side: 95% intervals


def fer_interval(errors: int, frames: int) -> tuple[float, float]:
    """Clopper and Pearson's exact interval."""
    from scipy.special import betaincinv

    low = betaincinv(errors, frames - errors + 1, _TAIL) if errors else 0
    high = betaincinv(errors + 1, frames - errors, 1 - _TAIL) if errors < frames else 1
    return float(low), float(high)


def ber_interval(bit_errors: Sequence[int], frames: int, k: int) -> tuple[float, float]:
    """Fay and Feuer's gamma interval, from the wrong message bits of each failed frame.

    Wrong bits come in bursts, so a binomial interval over bits would be far too narrow. The upper
    end allows for one more frame as bad as the worst seen, or half wrong if none failed.
    """
    from scipy.special import gammaincinv

    def quantile(counts: Sequence[float], probability: float) -> float:
        mean, variance = sum(counts), sum(count**2 for count in counts)
        bits = gammaincinv(mean**2 / variance, probability) * variance / mean
        return min(float(bits) / (frames * k), 1.0)

    low = quantile(bit_errors, _TAIL) if bit_errors else 0.0
    return low, quantile([*bit_errors, max(bit_errors, default=k / 2)], 1 - _TAIL)


def shannon_limit(rate: float) -> float:
    """The Eb/N0, in dB, at which the capacity of BPSK over AWGN equals `rate`.

    >>> round(shannon_limit(1 / 2), 3)
    0.187
    """
    noise = np.linspace(-12, 12, 2401)
    weights = np.exp(-(noise**2) / 2)
    low, high = 10 * math.log10(math.log(2)), 20.0
    for _ in range(40):  # bisection: importing scipy.optimize takes longer than a short point
        ebn0 = (low + high) / 2
        mean = 4 * rate * 10 ** (ebn0 / 10)
        lost = np.logaddexp(0, -mean - math.sqrt(2 * mean) * noise) / math.log(2)
        low, high = (ebn0, high) if 1 - np.average(lost, weights=weights) < rate else (low, ebn0)
    return (low + high) / 2
