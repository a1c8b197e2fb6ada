"""The generated decoder's error rates, at any gain and on every channel. All of these are slow."""

from functools import cache

import numpy as np
import pytest

import ringldpc
from ringldpc.model.channel.choice import ChannelChoice
from ringldpc.model.decoding.choose import choose_arithmetic
from ringldpc.model.decoding.decoder import Decoder
from ringldpc.model.decoding.saved import arithmetic_from_facts
from ringldpc.model.encoding.models import fast_model
from support import random_bits

pytestmark = pytest.mark.slow

# The Eb/N0 at which floating layered sum-product loses 3% of its frames, and the loss allowed.
IDEAL = {
    "wimax-2304-r56": (3.35, 0.2),
    "wifi-1944-r12": (1.64, 0.3),
    "c1": (2.18, 0.3),
    "s16-4096": (2.76, 0.3),
    "ccsds-c2": (3.68, 0.2),
    "ccsds-ar4ja-1024-r12": (1.85, 0.35),
    "nr-bg1-z64": (0.79, 0.35),
    "nr-bg2-z128": (0.47, 0.4),
}
# Those of the standards, again under their family's decoder.
IDEAL |= {f"{name} in a set": IDEAL[name] for name in IDEAL if name not in ("c1", "s16-4096")}
GAINS = (0.5, 0.6, 0.77, 1, 1.37, 2, 2.9, 4)
FLIPPED = {
    "wifi-1944-r12": 0.055,
    "ccsds-ar4ja-1024-r12": 0.06,
    "nr-bg1-z64": 0.12,
    "ccsds-c2": 0.0065,
    "wimax-2304-r56": 0.0085,
    "wifi-1944-r56": 0.0085,
}
FLIPPED |= {f"{name} in a set": share for name, share in FLIPPED.items()}
# For 10 and 25 iterations, the Eb/N0 at which floating layered sum-product leaves 10% of its
# frames with more errors than BCH corrects, from benchmarks/family_losses.py. Then that number.
DVB = {
    "dvbs2-normal-r14": (1.35, 0.28, 12),
    "dvbs2-normal-r12": (1.21, 0.80, 12),
    "dvbs2-normal-r910": (3.82, 3.71, 8),
}


@cache
def decoder(name, **options):
    code, *in_set = name.split()
    if not in_set:
        return ringldpc.decoder(name, width=64, **options)
    return family(code, **options).member(family(code, **options).named(code))


def family(code, **options):
    return _family(code.split("-")[0], **options)


@cache
def _family(name, **options):
    return ringldpc.decoder(name, width=32, **options)


@cache
def sent(encoding):
    messages = random_bits(0, 512 if encoding.n < 10_000 else 64, encoding.k)
    return messages, fast_model(encoding).encode(messages)


