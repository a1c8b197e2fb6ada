"""The plans of `stream` by kind, whatever they would cost."""

from unittest import mock

from ringldpc.hdl.stream import core
from ringldpc.model.circuits.stream.delayed import plan_delayed
from ringldpc.model.circuits.stream.direct import plan_direct
from ringldpc.model.circuits.stream.forms import flat_form, generator_form, solver_forms
from ringldpc.model.circuits.stream.table_program import table_programs
from ringldpc.model.encoding.systematic import SystematicEncoder
from ringldpc.model.plan.whole_blocks import split_message

_FORMS = {
    "solver": lambda encoder: solver_forms(encoder) if encoder.base_plan.table is None else [],
    "generator": lambda encoder: (
        [generator_form(encoder)]
        if encoder.code.rank and len(split_message(encoder.plan)[0])
        else []
    ),
    "flat": lambda encoder: [flat_form(encoder)],
}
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
    plans = (_LAYOUTS[layout](one, encoder.encoding, width) for one in _FORMS[form](encoder))
    return [plan for plan in plans if plan]


def only(back_end):
    """While this lasts, `stream` has no other choice."""

    def plans(encoding, width):
        return plans_of(back_end, SystematicEncoder(encoding), width)

    return mock.patch.object(core, "stream_plans", plans)
