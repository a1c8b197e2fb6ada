"""The plans of `stream` by kind, whatever they would cost."""

from unittest import mock

from ringldpc.hdl.stream import core
from ringldpc.model.circuits.stream.delayed import plan_delayed
from ringldpc.model.circuits.stream.direct import plan_direct
from ringldpc.model.circuits.stream.forms import flat_form, generator_form, solver_form
from ringldpc.model.circuits.stream.table_program import table_programs
from ringldpc.model.encoding.systematic import SystematicEncoder
from ringldpc.model.plan.whole_blocks import split_message

_FORMS = {"solver": solver_form, "generator": generator_form, "flat": flat_form}
_LAYOUTS = {"direct": plan_direct, "delayed": plan_delayed}
BACK_ENDS = [*(f"{form} {layout}" for form in _FORMS for layout in _LAYOUTS)]
BACK_ENDS += ["peeling", "table", "orbits"]


def _kind(program):
    return (
        "peeling" if not program.table else "orbits" if program.table.shape.order > 1 else "table"
    )


def plans_of(back_end, encoder, width):
    form, _, layout = back_end.partition(" ")
    if not layout:
        return [one for one in table_programs(encoder, width) if _kind(one) == form]
    if form == "solver" and encoder.base_plan.table is not None:
        return []
    if form == "generator" and not len(split_message(encoder.plan)[0]):
        return []
    plan = _LAYOUTS[layout](_FORMS[form](encoder), encoder.encoding, width)
    return [plan] if plan else []


def only(back_end):
    """While this lasts, `stream` has no other choice."""

    def plans(encoding, width):
        return plans_of(back_end, SystematicEncoder(encoding), width)

    return mock.patch.object(core, "stream_plans", plans)
