"""The facts that `ringldpc info` and `ringldpc codes` print."""

from typing import Any

from .analysis import degrees, four_cycles, girth, six_cycles
from .catalogue import code_names, description
from .code import Code
from .encoding.systematic import SystematicEncoder
from .errors import InputError
from .load import CodeLike, load_code
from .progress import notice


def info(code: CodeLike, *, whole_blocks: bool = False) -> dict[str, Any]:
    """Facts about a code, as plain values. With `whole_blocks`, k and the plan are the subcode's.

    `message` lists the runs of message positions, each as its first and its last.
    """
    code = load_code(code)
    encoder = SystematicEncoder(code, whole_blocks) if whole_blocks else _encoder_if_any(code)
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
    }


def codes() -> list[dict[str, Any]]:
    """The catalogue: name, size, groups and a line of description for each code."""
    return [
        {**_outline(code), "description": description(code.name)}
        for code in map(load_code, code_names())
    ]


def _outline(code: Code) -> dict[str, Any]:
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
        return SystematicEncoder(code)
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
