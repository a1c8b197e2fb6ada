# amaranth: UnusedElaboratable=no
"""The receive chains' own stages under stalls, with the model in place of the decoder."""

from collections import deque

import numpy as np
import pytest
from amaranth.hdl import Module
from amaranth.lib import data

from ringldpc.hdl.chain.receive.bch import BchDecoder
from ringldpc.hdl.chain.receive.behaviour import ReceiverBehaviour
from ringldpc.hdl.chain.receive.choice import receiver_core
from ringldpc.hdl.chain.receive.row_buffer import RowBuffer
from ringldpc.hdl.contract.core import Core
from ringldpc.model.algebra import gf2
from ringldpc.model.chains import dvb
from ringldpc.model.chains.chain import standard_encoding
from ringldpc.model.chains.polynomials import append_remainder
from ringldpc.model.decoding.choose import choose_arithmetic, choose_set_arithmetic
from ringldpc.model.decoding.saved import tables_to_data
from ringldpc.model.frame_model import Inputs
from ringldpc.model.receivers.bch import correct, galois_field
from ringldpc.model.receivers.dvb import bch_errors
from ringldpc.model.standards import family
from support import random_bits, run_amaranth

slow = pytest.mark.slow


class StandIn(Core):
    """A decoder's ports and facts, with nothing behind them."""

    item_bits, clocks_per_frame = 8, 100

    def __init__(self, encodings, width, whole_frames, **options):
        self._encodings, is_set = encodings, len(encodings) > 1
        self.arithmetic = (
            choose_set_arithmetic(encodings, **options)
            if is_set
            else choose_arithmetic(encodings[0])
        )
        fields = {"code": 7, "shorten": 16, "puncture": 16}
        self.user = data.StructLayout(fields) if is_set else None
        self.status = data.StructLayout({"ok": 1, "iterations": 4})
        self.latency = 100
        super().__init__(max(encodings, key=lambda one: (one.k, one.n)), width, 8)

    def details(self):
        own, times = self.arithmetic, {"latency": 100, "clocks_per_frame": 100}
        return {
            **{"iterations": 10, "llr_bits": own.llr_bits, "belief_bits": own.posterior_bits},
            **{"gain": "auto", "positive_means": 0, "tables": tables_to_data(own), "lanes": 8},
            "codes": [{"name": one.code.name, **times} for one in self._encodings],
        }

    def elaborate(self, platform):
        return Module()


def beats_of(bits, width, user=None):
    words = gf2.to_ints(np.pad(bits, (0, -len(bits) % width)).reshape(-1, width))
    return [
        {"data": word, "last": at == len(words), **({} if user is None else user)}
        for at, word in enumerate(words, 1)
    ]


def exchange(design, sources, sinks, is_done, random, clocks):
    """Each source is a stream and a queue. Each sink is a stream and what takes its frames."""

    async def bench(context):
        offering, frames = [False] * len(sources), [[] for _ in sinks]
        ports = [port for port, _ in (*sources, *sinks)]
        signals = [one for port in ports for one in (port.valid, port.ready)]
        for clock in range(clocks):
            if not clock % 200:
                pace = random.choice([0.3, 0.9, 1, 1, 1], len(ports))
            goes = (random.random(len(ports)) < pace).tolist()
            for at, (port, queue) in enumerate(sources):
                if not offering[at]:
                    offering[at] = bool(queue) and goes[at]
                    context.set(port.valid, offering[at])
                    if offering[at]:
                        context.set(port.payload, queue.popleft())
            for (port, _), is_ready in zip(sinks, goes[len(sources) :], strict=True):
                context.set(port.ready, is_ready)
            _, _, *seen = await context.tick().sample(
                *signals, *(port.payload for port, _ in sinks)
            )
            passed = [seen[2 * at] and seen[2 * at + 1] for at in range(len(ports))]
            offering = [one and not gone for one, gone in zip(offering, passed, strict=False)]
            for at, beat in enumerate(seen[len(signals) :]):
                if passed[len(sources) + at]:
                    frames[at].append(beat)
                    if beat.last:
                        sinks[at][1](frames[at])
                        frames[at] = []
            if is_done():
                return

    run_amaranth(design, bench)


