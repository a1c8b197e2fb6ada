"""The receivers of CCSDS telemetry and telecommand, whose input has no framing."""

from abc import abstractmethod
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import count, islice, takewhile
from typing import NamedTuple

import numpy as np

from ..chains.ccsds import CcsdsChain
from ..decoding.decoder import Decoder, Llrs
from ..frame_model import Fields
from .markers import Hit, SoftStream, marker_for
from .receiver import Packet, Receiver, Status

FLYWHEEL = 3  # frames that are tried with no marker, after two markers a frame apart
MOST_EXPECTED = 8  # places at which a marker is awaited
SLACK = 16  # by which a marker may come early, and not count as inside the frame before
POSITION_BITS, COUNT_BITS = 32, 16
EXAMPLE_CODEWORDS = 32  # of the CLTU for which a core's timing is stated
_FRAMES_AT_ONCE, _CODEWORDS_AT_ONCE = 32, 16
_PLACE = {
    "inverted": Status(1, "The stream had the other polarity, which was put right."),
    "position": Status(POSITION_BITS, "The LLRs of the stream up to the marker's end, mod 2³²."),
}


class StreamReceiver(Receiver):
    """A stream gives any number of packets."""

    chain: CcsdsChain
    decoder: Decoder
    none_found = "No marker was found. Check the code, `llrs_as=`, and that each LLR is one bit's."

    def __init__(self, chain: CcsdsChain, decoder: Decoder, lanes: int) -> None:
        super().__init__(chain, decoder, lanes)
        self.period = len(chain.marker) + decoder.n
        self.marker = marker_for(
            chain.marker ^ np.uint8(decoder.positive_means), *self._false_markers()
        )
        flips = chain.randomizer.bits(decoder.n) if chain.randomizer else np.zeros(decoder.n)
        self._signs = 1 - 2 * flips.astype(np.int8)

    def lengths(self, fields: Fields) -> tuple[int, int]:
        return self.decoder.k, self.period

    def length(self, fields: Fields) -> None:
        return None

    def receive(self, llrs: Llrs, fields: Fields) -> list[Packet]:
        return [packet for row in llrs for packet in self.follow([row])]

    def follow(self, chunks: Iterable[Llrs]) -> Iterator[Packet]:
        """The packets of one stream, which comes in pieces, in constant memory."""
        return self._packets(SoftStream(chunks, self.marker))

    @abstractmethod
    def _false_markers(self) -> tuple[float, float]:
        """The shares of places at which noise may seem a fair marker, and a sure one."""

    @abstractmethod
    def _packets(self, stream: SoftStream) -> Iterator[Packet]: ...


class Attempt(NamedTuple):
    """A frame is decoded from `position` on. If it is `certain`, it leaves even if it fails."""

    position: int
    inverted: bool
    flywheel: bool
    certain: bool = False


class Tracker:
    """It picks the places to decode, from the markers alone. So it never waits for the decoder.

    Every marker is tried, and another is awaited a frame later. If that comes, the frame is
    *locked*: only a sure marker within it is tried. Without a randomizer a frame in the wrong place
    can decode, so then it never `coasts`, and tries no place that lacks a marker.
    """

    def __init__(self, period: int, coasts: bool) -> None:
        self._period, self._coasts = period, coasts
        self._expected = deque[tuple[int, bool, int]]()  # each with the frames that it has left
        self._locked_until = self._untried = 0

    def passed(self, position: int) -> Iterator[Attempt]:
        """No marker came before this."""
        while self._expected and self._expected[0][0] < position:
            place, inverted, left = self._expected.popleft()
            if self._coasts and place >= self._locked_until:
                if left > 1:
                    self._expected.append((place + self._period, inverted, left - 1))
                self._untried = place + 1
                yield Attempt(place, inverted, True)

    def found(self, hit: Hit) -> Iterator[Attempt]:
        position, inverted, sure = hit
        yield from self.passed(position)
        if is_awaited := bool(self._expected) and self._expected[0][0] == position:
            self._expected.popleft()
        is_outside = position >= self._locked_until
        if not (is_awaited or sure or is_outside):
            return
        if len(self._expected) < MOST_EXPECTED:
            self._expected.append(
                (position + self._period, inverted, FLYWHEEL if is_awaited else 1)
            )
        if is_outside and is_awaited:
            self._locked_until = position + self._period - SLACK
        if self._coasts and sure and position - self._period >= self._untried:
            yield Attempt(position - self._period, inverted, True)  # its marker may have been lost
        self._untried = position + 1
        yield Attempt(position, inverted, False, is_outside and (is_awaited or sure))


