"""The golden model's speed on one core, from a byte for each bit to a byte for each bit."""

import time

import numpy as np

import ringldpc

FRAMES = 50_000


def main() -> None:
    encoder = ringldpc.encoder("z8-2040")
    messages = np.random.default_rng(0).integers(2, size=(FRAMES, encoder.k), dtype=np.uint8)
    seconds = []
    for _ in range(5):
        start = time.process_time()
        codewords = encoder.encode(messages)
        seconds.append(time.process_time() - start)
    assert not encoder.code.syndrome(codewords[::97]).any()
    print(f"z8-2040: {messages.size / np.median(seconds) / 1e6:.0f} message Mb/s, median of 5")


if __name__ == "__main__":
    main()
