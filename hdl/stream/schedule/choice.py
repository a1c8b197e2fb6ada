"""The circuits that could encode a code, smallest first."""

from collections.abc import Iterator

from ....model.encoding.encoding import Encoding
from ....model.encoding.systematic import SystematicEncoder
from ....model.plan.remainder import MAX_CORRECTION_RANK
from ....model.plan.whole_blocks import split_message
from ....runtime.arguments import flag
from ....runtime.errors import InputError
from ....runtime.progress import progress
from .delayed import DelayedPlan, plan_delayed
from .direct import DirectPlan, head_and_prefill, plan_direct
from .forms import Form, flat_form, generator_form, solver_forms
from .readout import MAX_TAPS
from .table_program import MAX_WIRED_BITS, TableProgram, table_programs

MAX_TABLE_BITS = 2**24
_CHEAP_PREFILL = 4  # so few late beats cost less in registers than any RAM would
_MOST_DENSE_TERMS = 80  # more than these cannot be combined into few enough signals to route

StreamPlan = DirectPlan | DelayedPlan | TableProgram


def stream_plans(encoding: Encoding, width: int) -> list[StreamPlan]:
    encoder = SystematicEncoder(encoding)
    code, given_up = encoder.code, len(encoder.subcode.positions) if encoder.subcode else 0
    if given_up * encoder.k > MAX_TAPS:
        raise InputError(
            f"stream for this subcode would need about {given_up * encoder.k // 2:,} XORs for the "
            f"{given_up} message bits that it gives up. Leave out {flag('whole_blocks')}."
        )
    progress("scheduling the stream core")
    plans: list[StreamPlan] = []
    if code.lift.size > 1 and encoder.base_plan.table is None:
        for form in solver_forms(encoder):
            plans += _ring_plans(form, encoding, width)
        plans += _dense(encoder, width)
    if not plans:
        bits = (encoding.n - len(encoding.sent_message[0])) * (code.checks + given_up)
        if bits > MAX_TABLE_BITS:
            raise InputError(
                f"stream for {code.name} would solve a system of {bits:,} bits, over the limit of "
                f"{MAX_TABLE_BITS:,}. Use the multi core for a quasi-cyclic code or one of DVB's, "
                "or else a code with fewer checks."
            )
        plans += table_programs(encoder, width)
        if code.checks * (code.rank + given_up) <= MAX_WIRED_BITS:
            plans += _ring_plans(flat_form(encoder), encoding, width)
    return sorted(plans, key=lambda plan: plan.size().cells)


def _ring_plans(
    form: Form, encoding: Encoding, width: int, direct: bool = True
) -> Iterator[StreamPlan]:
    if direct and (plan := plan_direct(form, encoding, width)):
        yield plan
    is_late = head_and_prefill(encoding, width)[1] > _CHEAP_PREFILL
    if is_late and (delayed := plan_delayed(form, encoding, width)):
        yield delayed


def _dense(encoder: SystematicEncoder, width: int) -> Iterator[StreamPlan]:
    """The generator form, where the solver is dense too, and the message has few blocks."""
    whole, strays = split_message(encoder.plan)
    terms = len(whole) * width
    is_few = 0 < terms <= _MOST_DENSE_TERMS and len(strays) <= MAX_CORRECTION_RANK
    if is_few and encoder.base_plan.dense_products:
        prefill = head_and_prefill(encoder.encoding, width)[1]
        direct = terms + prefill * width <= _MOST_DENSE_TERMS
        yield from _ring_plans(generator_form(encoder), encoder.encoding, width, direct)
