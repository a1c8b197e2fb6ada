"""Frames a second on one core, beside the `ldpc` package. Exits 1 below the target.

    python benchmarks/decoder_speed.py

ringldpc is timed for the whole simulation: messages, encoder, noise, decoder and counts. `ldpc` is
timed for its `decode` calls alone. The two take turns, and both are timed in CPU seconds.
"""

import os
import sys
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from ldpc import BpDecoder
from scipy.sparse import csr_matrix
from scipy.special import expit

import ringldpc
from ringldpc.jobs.ber.settings import make_method
from ringldpc.model.channel.decoder import decode
from ringldpc.model.channel.link import Link

CODE, EBN0, ITERATIONS = "c1", 2.59, 50
ROUNDS, OUR_FRAMES, THEIR_FRAMES = 3, 16_384, 300
TARGET = 30


def time_ringldpc(code: ringldpc.Code, decoder: str, frames: int, seed: int) -> float:
    started = time.process_time()
    (point,) = ringldpc.ber(
        code,
        EBN0,
        decoder=decoder,
        iterations=ITERATIONS,
        frames=frames,
        frame_errors=frames,
        seed=seed,
        jobs=1,
    )
    assert point["frames"] == frames
    return time.process_time() - started


def time_ldpc(code: ringldpc.Code, seed: int) -> tuple[float, int]:
    """The seconds, and on how many frames both decoders give the same word."""
    method = make_method("sum-product", ITERATIONS, None, seed)
    _, llrs = Link(code.H, ringldpc.encoder(code).plan, EBN0, method).transmit(0, THEIR_FRAMES)
    ours, _ = decode(code.H, llrs, ITERATIONS)
    decoder = BpDecoder(
        csr_matrix(code.H),
        error_rate=0.1,
        max_iter=ITERATIONS,
        bp_method="product_sum",
        schedule="parallel",
        input_vector_type="syndrome",
    )
    seconds, same = 0.0, 0
    for received, word in zip(llrs.astype(float), ours, strict=True):
        guess = (received < 0).astype(np.uint8)
        syndrome = code.syndrome(guess)
        decoder.update_channel_probs(expit(-abs(received)))
        started = time.process_time()
        flips = decoder.decode(syndrome)
        seconds += time.process_time() - started
        same += np.array_equal(guess ^ flips, word)
    return seconds, same


def main() -> int:
    code = ringldpc.load_code(CODE)
    time_ringldpc(code, "sum-product", 1, 0)  # compiles, and imports what is needed
    seconds, same = np.zeros(3), 0
    for seed in range(ROUNDS):
        theirs, agreed = time_ldpc(code, seed)
        ours = [time_ringldpc(code, name, OUR_FRAMES, seed) for name in ("sum-product", "min-sum")]
        seconds += [theirs, *ours]
        same += agreed
    speeds = ROUNDS * np.array([THEIR_FRAMES, OUR_FRAMES, OUR_FRAMES]) / seconds
    names = "ldpc sum-product", "ringldpc sum-product", "ringldpc min-sum"
    print(f"{CODE} at {EBN0} dB, at most {ITERATIONS} iterations")
    for name, speed in zip(names, speeds, strict=True):
        print(f"{name:22}{speed:8,.0f} frames/s{speed / speeds[0]:7.1f}×")
    print(f"Both sum-product decoders give the same word for {same} of {ROUNDS * THEIR_FRAMES}.")
    return int(speeds[1] < TARGET * speeds[0])


if __name__ == "__main__":
    sys.exit(main())
