"""Time `ringldpc search` for the shape of c1, and compare the frame error rates with c1's."""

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

ITERATIONS = 50
GROUPS = ("D8", "Q8")
REFERENCE_ERRORS = 400


def timed_search(group: str, seed: int, path: Path, decoder: str | None) -> float:
    """The first search in a folder finds numba's cache empty, as a new user's does."""
    command = [sys.executable, "-m", "ringldpc", "search", "--lift", "255", "--group", group]
    command += ["--rows", "4", "--seed", str(seed), "-o", str(path)]
    command += ["--decoder", decoder] if decoder else []
    environment = os.environ | {"NUMBA_CACHE_DIR": str(path.parent / "numba")}
    started = time.monotonic()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=environment)
    return time.monotonic() - started


def simulate(code: str | Path, **options: Any) -> dict[str, Any]:
    return ringldpc.ber(code, iterations=ITERATIONS, seconds=math.inf, **options)[0]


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
    parser.add_argument("--frames", type=int, default=300_000, help="the most for each code")
    parser.add_argument("--jobs", type=int, help="processes that simulate (default: all cores)")
    parser.add_argument("--decoder", help="for the search's trial and for the comparison")
    parser.add_argument("--ebn0", type=float, default=2.59)
    options = parser.parse_args()
    shared = {"ebn0": options.ebn0, "jobs": options.jobs}
    shared |= {"decoder": options.decoder} if options.decoder else {}
    reference = simulate("c1", frame_errors=REFERENCE_ERRORS, frames=options.frames, **shared)
    print("| Code | Search | Girth | k | Frame errors | FER (95% interval) | Gain | At least |")
    print("| --- " * 8 + "|")
    girth = ringldpc.info("c1")["girth"]
    print(f"| `c1` | | {girth} | {reference['k']} | {errors(reference)} | | |", flush=True)
    searches = [(group, seed) for seed in range(options.seeds) for group in GROUPS]
    with tempfile.TemporaryDirectory() as folder:
        for number, (group, seed) in enumerate(searches, 1):
            path = Path(folder) / f"{group}-{seed}.toml"
            seconds = timed_search(group, seed, path, options.decoder)
            girth = ringldpc.info(path)["girth"]
            # Each code gets noise of its own, so that the rows are independent.
            point = simulate(path, frames=options.frames, seed=number, **shared)
            ratio, least = gain(reference, point)
            print(
                f"| {group}, seed {seed} | {seconds:.0f} s | {girth} | {point['k']} "
                f"| {errors(point)} | {ratio:.3g}× | {least:.2g}× |",
                flush=True,
            )


if __name__ == "__main__":
    main()