def lost(model, level, frames=4096, channel="bpsk", gain=1.0, size=None, needs_ok=False, bch=0):
    """The share of frames with over `bch` errors. None may be wrong and `ok`."""
    messages, words = sent(model.encoding)
    noise = ChannelChoice(channel, gain, size).at(level, model.k / model.n)
    random, count = np.random.default_rng(1), 0
    for _ in range(frames // len(words)):
        decoded = model.decode(noise.quarters(words, random))
        wrong = (decoded.messages != messages).sum(axis=1) > bch
        assert not (wrong & decoded.ok).any()
        count += (wrong | needs_ok & ~decoded.ok).sum()
    return count / frames


@pytest.mark.parametrize("name", IDEAL)
def test_it_is_near_the_ideal_at_any_gain(name):
    level = sum(IDEAL[name])
    rates = [lost(decoder(name), level, gain=gain) for gain in GAINS]
    rates += [lost(decoder(name), level + 0.25, gain=gain) for gain in (0.25, 8)]
    print(name, np.round(rates, 3))
    assert max(rates) <= 0.03


@pytest.mark.parametrize("name", ["wifi-1944-r12", "wifi-1944-r12 in a set", "c1", "s16-4096"])
def test_true_llrs_lose_no_more_than_a_fifth_of_a_decibel(name):
    assert lost(decoder(name), IDEAL[name][0] + 0.2, 16384) <= 0.03


@pytest.mark.parametrize("name", IDEAL)
def test_it_has_no_early_floor(name):
    assert lost(decoder(name), IDEAL[name][0] + 1.5, 102_400) < 2e-4


@pytest.mark.parametrize("name", IDEAL)
def test_strong_signals_are_right_and_ok(name):
    for above, gain in [(2, 0.25), (2, 0.5), (2, 1.37), (2, 8), (4.5, 0.25), (4.5, 3), (12, 1)]:
        assert lost(decoder(name), IDEAL[name][0] + above, 20_480, gain=gain, needs_ok=True) < 2e-4


@pytest.mark.parametrize("name", FLIPPED)
def test_hard_decisions_of_any_size(name):
    for byte in (1, 3, 5, 16, 100, 127):
        assert lost(decoder(name), FLIPPED[name], 2048, "bsc", size=byte / 4) < 0.03


@pytest.mark.parametrize("byte", [4, 5])  # The gain tells only even logarithms from odd ones.
def test_hard_decisions_of_any_size_at_dvbs_highest_rate(byte):
    assert lost(decoder("dvbs2-short-r89 in a set"), 0.005, 128, "bsc", size=byte / 4, bch=12) < 0.1


@pytest.mark.parametrize(
    ("name", "step", "bits", "channel", "level"),
    [
        ("wifi-1944-r12", 1, 8, "rayleigh", 3.9),
        ("wifi-1944-r12", 1, 8, "qam256", 9.8),
        ("nr-bg1-z64", 1, 8, "rayleigh", 2.3),
        ("nr-bg1-z64", 1, 8, "qam256", 7.0),
        ("nr-bg2-z128", 1, 8, "qam256", 4.6),
        ("ccsds-ar4ja-1024-r12", 1, 8, "rayleigh", 4.2),
        ("ccsds-ar4ja-1024-r12", 1, 8, "qam256", 11),
        ("wimax-2304-r56", 2, 7, "rayleigh", 8.8),
        ("wimax-2304-r56", 2, 7, "qam256", 14.7),
        ("ccsds-c2", 2, 6, "rayleigh", 9.6),
        ("ccsds-c2", 2, 6, "qam256", 15.2),
    ],
)
@pytest.mark.parametrize("where", ["", " in a set"])
def test_fading_and_qam_do_not_mislead_the_gain(name, step, bits, channel, level, where):
    """Format 2's decoder has no gain, and here gets the true LLRs that it was made for."""
    facts = {"iterations": 10, "llr_bits": 6, "llr_step": step, "belief_bits": bits}
    model = decoder(name + where)
    fixed = Decoder(model.encoding, arithmetic_from_facts(facts), decoder(name).lanes)
    before, now = lost(fixed, level, 2048, channel), lost(model, level + 0.2, 2048, channel)
    print(name, channel, before, now)
    assert 0.005 < before < 0.5 and now <= before


@pytest.mark.parametrize("name", IDEAL)
def test_more_bits_are_never_worse(name):
    frames, level = 4096, IDEAL[name][0] + 0.1
    rates = np.array([lost(decoder(name, llr_bits=bits), level, frames) for bits in range(4, 9)])
    print(name, np.round(rates, 3))
    assert (rates[1:] <= rates[:-1] + 2 * (rates[:-1] / frames) ** 0.5).all()


@pytest.mark.parametrize(
    ("name", "shorten", "length", "level"),
    [
        ("wifi-648-r12", 0, 648, 2.1),
        ("wifi-1296-r23", 100, 1100, 2.9),
        ("wifi-1944-r56", 0, 1944, 3.5),
        ("nr-bg2-z128", 40, 6200, 0.8),
        ("nr-bg1-z64", 40, 2736, 1.6),
        ("nr-bg2-z128", 200, 2160, 1.7),
        ("nr-bg1-z64", 40, 1520, 4.4),
    ],
)
def test_a_set_is_within_a_tenth_of_a_decibel_of_one_code(name, shorten, length, level):
    puncture = decoder(name).n - shorten - length
    member = family(name).member(family(name).named((name, shorten, puncture)))
    alone = Decoder(member.encoding, choose_arithmetic(member.encoding), member.code.lift.size)
    before, now = lost(alone, level), lost(member, level + 0.1)
    print(name, before, now)
    assert 0.005 < before < 0.2 and now <= before


@pytest.mark.parametrize("where", ["", " in a set"])
@pytest.mark.parametrize("name", DVB)
def test_dvb_is_within_four_tenths_of_a_decibel_of_the_ideal(name, where):
    *levels, bch = DVB[name]
    for iterations, level in zip((10, 25), levels, strict=True):
        assert lost(decoder(name + where, iterations=iterations), level + 0.4, 512, bch=bch) <= 0.1


def test_more_bits_lower_the_floor_of_c1():
    rates = [lost(decoder("c1", llr_bits=bits), 2.7, 102_400) for bits in range(5, 9)]
    print(rates)
    assert rates == sorted(rates, reverse=True) and rates[-1] < 6e-4
