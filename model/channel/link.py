"""Random messages through the encoder, BPSK, Gaussian noise and the decoder: a worker's job."""

import hashlib
import time
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..algebra.gf2 import Bits
from ..plan.steps import unpack_frames
from .method import Method
from .scheme import Scheme

Llrs = NDArray[np.float32] | NDArray[np.int16]  # the integers are steps of `fixed_channel`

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


class OwnDecoder(Protocol):
    """One that is none of `Method`'s. It takes and decides the columns of the scheme."""

    def decide(self, llrs: Llrs) -> Bits: ...

    def fingerprint(self) -> str: ...


@dataclass(frozen=True, eq=False)
class Link:
    """One code at one Eb/N0, in dB. It defines an endless row of frames, numbered from 0."""

    scheme: Scheme
    ebn0: float
    method: Method
    core: OwnDecoder | None = None

    def fingerprint(self) -> str:
        """Equal for links with the same frames and fates, whatever the code is called."""
        scheme, H = self.scheme, self.scheme.H
        digest = hashlib.sha256(repr((_REVISION, H.shape, self.ebn0, self.method)).encode())
        for part in (H.indptr, H.indices, scheme.message):
            digest.update(part.astype("<i8").tobytes())
        if len(scheme.punctured) or scheme.n != H.shape[1]:
            digest.update(repr((scheme.n, scheme.punctured.tolist())).encode())
        if self.core:
            digest.update(self.core.fingerprint().encode())
        return digest.hexdigest()[:24]

    def transmit(self, first: int, count: int) -> tuple[Bits, Llrs]:
        """The words of `count` frames from frame `first` on, and ln(P(0)/P(1)) as received."""
        scheme = self.scheme
        groups = range(first // GROUP, -(-(first + count) // GROUP))
        streams = [self._stream(group) for group in groups]
        messages = [
            stream.integers(256, size=(scheme.k, GROUP // 8), dtype="u1") for stream in streams
        ]
        words = unpack_frames(scheme.encode_packed(np.hstack(messages)), len(groups) * GROUP)
        mean = 4 * scheme.k / scheme.n * 10 ** (self.ebn0 / 10)  # 2/σ², for a 0 sent as +1
        llrs = (_receive_fixed if self.method.layered else _receive)(words, mean, streams)
        llrs[:, scheme.punctured] = 0
        wanted = slice(first % GROUP, first % GROUP + count)
        return words[wanted], llrs[wanted]

    def decode(self, llrs: Llrs) -> Bits:
        from .decoder import decode

        if self.core:
            return self.core.decide(llrs)
        scheme, method = self.scheme, self.method
        settings = method.iterations, method.min_sum_factor
        return decode(scheme.H, llrs, *settings, layered=method.layered, erased=scheme.punctured)[0]

    def _stream(self, group: int) -> np.random.Generator:
        point = int(np.float64(self.ebn0).view(np.uint64))
        entropy = np.array([self.method.seed, point, group], "<u8").view("<u4")
        return np.random.Generator(np.random.SFC64(entropy))


def _receive(words: Bits, mean: float, streams: list[np.random.Generator]) -> Llrs:
    llrs = np.empty(words.shape, np.float32)
    for index, stream in enumerate(streams):
        frames = slice(index * GROUP, (index + 1) * GROUP)
        received = stream.standard_normal(dtype=np.float32, out=llrs[frames])
        received *= np.float32((2 * mean) ** 0.5)
        received += (1 - 2 * words[frames].view(np.int8)) * np.float32(mean)
    return llrs


def _receive_fixed(words: Bits, mean: float, streams: list[np.random.Generator]) -> Llrs:
    from .fixed_channel import receive

    seeds = [stream.bit_generator.random_raw() for stream in streams]
    return receive(words, mean, np.array(seeds, np.uint64))


@cache
def _compile(layered: bool) -> None:
    from scipy.sparse import csr_array

    from .decoder import decode

    receive = _receive_fixed if layered else _receive
    llrs = receive(np.zeros((GROUP, 2), np.uint8), 1.0, [np.random.default_rng(0)])
    decode(csr_array(np.ones((1, 2), np.uint8)), llrs, 1, 1.0, layered=layered)


def run_batch(link: Link, first: int, count: int) -> Batch:
    """Simulate `count` frames, from frame `first` on."""
    from .decoder import UNDECIDED

    scheme = link.scheme
    if link.core:  # Compiling is no part of the time.
        link.decode(np.zeros((1, len(scheme.columns)), np.float32))
    else:
        _compile(link.method.layered)
    started = time.perf_counter()
    words, llrs = link.transmit(first, count)
    received = time.perf_counter()
    differences = link.decode(llrs)
    differences ^= words
    frames = np.flatnonzero(differences.max(axis=1))
    differences = differences[frames]
    # An undecided bit is wrong, whatever was sent, and no check on it holds.
    wrong = (differences != 0).view(np.uint8)
    in_doubt = scheme.H @ (differences >= UNDECIDED).T.astype(np.int32) > 0
    columns = (
        first + frames,
        wrong[:, scheme.message].sum(axis=1),
        wrong.sum(axis=1),
        (scheme.H @ wrong.T & 1 | in_doubt).sum(axis=0),
    )
    failures = map(Failure, *(column.tolist() for column in columns))
    ended = time.perf_counter()
    return Batch([one for one in failures if one.message_errors], ended - started, ended - received)
