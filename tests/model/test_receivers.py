"""The receive chains' models: against the transmit chains' known answers, and in noise."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ringldpc
from packets import ANSWERS
from receiving import clean, noise, receiver, sent_frames
from ringldpc import InputError
from ringldpc.model.chains import dvb
from ringldpc.model.chains.polynomials import append_remainder
from ringldpc.model.channel.channel import Bpsk
from ringldpc.model.receivers.bch import correct
from ringldpc.model.receivers.dvb import bch_errors
from ringldpc.model.receivers.sums import recovered
from support import few, random_bits, seeds

slow = pytest.mark.slow
NR = {"a": 288, "r1024": 600, "g": 480, "qm": 4}
TELEMETRY, TELECOMMAND = "ccsds-ar4ja-1024-r12", "ccsds-tc-128"
# Where floating layered sum-product, with 10 iterations, loses a tenth of the packets: Es/N0 in dB.
LEVELS = [
    ("nr", "a=24 r1024=120 g=348 qm=2", -8.05),
    ("nr", "a=2216 r1024=50 g=45384 qm=2 rv=1", -12.78),
    ("nr", "a=3824 r1024=679 g=5766 qm=2", 0.24),
    ("nr", "a=3848 r1024=251 g=15698 qm=2", -5.52),
    ("nr", "a=25104 r1024=948 g=27136 qm=8 layers=4", 4.22),
    ("nr", "a=8456 r1024=616 g=14060 qm=4 rv=0,2", -4.55),
    ("nr", "a=3824 r1024=772 g=5076 qm=6 rv=3", 1.96),
    ("nr", "a=9480 r1024=340 g=28556 qm=4 nref=7998", -2.98),
    ("wifi", "npld=816 rate=r34 ncbps=208", 0.38),
    ("wifi", "npld=160 rate=r23 ncbps=1944", -8.52),
    ("wifi", "npld=12016 rate=r56 ncbps=1296", 2.52),
    ("dvbs2", "modcod=1 frame=short", -5.97),
    ("dvbs2", "modcod=12 frame=short", -0.71),
    ("dvbs2", "modcod=27 frame=short", 3.18),
    ("dvbs2", "modcod=4 frame=normal", -1.81),
    ("ccsds-c2-8160", None, 3.01),
    (TELEMETRY, None, -1.28),
    (TELECOMMAND, "bytes=70", 0.74),
]


def payloads(packets):
    return [one.payload.tolist() for one in packets if one.ok]


@pytest.mark.parametrize(
    "family",
    ["wifi", "ccsds-tc", *(pytest.param(one, marks=slow) for one in ("nr", "dvbs2", "ccsds"))],
)
def test_the_known_answers_come_back(family):
    answers, alone = [one for one in ANSWERS if one.code.startswith(family)], 0
    for one in answers:
        model = receiver(one.code, **one.options, **{"harq": "axi"} if family == "nr" else {})
        sent = model.chain.encode(one.bits, **one.fields)
        (packet,) = model.decode(clean(sent), **one.fields)
        assert one.holds_for(sent)
        if family == "nr" and not packet.ok:
            first, alone = {**one.fields, "rv": 0}, alone + 1
            (packet,) = model.decode(
                clean(model.chain.encode(one.bits, **first)), **first, combine=1
            )
        assert packet.ok and np.array_equal(packet.payload[: len(one.bits)], one.bits), one.case
        assert len(packet.payload) == len(one.bits) or "tc" in one.code
    assert len(answers) >= 10 and alone == 5 * (family == "nr")


@slow
@pytest.mark.parametrize(("code", "member", "level"), LEVELS)
def test_a_tenth_at_most_is_lost_within_four_tenths_of_a_decibel(code, member, level):
    options = {"chain": True, "member": member, "jobs": 1, "tail": code == TELECOMMAND}
    (sizes,) = ringldpc.ber(code, 0, frames=1, **options)
    ebn0 = level + 0.4 + 10 * np.log10(sizes["n"] / sizes["k"])
    frames = int(np.clip(3e6 // sizes["n"], 96, 8000))
    (point,) = ringldpc.ber(code, ebn0, frames=frames, frame_errors=frames, **options)
    print(code, member, point["frames"], point["fer"], point["wrong_but_ok"])
    assert point["fer"] <= 0.1


@few(20)
@given(seeds, st.sampled_from([1, 2, 6]), st.sampled_from([1, 4]))
def test_sums_saturate_in_the_order_of_their_beats(seed, rows, lanes):
    random = np.random.default_rng(seed)
    size, start, columns = random.integers(1, 30, 3)
    llrs, sums = random.integers(-128, 128, (1, rows * columns), np.int8), [0] * size
    for first in range(0, columns, lanes):
        for row in range(rows):
            for column in range(first, min(first + lanes, columns)):
                place = (start + row * columns + column) % size
                sums[place] = max(-128, min(127, sums[place] + int(llrs[0, column * rows + row])))
    assert recovered(llrs, size, start, rows, lanes)[0].tolist() == sums


@pytest.mark.parametrize(("modcod", "frame", "most"), [(1, 1, 12), (6, 0, 10), (11, 0, 8)])
def test_bch_corrects_up_to_its_limit(modcod, frame, most):
    mode, random = dvb.mode(modcod, frame), np.random.default_rng(modcod)
    word = append_remainder(random_bits(1, 1, mode.length), mode.bch)[0]
    assert bch_errors(mode, frame) == most
    for errors in (0, 1, 2, most, most + 1):
        places = [0, len(word) - 1, *random.choice(len(word) - 2, most, replace=False) + 1][:errors]
        wrong = word ^ np.isin(np.arange(len(word)), places)
        got, holds, corrected = correct(wrong, dvb.BCH_FIELDS[frame], most)
        assert holds == (errors <= most)
        assert not holds or (np.array_equal(got, word) and corrected == errors)


@slow
def test_dvb_reports_bch_and_the_header():
    model, fields = receiver("dvbs2"), {"modcod": 12, "frame": "short"}
    payload = np.append(append_remainder(random_bits(1, 1, 72), 0x1D5), random_bits(2, 9472))
    (good,) = model.decode(clean(model.chain.encode(payload, **fields)), **fields)
    assert (good.ok, good.header_ok, good.ldpc_ok, good.corrected) == (True, True, True, 0)
    payload[5] ^= 1
    (other,) = model.decode(clean(model.chain.encode(payload, **fields)), **fields)
    assert other.ok and not other.header_ok
    (zeros,) = model.decode(np.full(16200, 12), **fields)  # a codeword that was heard
    assert zeros.ok and np.array_equal(zeros.payload, dvb.SCRAMBLING.bits(9552))


@pytest.mark.parametrize(
    "family", ["wifi", pytest.param("nr", marks=slow), pytest.param("dvbs2", marks=slow)]
)
def test_silence_the_wrong_polarity_and_a_slip_are_never_ok(family):
    for one in (one for one in ANSWERS if one.code == family):
        model = receiver(family)
        llrs = clean(model.chain.encode(one.bits, **one.fields))
        # Only H judges Wi-Fi, and the inverse of a codeword may be one, or lie near one.
        for wrong in [0 * llrs] if family == "wifi" else [0 * llrs, -llrs, np.roll(llrs, 1)]:
            (packet,) = model.decode(wrong, **one.fields)
            assert not packet.ok and len(packet.payload) == len(one.bits), one.case


@pytest.mark.parametrize("size", [4, 5])
def test_wifi_takes_hard_decisions_of_any_size(size):
    model, fields = receiver("wifi"), {"npld": 1616, "rate": 3, "ncbps": 1944}
    sent = model.chain.encode(random_bits(0, 1, 1616)[0], **fields)
    flips = np.random.default_rng(0).random((128, len(sent))) < 0.0085
    packets = model.receive(clean(sent ^ flips, size), model.checked(fields))
    assert sum(not one.ok for one in packets) < 20


@slow
def test_harq_keeps_each_block_within_its_own_share():
    share, random = 1600, np.random.default_rng(0)
    model, fields = ringldpc.receiver("nr", harq=2 * share + 1), {**NR, "nref": share, "g": 280}
    first, second = random_bits(1, 2, NR["a"])

    def send(payload, rv, at, combine):
        llrs = clean(model.chain.encode(payload, **fields, rv=rv))
        return model.decode(llrs, **fields, rv=rv, harq_at=at, combine=combine)[0]

    assert not send(first, 0, 1, 0).ok and not send(second, 0, share + 1, 0).ok
    (past,) = model.decode(noise(random, 280), **fields, harq_at=share + 2)
    assert past.overflow and not past.ok
    assert payloads([send(first, 1, 1, 1)]) == [first.tolist()]
    assert payloads([send(second, 1, share + 1, 1)]) == [second.tolist()]
    assert not send(first, 1, 1, 0).ok  # new data clears it
    zeros = np.zeros(NR["a"], np.uint8)
    assert model.decode(clean(model.chain.encode(zeros, **NR)), **NR)[0].ok


@slow
def test_the_empty_part_of_a_buffer_does_not_upset_the_gain():
    fields, random = {"a": 1480, "r1024": 873, "g": 1740, "qm": 6}, np.random.default_rng(0)
    model = ringldpc.receiver("nr", harq="axi")
    sent = model.chain.encode(random_bits(0, 64, 1480), **fields)
    lost = [0, 0]
    for at, llrs in enumerate(Bpsk(10**0.3).quarters(sent, random)):
        for combine in (0, 1):  # with nothing, but so it gets the whole buffer
            (packet,) = model.decode(
                llrs, **fields, harq_at=10_000 * (2 * at + combine), combine=combine
            )
            lost[combine] += not packet.ok
    assert lost[1] <= lost[0] + 3


@few(10)
@given(seeds, st.sampled_from([1, -1]), st.sampled_from([2, 12, 127]))
def test_telemetry_is_found_from_its_first_frame_to_its_last(seed, sign, size):
    random, (frames, sent) = np.random.default_rng(seed), sent_frames(TELEMETRY, 3, seed)
    lead = noise(random, random.integers(3000))
    packets = receiver(TELEMETRY).decode(np.append(lead, sign * clean(sent, size).ravel()))
    assert payloads(packets) == frames.tolist()
    places = [(one.position, one.inverted) for one in packets if one.ok]
    assert places == [(len(lead) + 64 + 2112 * at, sign < 0) for at in range(3)]


@pytest.mark.parametrize("change", ["drop", "insert", "invert", "drop many", "break marker"])
@pytest.mark.parametrize("place", [0, 30, 70, 1000, 2100])
def test_a_slip_costs_at_most_one_frame(change, place):
    frames, sent = sent_frames(TELEMETRY, 7, place)
    before, after = np.split(clean(sent).ravel(), [3 * 2112 + place])
    after = {
        "drop": after[1:],
        "insert": np.append(after[:1], after),
        "invert": -after,
        "drop many": after[11:],
        "break marker": np.append(noise(np.random.default_rng(0), 64), after[64:]),
    }[change]
    got = payloads(receiver(TELEMETRY).decode(np.append(before, after)))
    assert got in (frames.tolist(), np.delete(frames, 3, axis=0).tolist())


def test_frames_with_no_marker_or_behind_a_false_one_are_found():
    model, (frames, sent) = receiver(TELEMETRY), sent_frames(TELEMETRY, 8, 0)
    llrs = clean(sent)
    assert payloads(model.decode(np.append(llrs[1, :500], llrs[0]))) == frames[:1].tolist()
    llrs[[0, 3, 4, 5], :64] = 0
    packets = model.decode(llrs.ravel())
    assert payloads(packets) == frames.tolist()
    assert [one.flywheel for one in packets if one.ok] == [1, 0, 0, 1, 1, 1, 0, 0]


def test_a_failed_frame_leaves_whole_but_noise_gives_none():
    model, (_, sent), random = (
        receiver(TELEMETRY),
        sent_frames(TELEMETRY, 3, 0),
        np.random.default_rng(0),
    )
    llrs = clean(sent)
    llrs[1, 64:] = noise(random, 2048)
    packets = model.decode(np.append(llrs, noise(random, 30_000)))
    assert [(one.ok, len(one.payload)) for one in packets] == [(1, 1024), (0, 1024), (1, 1024)]
    assert model.decode(np.zeros(9000)) == model.decode([]) == model.decode(llrs[0, :900]) == []


def test_without_a_randomizer_no_frame_is_guessed():
    model, frames = receiver(TELEMETRY, randomizer=0), random_bits(0, 3, 1024)
    llrs = clean(model.chain.encode(frames)).ravel()
    assert payloads(model.decode(np.append(llrs, np.full(9000, 12)))) == frames.tolist()


@pytest.mark.parametrize("code", [TELEMETRY, TELECOMMAND])
def test_the_pieces_of_a_stream_change_nothing(code):
    random, model = np.random.default_rng(0), receiver(code)
    llrs = clean(sent_frames(code, 40, 0)[1], 6).ravel()
    llrs = llrs + noise(random, len(llrs), 4)
    pieces = np.split(llrs, np.sort(random.integers(len(llrs), size=300)))
    whole, cut = (
        [{**vars(one), "payload": one.payload.tolist()} for one in model.follow(chunks)]
        for chunks in ([llrs], pieces)
    )
    assert whole == cut and len(whole) > 30


@pytest.mark.parametrize("options", [{}, {"tail": True}, {"tail": True, "tail_edition": 2026}])
@pytest.mark.parametrize("idle", [0, 8, 64, 99])
def test_cltus_come_back_to_back_with_either_tail_or_none(options, idle):
    sender, packets = (
        ringldpc.chain(TELECOMMAND, **options),
        [random_bits(k, 64 * k) for k in (1, 20, 2)],
    )
    fill = np.resize([0, 1], idle)
    sent = [np.append(sender.encode(one), fill) ^ at % 2 for at, one in enumerate(packets)]
    got = receiver(TELECOMMAND).decode(np.append(clean(np.concatenate(sent)), np.zeros(idle)))
    assert payloads(got) == [one.tolist() for one in packets]
    assert [(one.codewords, one.inverted) for one in got] == [(1, 0), (20, 1), (2, 0)]


def test_a_cltu_ends_at_its_first_bad_codeword():
    model, payload, random = receiver(TELECOMMAND), random_bits(0, 4 * 64), np.random.default_rng(0)
    for bad, kept in ((2, [(True, 128)]), (0, [(False, 64)])):
        llrs = clean(model.chain.encode(payload))
        llrs[64 + 128 * bad :][:128] = noise(random, 128)
        assert [(one.ok, len(one.payload)) for one in model.decode(llrs)] == kept


def test_the_other_sign_is_no_inversion():
    frames, sent = sent_frames(TELECOMMAND, 1, 0)
    (packet,) = receiver(TELECOMMAND, positive_means=1).decode(-clean(sent[0]))
    assert payloads([packet]) == frames.tolist() and not packet.inverted


@pytest.mark.parametrize(
    ("code", "options", "llrs", "fields", "phrase"),
    [
        ("wifi", {}, [1] * 5, {"npld": 16, "rate": 0, "ncbps": 52}, "these fields take"),
        ("wifi", {}, [1] * 5, {"rate": 0, "ncbps": 52}, "npld is missing"),
        ("wifi", {"harq": 100}, [], {}, "only 5G"),
        ("nr", {"harq": "ddr"}, [], {}, "Use axi"),
        (TELECOMMAND, {}, [[1, 2], [3, 4]], {}, "one row"),
        (TELECOMMAND, {}, [0.5], {}, "whole number of quarters"),
        (TELECOMMAND, {"width": 128}, [], {}, "up to 64 bits"),
        (TELECOMMAND, {"header": True}, [], {}, "no fields"),
        (TELECOMMAND, {"shorten": "0"}, [], {}, "Leave out"),
        ("ex-21", {}, [], {}, "no chain"),
    ],
)
def test_refusals(code, options, llrs, fields, phrase):
    with pytest.raises(InputError, match=phrase):
        ringldpc.receiver(code, **options).decode(llrs, **fields)
