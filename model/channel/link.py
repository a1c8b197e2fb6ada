"""Random messages through the encoder, BPSK, Gaussian noise and the decoder: a worker's job."""

import hashlib
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..algebra.gf2 import Bits
from ..plan.plan import Plan
from ..plan.steps import unpack_frames
from .method import Method

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Each group of frames has a random stream of its own, so batches of any size see the same frames.
GROUP = 32
# Raise this when a frame's fate changes, so that saved progress from before is left alone.
_REVISION = 2


class Failure(NamedTuple):
    """A frame whose message came out wrong."""

    frame: int
    message_errors: int
    wrong_bits: int
    unsatisfied_checks: int


class Batch(NamedTuple):
    failures: list[Failure]
    seconds: float
    decoding_seconds: float


@dataclass(frozen=True, eq=False)
class Link:
    """One code at one Eb/N0, in dB. It defines an endless row of frames, numbered from 0."""

    H: "csr_array"
    plan: Plan
    ebn0: float
    method: Method

    @property
    def k(self) -> int:
        return len(self.plan.message_positions)

    def fingerprint(self) -> str:
        """Equal for links with the same frames and fates, whatever the code is called."""
        digest = hashlib.sha256(repr((_REVISION, self.H.shape, self.ebn0, self.method)).encode())
        for part in (self.H.indptr, self.H.indices, self.plan.message_positions):
            digest.update(part.astype("<i8").tobytes())
        return digest.hexdigest()[:24]

    def transmit(self, first: int, count: int) -> tuple[Bits, NDArray[np.float32]]:
        """The codewords and received ln(P(0)/P(1)) of `count` frames, from frame `first` on."""
        groups = range(first // GROUP, -(-(first + count) // GROUP))
        streams = [self._stream(group) for group in groups]
        messages = [
            stream.integers(256, size=(self.k, GROUP // 8), dtype="u1") for stream in streams
        ]
        words = unpack_frames(self.plan.encode_packed(np.hstack(messages)), len(groups) * GROUP)
        llrs = np.empty(words.shape, np.float32)
        mean = 4 * self.k / self.plan.n * 10 ** (self.ebn0 / 10)  # 2/σ², for a 0 sent as +1
        for index, stream in enumerate(streams):
            frames = slice(index * GROUP, (index + 1) * GROUP)
            received = stream.standard_normal(dtype=np.float32, out=llrs[frames])
            received *= np.float32((2 * mean) ** 0.5)
            received += (1 - 2 * words[frames].view(np.int8)) * np.float32(mean)
        wanted = slice(first % GROUP, first % GROUP + count)
        return words[wanted], llrs[wanted]

    def _stream(self, group: int) -> np.random.Generator:
        point = int(np.float64(self.ebn0).view(np.uint64))
        entropy = np.array([self.method.seed, point, group], "<u8").view("<u4")
        return np.random.Generator(np.random.SFC64(entropy))


def run_batch(link: Link, first: int, count: int) -> Batch:
    """Simulate `count` frames, from frame `first` on."""
    from .decoder import decode

    def decoded(llrs: NDArray[np.float32]) -> Bits:
        return decode(link.H, llrs, link.method.iterations, link.method.min_sum_factor)[0]

    decoded(np.ones((1, link.plan.n), np.float32))  # compiling is no part of the time
    started = time.perf_counter()
    words, llrs = link.transmit(first, count)
    received = time.perf_counter()
    wrong = decoded(llrs)
    wrong ^= words
    frames = np.flatnonzero(wrong.max(axis=1))
    wrong = wrong[frames]
    columns = (
        first + frames,
        wrong[:, link.plan.message_positions].sum(axis=1),
        wrong.sum(axis=1),
        (link.H @ wrong.T & 1).sum(axis=0),
    )
    failures = map(Failure, *(column.tolist() for column in columns))
    ended = time.perf_counter()
    return Batch([one for one in failures if one.message_errors], ended - started, ended - received)
