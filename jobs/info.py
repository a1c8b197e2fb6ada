"""The facts that `ringldpc info` and `ringldpc codes` print."""

from typing import TypedDict, Unpack

from ..model import standards
from ..model.analysis import degrees, four_cycles, girth, six_cycles
from ..model.catalogue import code_names, description
from ..model.code import Code
from ..model.encoding.choose import choose_encoding
from ..model.encoding.systematic import PlanCost, SystematicEncoder
from ..model.load import CodeLike, load_code, nearest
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
    """`n` and `k` are the bits sent and taken. H has `checks` rows and `columns` columns.

    `message` lists the runs of message bits in the codeword, each as its first and its last.
    """

    rate: float
    standard: str | None
    columns: int
    shortened: int
    punctured: int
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
    """Facts about a code. Its size and plan follow the options."""
    code = load_code(code)
    encoder = (
        SystematicEncoder(choose_encoding(code, **options)) if options else _encoder_if_any(code)
    )
    (n, k), weights = (encoder.n, encoder.k) if encoder else (code.n, code.k), degrees(code)
    return {
        **_outline(code),
        "n": n,
        "k": k,
        "rate": k / n,
        "standard": f"{code.standard.title} ({code.standard.clause})" if code.standard else None,
        "columns": code.n,
        "shortened": len(encoder.encoding.shortened) if encoder else 0,
        "punctured": len(encoder.encoding.punctured) if encoder else 0,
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


def codes(family: str | None = None) -> list[CodeEntry]:
    """Name, size, groups and a line of description for each code of the catalogue.

    With a `family`, such as `nr` or `dvbs2-short`, the standards' codes whose names start so.
    """
    if family is not None:
        return _standard_codes(family)
    return [
        {**_outline(code), "description": description(code.name)}
        for code in map(load_code, code_names())
    ]


def _standard_codes(family: str) -> list[CodeEntry]:
    if not (members := standards.family(family)):
        names = standards.every_name()
        starts = {name[:end] for name in names for end, letter in enumerate(name) if letter == "-"}
        raise InputError(
            f"there is no family {family!r}. {nearest(family, sorted(starts))}"
            f"The standards are: {', '.join(standards.FAMILIES)}."
        )
    return [
        CodeEntry(
            name=one.name,
            n=one.n,
            k=one.k,
            lift=[one.size],
            group=None,
            description=one.standard.title,
        )
        for one in members.values()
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