class TelemetryReceiver(StreamReceiver):
    unit, when_all_fail = "frame", "Check the code, and `randomizer=`"
    steps = "finds the markers, keeps the lock, derandomizes and decodes"
    reports = {  # noqa: RUF012
        "ok": Status(1, "H holds."),
        "iterations": Status(0, "How many it took."),
        "flywheel": Status(1, "It had no marker, and its place followed from its neighbours'."),
        **_PLACE,
    }

    def _false_markers(self) -> tuple[float, float]:
        """Each costs two frames of the decoder's time, so it keeps up with noise."""
        return 1 / (3 * self.period), 1 / (1000 * self.period)

    def _attempts(self, stream: SoftStream) -> Iterator[tuple[Attempt, Llrs, bool]]:
        tracker = Tracker(self.period, bool(self.chain.randomizer))
        for event in stream.hits():
            found = tracker.found(event) if isinstance(event, Hit) else tracker.passed(event)
            for attempt in found:
                yield attempt, *stream.read(attempt.position, self.decoder.n, attempt.inverted)
            if isinstance(event, int):
                stream.release(event - self.period)

    def _packets(self, stream: SoftStream) -> Iterator[Packet]:
        attempts = self._attempts(stream)
        while some := list(islice(attempts, _FRAMES_AT_ONCE)):
            decoded = self.decoder.decode(np.array([llrs for _, llrs, _ in some]) * self._signs)
            for (attempt, _, is_whole), payload, ok, iterations in zip(some, *decoded, strict=True):
                if ok or (attempt.certain and is_whole):
                    yield Packet(
                        payload=payload,
                        ok=bool(ok),
                        iterations=int(iterations),
                        flywheel=attempt.flywheel,
                        inverted=attempt.inverted,
                        position=attempt.position % 2**POSITION_BITS,
                    )


class TelecommandReceiver(StreamReceiver):
    """A CLTU ends at its first codeword that fails. Either tail does, so it needs no match."""

    when_all_fail = "Check the code"
    steps = "finds each start sequence, and derandomizes and decodes up to a codeword that fails"
    reports = {  # noqa: RUF012
        "ok": Status(1, "A codeword decoded. If not, the packet is the first one, as it failed."),
        "codewords": Status(COUNT_BITS, "How many did, mod 2¹⁶."),
        **_PLACE,
    }

    def _false_markers(self) -> tuple[float, float]:
        """Noise that follows one may decode, since the codes are short. So they must be rare."""
        return 2e-6, 1e-9

    def example_lengths(self) -> tuple[int, int]:
        sent = len(self.chain.marker) + EXAMPLE_CODEWORDS * self.decoder.n + len(self.chain.tail)
        return EXAMPLE_CODEWORDS * self.decoder.k, sent

    def _codewords(self, stream: SoftStream, hit: Hit) -> Iterator[tuple[np.ndarray, bool]]:
        n = self.decoder.n
        for position in count(hit.position, _CODEWORDS_AT_ONCE * n):
            stream.release(position)
            llrs, _ = stream.read(position, _CODEWORDS_AT_ONCE * n, hit.inverted)
            messages, ok, _ = self.decoder.decode(llrs.reshape(-1, n) * self._signs)
            is_whole = np.arange(1, len(ok) + 1) * n <= stream.length - position
            yield from zip(messages, (ok & is_whole).tolist(), strict=True)

    def _packets(self, stream: SoftStream) -> Iterator[Packet]:
        resume = 0  # the start of the codeword that failed, which may hold the next start sequence
        for hit in stream.hits():
            if isinstance(hit, int):
                stream.release(hit)
            elif hit.position > resume:
                first, ok = next(codewords := self._codewords(stream, hit))
                later = [one for one, _ in takewhile(lambda one: one[1], codewords)] if ok else []
                resume = hit.position + (ok + len(later)) * self.decoder.n
                if ok or hit.sure:
                    yield Packet(
                        payload=np.concatenate([first, *later]),
                        ok=ok,
                        codewords=(ok + len(later)) % 2**COUNT_BITS,
                        inverted=hit.inverted,
                        position=hit.position % 2**POSITION_BITS,
                    )