def bytes_of(beats, width=8):
    return b"".join(one.data.to_bytes(width // 8, "little") for one in beats)


def assert_equals_the_model(code, scenario, most=None, **options):
    encodings, random = [*map(standard_encoding, family(code))], np.random.default_rng(1)
    core = receiver_core(StandIn, encodings, **options)
    behaviour, inner = ReceiverBehaviour(core.facts(), encodings), core._decoder.core
    if isinstance(scenario, str):
        frames = behaviour.scenarios(random, 1)[scenario].frames
    else:
        frames = behaviour._packets(random, map(behaviour.model.checked, scenario))
    frames = [one for one in frames if not most or len(one.bits) <= 8 * most]
    expected = behaviour.respond([one for one in frames if behaviour.accepts(one.user)])
    sent, decoded, got, decoder = deque(), deque(), [], behaviour.model.decoder
    for bits, user in frames:
        sent += beats_of(bits, core.in_width, core.user and {"user": core.user.from_bits(user)})

    def decode(beats):
        fields = {name: beats[0].user[name] for name, _ in inner.user or ()}
        llrs = np.frombuffer(bytes_of(beats, inner.in_width), np.int8)
        n = decoder.lengths(fields)[1]
        assert 0 <= len(llrs) - n < inner.in_width // 8
        (bits,), status = decoder.run(Inputs(llrs[None, :n], fields))
        decoded.extend(
            beats_of(bits, 8, {"user": {key: int(one[0]) for key, one in status.items()}})
        )

    def keep(beats):
        got.append((bytes_of(beats), beats[-1].user.as_bits()))

    sources, sinks = (
        [(core.input, sent), (inner.output, decoded)],
        [(inner.input, decode), (core.output, keep)],
    )
    exchange(core, sources, sinks, lambda: len(got) == len(expected), random, 60 * len(sent) + 9000)
    assert len(got) == len(expected) > 0
    for (payload, status), due in zip(got, expected, strict=True):
        assert core.status.from_bits(status) == core.status.from_bits(due.user)
        assert payload == np.packbits(due.bits, bitorder="little").tobytes()


@pytest.mark.parametrize(
    ("scenario", "width"),
    [
        ("failures", 32),
        *(pytest.param(*one, marks=slow) for one in (("stalls", 8), ("silence", 48))),
    ],
)
def test_telecommand(scenario, width):
    assert_equals_the_model("ccsds-tc-128", scenario, width=width)


@slow
@pytest.mark.parametrize(
    ("scenario", "options"),
    [
        ("slips", {"width": 32}),
        ("flywheel", {"width": 64}),
        ("false_markers", {"width": 32, "randomizer": 131071}),
        ("stalls", {"width": 8}),
        ("flywheel", {"width": 16, "randomizer": 0}),
    ],
)
def test_telemetry(scenario, options):
    assert_equals_the_model("ccsds-ar4ja-1024-r45", scenario, **options)


@slow
@pytest.mark.parametrize(("scenario", "width"), [("edges", 64), ("impossible", 8)])
def test_wifi(scenario, width):
    assert_equals_the_model("wifi", scenario, 1300, width=width)


@slow
@pytest.mark.parametrize(
    ("scenario", "most", "options"),
    [
        ("edges", 1300, {"width": 32}),
        ("edges", 500, {"width": 8}),
        ("harq", None, {"width": 32, "harq": 9001}),
    ],
)
def test_nr(scenario, most, options):
    assert_equals_the_model("nr", scenario, most, **options)


@slow
def test_dvb():
    """8PSK at rate 3/5 has its rows reversed, and 16APSK has rows that end within a beat."""
    modes = [{"modcod": modcod, "frame": "short"} for modcod in (12, 24, 18, 1)]
    assert_equals_the_model("dvbs2", modes, width=32)


@pytest.mark.parametrize("lanes", [4, pytest.param(1, marks=slow)])
def test_bch_corrects_short_words_of_both_fields(lanes):
    stage = BchDecoder(lanes, 512, dvb.BCH_FIELDS, 12, data.StructLayout({"tag": 3}))
    random, sent, jobs, got, expected = np.random.default_rng(0), deque(), deque(), [], []
    for tag, (modcod, frame, errors) in enumerate([(1, 1, 12), (10, 0, 9), (1, 0, 3), (6, 0, 0)]):
        mode, field = dvb.mode(modcod, frame), dvb.BCH_FIELDS[frame]
        word, most = (
            append_remainder(random_bits(tag, 1, 8 * tag + 8), mode.bch)[0],
            bch_errors(mode, frame),
        )
        places = [0, len(word) - 1, *random.choice(len(word) - 2, most, replace=False) + 1][:errors]
        wrong = word ^ np.isin(np.arange(len(word)), places)
        sent += beats_of(wrong, 8, {"user": {"tag": tag}})
        jobs.append(
            {"field": frame, "errors": most, "first": int(galois_field(field).power(1 - len(word)))}
        )
        fixed, holds, count = (word, 1, errors) if errors <= most else correct(wrong, field, most)
        expected.append((np.packbits(fixed, bitorder="little").tobytes(), tag, holds, count))

    def keep(beats):
        got.append(
            (bytes_of(beats), *(beats[-1].user[key] for key in ("tag", "holds", "corrected")))
        )

    exchange(
        stage,
        [(stage.input, sent), (stage.job, jobs)],
        [(stage.output, keep)],
        lambda: len(got) == 4,
        random,
        9000,
    )
    assert got == expected and not got[1][2]


@pytest.mark.parametrize("lanes", [1, 2, 4])
def test_a_row_buffer_transposes_frames_of_changing_shapes(lanes):
    stage, random = RowBuffer(lanes, 60, 5), np.random.default_rng(lanes)
    sent, jobs, got, expected = deque(), deque(), [], []
    for words in random.choice([60, 60, 60, 12, 3], 30).tolist():
        rows = int(random.choice([one for one in range(1, 6) if not words % one]))
        gap = random.choice([one for one in range(lanes) if not one * rows % lanes])
        columns = words // rows * lanes - int(gap)
        llrs = random.integers(256, size=(words // rows, rows, lanes), dtype=np.uint8)
        sent += beats_of(np.unpackbits(llrs, bitorder="little"), 8 * lanes)
        jobs.append({"last": words - 1, "rows": rows, "columns": columns})
        expected.append(llrs.swapaxes(0, 1).reshape(rows, -1)[:, :columns].tobytes())

    def keep(beats):
        got.append(bytes_of(beats, 8 * lanes))

    sources = [(stage.input, sent), (stage.job, jobs)]
    exchange(stage, sources, [(stage.output, keep)], lambda: len(got) == 30, random, 9000)
    assert got == expected
