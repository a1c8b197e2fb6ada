"""The scenarios of a core whose code and lengths change from frame to frame."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..hdl.facts import Facts, beats, lead_code, pack_user, user_width
from ..model.algebra.gf2 import Bits
from ..model.encoding.encoding import Encoding
from ..model.encoding.frame_fields import FrameFields, in_range, most_shortened, random_fields
from ..model.encoding.mixed import Frame, encode_mixed
from ..model.encoding.models import golden_codewords
from ..runtime.progress import progress
from .scenarios import Scenario, hexadecimal

_CODES_ON_FULL_BUDGET = 6


class _Piece(NamedTuple):
    """Beats that the core must take for one frame. Only the first one's `tuser` counts."""

    fields: FrameFields
    bits: Bits
    ends_packet: bool = True


class MixedScenarioWriter:
    """As `ScenarioWriter`."""

    def __init__(self, encodings: Sequence[Encoding], facts: Facts, seed: int) -> None:
        self._encodings, self._facts, self._width = encodings, facts, facts["in_width"]
        self._random = np.random.default_rng(seed)
        self._codes = self._shuffled_for_ever()
        self._models: set[str] = set()

    @property
    def model(self) -> str:
        return " and ".join(sorted(self._models, reverse=True))

    def all(self, frames: int) -> dict[str, Scenario]:
        encodings = self._encodings
        lead = FrameFields(lead_code([(one.k, one.n) for one in encodings]))
        ones = self._piece(lead)._replace(bits=np.ones_like(self._piece(lead).bits))
        every = [self._piece(FrameFields(int(i))) for i in self._random.permutation(len(encodings))]
        for _ in range(frames):
            every.insert(self._random.integers(len(every) + 1), self._any())
        return self._answered(
            {
                "back_to_back": [ones, *(self._piece(lead) for _ in range(min(frames, 4)))],
                "every_code": every,
                "stalls": [self._any() for _ in range(2 * frames)],
                "short_and_long": self._badly_framed(),
                "out_of_range": [one for bad in self._out_of_range() for one in (bad, self._any())],
                "reset": [self._piece(lead), self._any()],
            }
        )

    def _shuffled_for_ever(self) -> Iterator[int]:
        while True:
            yield from self._random.permutation(len(self._encodings)).tolist()

    def _beats(self, fields: FrameFields) -> int:
        return beats(self._encodings[fields.code].k - fields.shorten, self._width)

    def _piece(self, fields: FrameFields, count: int | None = None) -> _Piece:
        size = (count or self._beats(fields)) * self._width
        return _Piece(fields, self._random.integers(2, size=size, dtype=np.uint8))

    def _any(self) -> _Piece:
        return self._piece(random_fields(self._encodings, next(self._codes), self._random))

    def _badly_framed(self) -> list[_Piece]:
        whole, other = FrameFields(next(self._codes)), self._any().fields
        early = [self._piece(whole, 1), self._piece(other, max(1, self._beats(other) - 1))]
        return [*early, self._any()._replace(ends_packet=False), self._any(), self._any()]

    def _out_of_range(self) -> list[_Piece]:
        """Just past each limit, and as far past as the field goes."""
        code = next(self._codes)
        encoding, top = (
            self._encodings[code],
            {k: 2 ** v[1] - 1 for k, v in self._facts["tuser"].items()},
        )
        most = most_shortened(encoding)
        wrong = [
            (code, most + 1, 0),
            (code, most, encoding.n - most),
            (code, top["shorten"], top["puncture"]),
        ]
        wrong += [(len(self._encodings), 0, 0)] * (len(self._encodings) <= top["code"])
        return [self._piece(FrameFields(*one), 1 + 2 * (i % 2)) for i, one in enumerate(wrong)]

    def _frame(self, piece: _Piece) -> Frame | None:
        """What the core must make of it, unless it must drop it."""
        code, shorten, puncture = piece.fields
        if code >= len(self._encodings) or not in_range(self._encodings[code], shorten, puncture):
            return None
        k = self._encodings[code].k - shorten
        return piece.fields, np.pad(piece.bits, (0, k))[:k]

    def _encode(self, code: int, messages: Bits) -> Bits:
        progress(f"computing the vectors of {self._encodings[code].code.name}")
        share = min(1, _CODES_ON_FULL_BUDGET / len(self._encodings))
        codewords, model = golden_codewords(self._encodings[code], messages, share)
        self._models.add(model)
        return codewords

    def _answered(self, pieces: dict[str, list[_Piece]]) -> dict[str, Scenario]:
        frames = {name: list(filter(None, map(self._frame, sent))) for name, sent in pieces.items()}
        batch = [frame for some in frames.values() for frame in some]
        codewords, order = (
            iter(encode_mixed(self._encodings, batch, self._encode)),
            self._facts["bit_order"],
        )
        scenarios: dict[str, Scenario] = {}
        for name, sent in pieces.items():
            packets, users, errors = [""], [list[int]()], 0
            for piece in sent:
                count = len(piece.bits) // self._width
                noise = self._random.integers(2 ** min(62, user_width(self._facts)), size=count - 1)
                packets[-1] += hexadecimal(piece.bits, order)
                users[-1] += [pack_user(self._facts, *piece.fields), *noise.tolist()]
                errors += not (
                    self._frame(piece) and piece.ends_packet and count == self._beats(piece.fields)
                )
                if piece.ends_packet:
                    packets, users = [*packets, ""], [*users, []]
            scenarios[name] = {
                "packets": packets[:-1],
                "packet_users": users[:-1],
                "codewords": [hexadecimal(next(codewords), order) for _ in frames[name]],
                "codeword_users": [pack_user(self._facts, *fields) for fields, _ in frames[name]],
                "frame_errors": errors,
            }
        return scenarios
