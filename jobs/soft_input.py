"""A file's LLRs as the bytes that a decoder takes, and what their sizes and signs suggest."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from math import copysign
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..model.channel.channel import in_quarters
from ..model.formats.llr_packets import read_llr_packets
from ..model.formats.llrs import read_llrs
from ..model.frame_model import Fields, FrameModel, Inputs
from ..model.receivers.receiver import Receiver
from ..runtime.progress import notice

_TRIAL_FRAMES = 16
_LARGEST_LLR = 32  # that a byte of quarters holds
_GOOD_MEAN, _HUGE = 8, 1e9  # A mean magnitude that the gain can work from at any rate.


class SoftInput:
    def __init__(self, model: FrameModel, form: str | None, scale: float) -> None:
        self._model, self._form, self._scale, self._seen = model, form, scale, Counter[str]()
        self._magnitudes = 1e-300

    def _batches(self, file: BinaryIO, bit_order: str, fields: Fields | None) -> Iterator[Inputs]:
        model, form = self._model, self._form
        if model.fields and not fields:
            return read_llr_packets(file, model, form, bit_order, self._decodes)
        own = fields or {}
        decodes = partial(self._decodes, fields=own)
        frames = read_llrs(file, model.length(own), form, bit_order, model.positive_means, decodes)
        return (Inputs(one, own) for one in frames)

    def read(self, file: BinaryIO, bit_order: str, given: Fields | None) -> Iterator[Inputs]:
        for llrs, fields in self._batches(file, bit_order, given):
            quarters = in_quarters(scaled := llrs * np.float64(self._scale))
            self._seen.update(
                read=llrs.size,
                given=int(np.count_nonzero(llrs)),
                kept=int(np.count_nonzero(quarters)),
                clipped=int(np.count_nonzero(np.abs(scaled) > _LARGEST_LLR)),
                negative=int(np.count_nonzero(quarters < 0)),
            )
            self._magnitudes += np.minimum(np.abs(scaled), _HUGE).sum()
            yield Inputs(quarters, fields)

    def _decodes(self, llrs: NDArray[Any], fields: Fields) -> bool:
        trial = Inputs(in_quarters(llrs[:_TRIAL_FRAMES] * self._scale), fields)
        model = self._model
        ok = model.passes(trial) if isinstance(model, Receiver) else model.run(trial).status["ok"]
        return bool(2 * sum(ok) > len(ok))

    def advise(self, done: int, failed: int) -> None:
        seen, given, positive = self._seen, self._seen["given"], self._model.positive_means
        # A smaller share is worth a word only where frames failed.
        zeroed, clipped, most = given - seen["kept"], seen["clipped"], given / (8 if failed else 2)
        if seen["read"] and not given:
            notice("every LLR is 0, which says nothing of any bit.")
        elif max(zeroed, clipped) > most:
            better = abs(self._scale) * _GOOD_MEAN * given / self._magnitudes
            fate = "became 0" if zeroed > clipped else "were clipped"
            notice(
                f"{max(zeroed, clipped) / given:.0%} of the LLRs {fate}, since the decoder takes "
                "bytes of quarters. Unless they are hard decisions, give a "
                f"{'larger' if zeroed > clipped else 'smaller'} `scale=`, such as "
                f"{copysign(better, self._scale):.1g}."
            )
        if seen["kept"] and not seen["negative"]:
            notice(
                f"no LLR is negative, so every bit counts as {positive}. A {1 - positive} needs "
                "an LLR below 0."
            )
        elif failed < done and not positive and self._model.hides_wrong_sign():
            notice(
                f"a positive LLR was taken as a {positive}. With this code the wrong sign "
                "decodes too, to wrong messages, so check `positive_means=`."
            )
        if failed:
            hint = self._model.when_all_fail
            hint = "The file of `status=` lists them" if failed < done else hint
            notice(
                f"{failed:,} of {done:,} {self._model.unit}s did not decode, and may be wrong. "
                f"{hint}."
            )
