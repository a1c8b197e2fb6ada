"""Whole cores in Amaranth's simulator, and what they must send."""

import numpy as np

import ringldpc
from support import run_amaranth


def by_definition(code, options, messages):
    """Encode the whole code, with zeros for the shortened bits, and then leave bits out."""
    whole = ringldpc.encoder(
        code, **{key: options[key] for key in options.keys() & {"whole_blocks", "positions"}}
    )
    filled = np.zeros((len(messages), whole.k), np.uint8)
    filled[:, ~np.isin(whole.message_positions, options["shorten"])] = messages
    words = whole.encode(filled)
    assert not code.syndrome(words).any()
    return np.delete(words, [*options["shorten"], *options["puncture"]], axis=1)


def assert_sends_on_time(core, messages, expected):
    words, taken, offered = stream(core, messages)
    assert np.array_equal(words, np.pad(expected, ((0, 0), (0, -core.n % core.out_width))))
    assert taken[: core.in_beats] == core.input_clocks()
    assert offered[: core.out_beats] == core.output_clocks()
    assert set(np.diff(offered[:: core.out_beats])) == {core.clocks_per_frame}


def stream(core, messages, source=(), sink=()):
    """The codewords, and the clocks on which beats went in and came out.

    `source` and `sink` say for the first clocks whether that side stalls.
    """
    order = "big" if core.bit_order == "msb" else "little"
    data = np.packbits(np.pad(messages, ((0, 0), (0, -core.k % core.in_width))), 1, order)
    beats = [int.from_bytes(beat, "little") for beat in data.reshape(-1, core.in_width // 8)]
    taken, offered, received = [], [], bytearray()

    async def bench(context):
        clocks = core.latency + (len(messages) + 1) * core.clocks_per_frame
        for clock in range(max(len(source), len(sink)) + clocks):
            offers = len(taken) < len(beats) and not any(source[clock : clock + 1])
            accepts = not any(sink[clock : clock + 1])
            context.set(core.message.valid, offers)
            context.set(core.codeword.ready, accepts)
            if offers:
                last = (len(taken) + 1) % core.in_beats == 0
                context.set(core.message.payload, {"data": beats[len(taken)], "last": last})
                taken.extend([clock] * context.get(core.message.ready))
            if accepts and context.get(core.codeword.valid):
                offered.append(clock)
                beat = context.get(core.codeword.p.data)
                received.extend(beat.to_bytes(core.out_width // 8, "little"))
            await context.tick()

    run_amaranth(core, bench)
    bits = np.unpackbits(np.frombuffer(received, np.uint8), bitorder=order)
    return bits.reshape(len(messages), -1), taken, offered
