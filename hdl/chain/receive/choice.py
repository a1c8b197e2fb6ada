# amaranth: UnusedElaboratable=no
"""The hardware of each receive chain."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

from ....model.chains.choose import chain_of_codes
from ....model.chains.dvb import DvbChain
from ....model.encoding.encoding import Encoding
from ....model.frame_model import LLR
from ....model.receivers.ccsds import TelecommandReceiver, TelemetryReceiver
from ....model.receivers.choose import check_receiver, decoder_options
from ....model.receivers.dvb import DvbReceiver
from ....model.receivers.nr import NrReceiver
from ....model.receivers.receiver import MOST_LANES, lanes_for
from ....model.receivers.wifi import WifiReceiver
from ....runtime.progress import notice
from ...contract.core import DEFAULT_WIDTH, Core
from .core import DecoderStage
from .dvb import DvbCore
from .nr import NrCore
from .saved import receiver_from
from .telecommand import TelecommandCore
from .telemetry import TelemetryCore
from .wifi import WifiCore

_CORES: dict[type, Callable[..., Core]] = {
    TelemetryReceiver: TelemetryCore,
    TelecommandReceiver: TelecommandCore,
    WifiReceiver: WifiCore,
    DvbReceiver: DvbCore,
    NrReceiver: NrCore,
}


def receiver_core(
    make_decoder: Callable[..., Core],
    encodings: Sequence[Encoding],
    width: int = DEFAULT_WIDTH,
    harq: int | str = 0,
    randomizer: int | None = None,
    tail: bool = False,
    tail_edition: int | None = None,
    **options: Any,
) -> Core:
    """The other `options` are the decoder's."""
    codes = [one.code for one in encodings]
    chain = chain_of_codes(codes, randomizer=randomizer, tail=tail, tail_edition=tail_edition)
    check_receiver(chain, width, harq)
    if (lanes := lanes_for(width)) < min(MOST_LANES, width // LLR):
        notice(
            f"this chain cannot keep a width of {width} busy: its stages move {lanes} of its LLRs "
            "a clock. A `width=` of 8, 16 or 32 would serve as well."
        )
    options = decoder_options(chain, width) | options
    decoder = make_decoder(encodings, whole_frames=isinstance(chain, DvbChain), **options)
    facts = {**cast(Mapping[str, Any], decoder.details()), "in_width": width, "harq": harq}
    model = receiver_from(chain, encodings, facts)
    return _CORES[type(model)](model, DecoderStage(decoder), width)
