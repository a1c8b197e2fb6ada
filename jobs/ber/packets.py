"""Whole packets through a transmit chain, a channel and its receive chain: a worker's job."""

import hashlib
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ...model.algebra.gf2 import Bits
from ...model.chains.nr import NrChain
from ...model.channel.channel import Channel
from ...model.channel.choice import ChannelChoice
from ...model.code import Code
from ...model.formats.packets import named_fields
from ...model.frame_model import Fields
from ...model.load import load_codes
from ...model.receivers.ccsds import StreamReceiver
from ...model.receivers.harq import AXI
from ...model.receivers.nr import circular_buffer
from ...model.receivers.receiver import Packet, Receiver
from ...model.simulation.experiment import GROUP, Batch, Failure, group_stream
from ...model.simulation.method import Method
from ...runtime.arguments import whole_number
from ...runtime.errors import InputError
from ..models import sending_chain
from ..receive import receiver_model
from ..request import make_request

_REVISION = 1  # Raise this when a packet's fate changes, so that saved progress is left alone.
_MOST_BITS = 2**22  # sent for one packet
_MOST_TRANSMISSIONS = 16
_TELECOMMAND_BYTES = 64

Options = tuple[tuple[str, Any], ...]


@cache
def _receiver(name: str, options: Options) -> Receiver:
    """A worker makes its own, since a model does not travel."""
    return receiver_model(make_request(load_codes(name), None, dict(options), decodes=True))


@dataclass(frozen=True, eq=False)
class PacketExperiment:
    """Packets of `k` bits, sent with the fields of each of `transmissions`: `n` bits in all.

    A packet is lost if it is missing, wrong, or not `ok`.
    """

    name: str
    options: Options
    transmissions: Sequence[Fields]
    k: int
    n: int
    level: float
    method: Method
    channel: ChannelChoice

    def fingerprint(self) -> str:
        return hashlib.sha256(repr((_REVISION, self)).encode()).hexdigest()[:24]

    @property
    def bits_a_frame(self) -> int:
        return self.n

    def run(self, first: int, count: int) -> Batch:
        receiver, failures = _receiver(self.name, self.options), []
        started = time.perf_counter()
        for group in range(first // GROUP, -(-(first + count) // GROUP)):
            random = group_stream(self.method.seed, self.level, group)
            payloads = random.integers(2, size=(GROUP, self.k), dtype=np.uint8)
            send = self._in_a_stream if isinstance(receiver, StreamReceiver) else self._framed
            packets = send(receiver, payloads, self.channel.at(self.level, self.k / self.n), random)
            for frame, (sent, packet) in enumerate(
                zip(payloads, packets, strict=True), group * GROUP
            ):
                ok, got = (packet.ok, packet.payload[: self.k]) if packet else (False, sent[:0])
                wrong = self.k - int(np.count_nonzero(got == sent[: len(got)]))
                if first <= frame < first + count and (wrong or not ok):
                    failures.append(Failure(frame, wrong, wrong, int(not ok), int(ok)))
        seconds = time.perf_counter() - started
        return Batch(failures, 0, seconds, seconds)

    def _framed(
        self, receiver: Any, payloads: Bits, channel: Channel, random: np.random.Generator
    ) -> Sequence[Packet | None]:
        for turn, fields in enumerate(self.transmissions):
            sent = receiver.chain.encode(payloads, **receiver.sent_fields(fields))
            llrs = channel.quarters(sent, random)
            if len(self.transmissions) == 1:
                return receiver.receive(llrs, fields)
            blocks, _, _, ncb, *_ = circular_buffer(fields)
            packets = receiver.receive(llrs, {**fields, "combine": int(turn > 0)}, blocks * ncb)
        return packets

    def _in_a_stream(
        self, receiver: Any, payloads: Bits, channel: Channel, random: np.random.Generator
    ) -> Sequence[Packet | None]:
        """Each must be found anew: it stands among random bits, in either polarity."""
        pieces, starts = list[Bits](), []
        for sent in receiver.chain.encode(payloads):
            gap = random.integers(2, size=random.integers(1, receiver.period), dtype=np.uint8)
            starts.append(sum(map(len, pieces)) + len(gap) + len(receiver.chain.marker))
            pieces += [gap, sent ^ random.integers(2, dtype=np.uint8)]
        found = receiver.follow([channel.quarters(np.concatenate(pieces), random)])
        return [*map({one.position: one for one in found}.get, starts)]


def packet_experiments(
    codes: Sequence[Code],
    members: Sequence[Any],
    levels: Sequence[float],
    channel: ChannelChoice,
    method: Method,
    options: Mapping[str, Any],
) -> Iterator[tuple[str, PacketExperiment]]:
    """Each with the name of its curve."""
    options = {**options, "iterations": method.iterations}
    chain = sending_chain(make_request(codes, None, options, decodes=True))
    options |= {**chain.options, **({"harq": AXI} if isinstance(chain, NrChain) else {})}
    own = tuple(sorted((name, one) for name, one in options.items() if one is not False))
    receiver = _receiver(chain.name, own)
    for member in members or [{}]:
        given = named_fields(member) or dict(chain.example)
        name = " ".join([chain.name, *(f"{key}={one}" for key, one in given.items())])
        transmissions, k = _packet(receiver, given)
        payload = np.zeros(k, np.uint8)
        n = sum(len(chain.encode(payload, **receiver.sent_fields(one))) for one in transmissions)
        for level in levels:
            yield (
                name,
                PacketExperiment(chain.name, own, transmissions, k, n, level, method, channel),
            )


def _packet(receiver: Receiver, given: dict[str, Any]) -> tuple[list[Fields], int]:
    """The fields of each transmission, and the payload's bits."""
    chain, size = receiver.chain, None
    if not chain.fields and chain.length({}) is None:
        size = 8 * whole_number(
            "bytes", given.pop("bytes", _TELECOMMAND_BYTES), 1, _MOST_BITS // 16
        )
    for name in given.keys() & {"harq_at", "combine"}:
        raise InputError(f"`ber` sets {name} itself. To combine, list the versions, as in rv=0,2.")
    versions = str(given["rv"]).split(",") if "," in str(given.get("rv")) else []
    if len(versions) > _MOST_TRANSMISSIONS:
        raise InputError(f"rv lists over {_MOST_TRANSMISSIONS} transmissions. Give fewer.")
    each = [{**given, "rv": int(one) if one.isdecimal() else one} for one in versions] or [given]
    transmissions = [*map(receiver.checked, each)]
    if (receiver.length(transmissions[0]) or 0) > _MOST_BITS:
        raise InputError(f"a packet may send up to {_MOST_BITS:,} bits here. Give a shorter one.")
    return transmissions, size or receiver.lengths(transmissions[0])[0]
