"""The facts that `ringldpc info` and `ringldpc codes` print."""

from typing import Any

from .catalogue import code_names, description
from .code import Code
from .load import CodeLike, load_code


def four_cycles(code: Code) -> int:
    """Two checks that share s bits close s(s−1)/2 cycles of length 4."""
    from scipy.sparse import triu

    matrix = code.H.astype("int64")
    shared = triu(matrix @ matrix.T, 1).data
    return int((shared * (shared - 1) // 2).sum())


def info(code: CodeLike) -> dict[str, Any]:
    """Facts about a code, as plain values."""
    code = load_code(code)
    return {
        "name": code.name,
        "n": code.n,
        "k": code.k,
        "rate": code.k / code.n,
        "checks": code.checks,
        "rank": code.rank,
        "lift": list(code.lift.orders),
        "group": str(code.design.group) if code.design else None,
        "blocks": list(code.shape),
        "four_cycles": four_cycles(code),
    }


def codes() -> list[dict[str, Any]]:
    """The catalogue: name, size, groups and a line of description for each code."""
    return [
        {
            "name": code.name,
            "n": code.n,
            "k": code.k,
            "lift": list(code.lift.orders),
            "group": str(code.design.group) if code.design else None,
            "description": description(code.name),
        }
        for code in map(load_code, code_names())
    ]
