"""The plans of `stream` by kind, whatever they would cost."""

from contextlib import nullcontext
from unittest import mock

import numpy as np

from ringldpc import AbelianGroup, Code
from ringldpc.hdl.stream import core
from ringldpc.hdl.stream.schedule.delayed import schedule_delayed
from ringldpc.hdl.stream.schedule.direct import schedule_direct
from ringldpc.hdl.stream.schedule.forms import flat_form, generator_form, solver_forms
from ringldpc.hdl.stream.schedule.whole_frame import table_schedules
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
_LAYOUTS = {"direct": schedule_direct, "delayed": schedule_delayed}
BACK_ENDS = [*(f"{form} {layout}" for form in _FORMS for layout in _LAYOUTS)]
BACK_ENDS += ["peeling", "table", "orbits", "two passes"]
# The tests' small cores of these names, for which `stream` would choose something simpler.
FORCED = {"delayed": "solver delayed", "table": "table", "orbits": "two passes"}


# Its block columns 0 and 3 can carry the parity. Peeling finds one, and the other is dense.
LATE_PARITY = Code(
    AbelianGroup((12,)),
    (2, 5),
    [(0, 0, 0), (0, 3, 1), (0, 3, 5), (1, 0, 2), (1, 3, 0)]
    + [(row, column, (row + 2) * column % 12) for row in (0, 1) for column in (1, 2, 4)],
)
# With these message positions, its dense bits do not fill whole cosets.
OFF_BY_ONE = "11-35,48-58"


def random_matrix(checks, n, staircase=False):
    """Three ones in each column, or with `staircase` two in each of the last."""
    random, last = np.random.default_rng(n), n - checks * staircase
    terms = [(row, j, 0) for j in range(last) for row in random.choice(checks, 3, replace=False)]
    terms += [(j - last + i, j, 0) for j in range(last, n) for i in (0, 1) if j + i < n]
    return Code(AbelianGroup((1,)), (checks, n), terms)


def _kind(program):
    if not program.table:
        return "peeling"
    shape = program.table.shape
    return "two passes" if shape.loose_batches else "orbits" if shape.order > 1 else "table"


def plans_of(back_end, encoder, width):
    form, _, layout = back_end.partition(" ")
    if form not in _FORMS:
        return [one for one in table_schedules(encoder, width) if _kind(one) == back_end]
    plans = (_LAYOUTS[layout](one, encoder.encoding, width) for one in _FORMS[form](encoder))
    return [plan for plan in plans if plan]


def only(back_end):
    """While this lasts, `stream` has no other choice. None leaves it free."""

    def plans(encoding, width):
        return plans_of(back_end, SystematicEncoder(encoding), width)

    return mock.patch.object(core, "stream_schedules", plans) if back_end else nullcontext()
