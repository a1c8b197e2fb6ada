"""How often each receive chain says `ok` to noise, and Wi-Fi's to the wrong sign.

docs/receivers.md has the table. Name codes for only their rows.
"""

import sys
from functools import cache

import numpy as np

import ringldpc

LLRS, CHUNK = 2**23, 2**21  # of Gaussian noise, for each row and at a time
SIZES, SYMBOLS = 2000, (52, 104, 108, 208, 216, 312, 432, 648)  # of Wi-Fi's inverted packets
CASES = [
    ("nr", {"a": 24, "r1024": 120, "g": 348, "qm": 2}),
    ("nr", {"a": 3824, "r1024": 679, "g": 5766, "qm": 2}),
    ("dvbs2", {"modcod": 10, "frame": 1}),
    ("wifi", {"npld": 24, "rate": 0, "ncbps": 52, "mstbc": 2}),
    ("wifi", {"npld": 32, "rate": 3, "ncbps": 104}),
    ("wifi", {"npld": 816, "rate": 2, "ncbps": 208}),
    ("ccsds-c2-8160", {}),
    ("ccsds-ar4ja-1024-r45", {}),
    ("ccsds-tc-128", {}),
]

model_of = cache(lambda code: ringldpc.receiver(code, lanes=90 if code == "dvbs2" else None))
for code, given in CASES:
    if sys.argv[1:] and code not in sys.argv:
        continue
    receiver, random = model_of(code), np.random.default_rng(0)
    fields = receiver.checked(given)
    length = receiver.length(fields) or CHUNK
    shape, passed, rounds = (CHUNK // length, length), 0, -(-LLRS // CHUNK)
    for _ in range(rounds):
        llrs = (12 * random.standard_normal(shape, np.float32)).round().astype(np.int8)
        passed += sum(one.ok for one in receiver.receive(llrs, fields))
    tried = f"{rounds * shape[0]:,} packets" if given else f"{rounds * CHUNK:,} LLRs"
    print(f"| `{code}` | {given or ''} | {passed} in {tried} |", flush=True)

if "wifi" in (sys.argv[1:] or ["wifi"]):
    receiver, random, passed = model_of("wifi"), np.random.default_rng(0), 0
    for _ in range(SIZES):
        npld = 16 + 8 * int(2 ** random.uniform(3, 11))
        fields = {"npld": npld, "rate": random.integers(4), "ncbps": random.choice(SYMBOLS)}
        sent = receiver.chain.encode(random.integers(2, size=npld), **fields)
        passed += receiver.decode(16.0 * sent - 8, **fields)[0].ok
    print(f"| `wifi` | 8 to 2,047 bytes, clean and of the wrong sign | {passed} in {SIZES:,} |")
