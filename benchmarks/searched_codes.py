"""Time `ringldpc search` for the shape of c1, and compare the frame error rates with c1's.

Each search must end in under a minute with girth 8 and 40 times fewer frame errors at 2.59 dB.
The exit status is 1 if one does not.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import ringldpc

EBN0, ITERATIONS = 2.59, 50
GROUPS = ("D8", "Q8")
MOST_SECONDS, GIRTH, LEAST_GAIN = 60, 8, 40
REFERENCE_ERRORS = 400


def timed_search(group: str, seed: int, path: Path) -> float:
    """The first search in a folder finds numba's cache empty, as a new user's does."""
    command = [sys.executable, "-m", "ringldpc", "search", "--lift", "255", "--group", group]
    command += ["--rows", "4", "--seed", str(seed), "-o", str(path)]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(path.parent / "numba")}
    started = time.monotonic()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=environment)
    return time.monotonic() - started


def simulate(code: str | Path, **options: Any) -> dict[str, Any]:
    return ringldpc.ber(code, EBN0, iterations=ITERATIONS, seconds=math.inf, **options)[0]


def errors(point: dict[str, Any]) -> str:
    return ("{frame_errors} in {frames:,} | {fer:.1e} ({fer_low:.1e} to {fer_high:.1e})").format(
        **point
    )


def gain(reference: dict[str, Any], point: dict[str, Any]) -> tuple[float, float]:
    """The ratio of the two rates, and that of the unfavourable ends of their 95% intervals."""
    ratio = reference["fer"] / point["fer"] if point["fer"] else math.inf
    return ratio, reference["fer_low"] / point["fer_high"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="searches for each group")
    parser.add_argument("--frames", type=int, default=300_000, help="frames for each code found")
    parser.add_argument("--jobs", type=int, help="processes that simulate (default: all cores)")
    options = parser.parse_args()
    reference = simulate("c1", frame_errors=REFERENCE_ERRORS, jobs=options.jobs)
    print("| Code | Search | Girth | k | Frame errors | FER (95% interval) | Gain | At least |")
    print("| --- " * 8 + "|")
    girth = ringldpc.info("c1")["girth"]
    print(f"| `c1` | | {girth} | {reference['k']} | {errors(reference)} | | |", flush=True)
    searches = [(group, seed) for seed in range(options.seeds) for group in GROUPS]
    met = True
    with tempfile.TemporaryDirectory() as folder:
        for number, (group, seed) in enumerate(searches, 1):
            path = Path(folder) / f"{group}-{seed}.toml"
            seconds, girth = timed_search(group, seed, path), ringldpc.info(path)["girth"]
            # Each code gets noise of its own, so that the rows are independent.
            point = simulate(path, frames=options.frames, seed=number, jobs=options.jobs)
            ratio, least = gain(reference, point)
            met &= seconds < MOST_SECONDS and girth == GIRTH and ratio >= LEAST_GAIN
            print(
                f"| {group}, seed {seed} | {seconds:.0f} s | {girth} | {point['k']} "
                f"| {errors(point)} | {ratio:.0f}× | {least:.0f}× |",
                flush=True,
            )
    print("Every search meets the target." if met else "A search misses the target.")
    sys.exit(not met)


if __name__ == "__main__":
    main()
