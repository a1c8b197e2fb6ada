"""The circuits that could encode a code, smallest first."""

from collections.abc import Iterator

from ....model.encoding.encoding import Encoding
from ....model.encoding.systematic import SystematicEncoder
from ....model.plan.remainder import MAX_CORRECTION_RANK
from ....model.plan.whole_blocks import split_message
from ....runtime.arguments import flag
from ....runtime.errors import InputError
from ....runtime.progress import progress
from .delayed import DelayedSchedule, schedule_delayed
from .direct import DirectSchedule, head_and_prefill, schedule_direct
from .forms import Form, flat_form, generator_form, solver_forms
from .readout import MAX_TAPS
from .whole_frame import MAX_WIRED_BITS, TableSchedule, table_schedules

# The limit on (parity bits sent) × (rows of H), for a frame that is solved at once.
MAX_TABLE_BITS = 2**24
_CHEAP_PREFILL = 4  # so few late beats cost less in registers than any RAM would
_MOST_DENSE_TERMS = 80  # more than these cannot be combined into few enough signals to route

StreamSchedule = DirectSchedule | DelayedSchedule | TableSchedule


def stream_schedules(encoding: Encoding, width: int) -> list[StreamSchedule]:
    encoder = SystematicEncoder(encoding)
    code, given_up = encoder.code, len(encoder.subcode.positions) if encoder.subcode else 0
    if given_up * encoder.k > MAX_TAPS:
        raise InputError(
            f"stream for this subcode would need about {given_up * encoder.k // 2:,} XORs for the "
            f"{given_up} message bits that it gives up. Leave out {flag('whole_blocks')}."
        )
    progress("scheduling the stream core")
    schedules: list[StreamSchedule] = []
    if code.lift.size > 1 and encoder.base_plan.table is None:
        for form in solver_forms(encoder):
            schedules += _ring_schedules(form, encoding, width)
        schedules += _dense(encoder, width)
    if not schedules:
        bits = (encoding.n - len(encoding.sent_message[0])) * (code.checks + given_up)
        if bits > MAX_TABLE_BITS:
            raise InputError(
                f"stream for {code.name} would solve a system of {bits:,} bits, over the limit of "
                f"{MAX_TABLE_BITS:,}. Use the multi core for a quasi-cyclic code or one of DVB's, "
                "or else a code with fewer checks."
            )
        schedules += table_schedules(encoder, width)
        if code.checks * (code.rank + given_up) <= MAX_WIRED_BITS:
            schedules += _ring_schedules(flat_form(encoder), encoding, width)
    return sorted(schedules, key=lambda schedule: schedule.size().cells)


def _ring_schedules(
    form: Form, encoding: Encoding, width: int, direct: bool = True
) -> Iterator[StreamSchedule]:
    if direct and (schedule := schedule_direct(form, encoding, width)):
        yield schedule
    is_late = head_and_prefill(encoding, width)[1] > _CHEAP_PREFILL
    if is_late and (delayed := schedule_delayed(form, encoding, width)):
        yield delayed


def _dense(encoder: SystematicEncoder, width: int) -> Iterator[StreamSchedule]:
    """The generator form, where the solver is dense too, and the message has few blocks."""
    whole, strays = split_message(encoder.plan)
    terms = len(whole) * width
    is_few = 0 < terms <= _MOST_DENSE_TERMS and len(strays) <= MAX_CORRECTION_RANK
    if is_few and encoder.base_plan.dense_products:
        prefill = head_and_prefill(encoder.encoding, width)[1]
        direct = terms + prefill * width <= _MOST_DENSE_TERMS
        yield from _ring_schedules(generator_form(encoder), encoder.encoding, width, direct)
