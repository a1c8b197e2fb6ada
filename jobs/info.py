"""The facts that `ringldpc info` and `ringldpc codes` print."""

from typing import TypedDict, Unpack

from ..model.analysis import degrees, four_cycles, girth, six_cycles
from ..model.catalogue import code_names, description
from ..model.code import Code
from ..model.encoding.choose import choose_encoding
from ..model.encoding.systematic import PlanCost, SystematicEncoder
from ..model.load import CodeLike, load_code
from ..runtime.errors import InputError
from ..runtime.progress import notice
from .options import EncodingOptions, with_options


class Outline(TypedDict):
    """`lift` has the orders of the factors of the lifting group, and `group` names G."""

    name: str
    n: int
    k: int
    lift: list[int]
    group: str | None


class CodeEntry(Outline):
    description: str


class CodeInfo(Outline):
    """`message` lists the runs of message positions, each as its first and its last."""

    rate: float
    checks: int
    rank: int
    blocks: list[int]
    unit: bool | None
    girth: int | None
    four_cycles: int
    six_cycles: int
    column_degrees: dict[str, int]
    row_degrees: dict[str, int]
    message: list[list[int]]
    plan: PlanCost | None
    warnings: list[str]


@with_options
def info(code: CodeLike, **options: Unpack[EncodingOptions]) -> CodeInfo:
    """Facts about a code. With `whole_blocks`, k and the plan are the subcode's."""
    code = load_code(code)
    encoder = (
        SystematicEncoder(choose_encoding(code, **options)) if options else _encoder_if_any(code)
    )
    k, weights = encoder.k if encoder else code.k, degrees(code)
    return {
        **_outline(code),
        "k": k,
        "rate": k / code.n,
        "checks": code.checks,
        "rank": code.rank,
        "blocks": list(code.shape),
        "unit": _is_unit(code),
        "girth": girth(code),
        "four_cycles": four_cycles(code),
        "six_cycles": six_cycles(code),
        "column_degrees": {str(degree): count for degree, count in weights["columns"].items()},
        "row_degrees": {str(degree): count for degree, count in weights["rows"].items()},
        "message": encoder.message_runs() if encoder else [],
        "plan": encoder.cost() if encoder else None,
        "warnings": list(code.warnings),
    }


def codes() -> list[CodeEntry]:
    """The catalogue: name, size, groups and a line of description for each code."""
    return [
        {**_outline(code), "description": description(code.name)}
        for code in map(load_code, code_names())
    ]


def _outline(code: Code) -> Outline:
    return {
        "name": code.name,
        "n": code.n,
        "k": code.k,
        "lift": list(code.lift.orders),
        "group": str(code.design.group) if code.design else None,
    }


def _encoder_if_any(code: Code) -> SystematicEncoder | None:
    """The other facts hold for a code that cannot be encoded, too."""
    if not code.k:
        return None
    try:
        return SystematicEncoder(choose_encoding(code))
    except InputError as error:
        notice(f"there is no plan: {error}")
        return None


def _is_unit(code: Code) -> bool | None:
    """None if the code has no element w, or one too large to test."""
    try:
        return code.design.element.is_unit() if code.design else None
    except InputError as error:
        notice(f"w is not tested for being a unit: {error}")
        return None
