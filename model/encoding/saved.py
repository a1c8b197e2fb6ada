"""An `Encoding` as plain data, beside its code. docs/cores.md has the layout."""

from typing import Any

import numpy as np

from ..algebra import gf2
from ..algebra.gf2 import Bits, Indices
from ..algebra.group_ring import GroupRingElement
from ..algebra.groups import FiniteGroup
from ..code import Code
from ..plan.plan import Subcode
from .encoding import Encoding, Pass, Passes, Systematic
from .runs import from_runs, runs


def encoding_to_data(encoding: Encoding) -> dict[str, Any]:
    mapping = encoding.mapping
    if isinstance(mapping, Passes):
        group = mapping.passes[0].element.group
        passes = [
            {
                "u": _hexadecimal(one.element.coefficients),
                "offset": int(one.offset),
                "positions": runs(np.array(one.positions)),
            }
            for one in mapping.passes
        ]
        return {
            "group": group.name or group.table.tolist(),
            "unit_derived": mapping.unit_derived,
            "passes": passes,
        }
    data: dict[str, Any] = {"message": runs(mapping.positions)}
    if subcode := mapping.subcode:
        sums = [_hexadecimal(row) for row in subcode.sums]
        data["subcode"] = {"positions": runs(subcode.positions), "sums": sums}
    rest = {"shortened": runs(encoding.shortened), "punctured": runs(encoding.punctured)}
    return data | {
        key: value for key, value in {**rest, "padding": encoding.padding}.items() if value
    }


def encoding_from_data(code: Code, data: Any) -> Encoding:
    """Raises `ValueError` for what `encoding_to_data` cannot have written for this code."""
    try:
        encoding = (_passes if "passes" in data else _systematic)(code, data)
    except KeyError as key:
        raise ValueError(f"the key {key} is missing") from None
    except (TypeError, OverflowError, IndexError, AttributeError):
        raise ValueError("a value is of the wrong kind or size") from None
    if not encoding.k or not encoding.n or encoding_to_data(encoding) != data:
        raise ValueError("it holds something that ringldpc does not write")
    return encoding


def _systematic(code: Code, data: Any) -> Encoding:
    mapping, padding = _message(code, data), range(code.n)[data.get("padding", 0)]
    shortened, punctured = (
        tuple(_positions(data.get(key, []), code.n).tolist()) for key in ("shortened", "punctured")
    )
    if not np.isin(shortened, mapping.positions).all():
        raise ValueError("a parity bit is shortened")
    return Encoding(code, mapping, shortened, punctured, padding)


def _message(code: Code, data: Any) -> Systematic:
    positions = _positions(data["message"], code.n)
    if "subcode" not in data:
        return Systematic(positions)
    given_up = _positions(data["subcode"]["positions"], code.n)
    sums = _bits(data["subcode"]["sums"], len(positions))
    if len(sums) != len(given_up) or np.isin(given_up, positions).any():
        raise ValueError("the subcode does not fit the message")
    return Systematic(positions, Subcode(given_up, sums))


def _passes(code: Code, data: Any) -> Encoding:
    named = isinstance(data["group"], str)
    group = FiniteGroup.named(data["group"]) if named else FiniteGroup(data["group"])
    passes = [
        Pass(
            GroupRingElement(group, code.lift, _bits([one["u"]], code.n)),
            range(group.order)[one["offset"]],
            tuple(_positions(one["positions"], code.lift.size).tolist()),
        )
        for one in data["passes"]
    ]
    return Encoding(code, Passes(tuple(passes), bool(data["unit_derived"])))


def _positions(pairs: Any, limit: int) -> Indices:
    end = 0
    for first, last in pairs:
        if not end <= first <= last < limit:
            raise ValueError(f"positions must ascend from 0 to at most {limit - 1}")
        end = last + 1
    return from_runs(pairs)


def _hexadecimal(bits: Bits) -> str:
    return f"{gf2.to_int(bits):x}"


def _bits(rows: Any, width: int) -> Bits:
    return gf2.from_ints([int(row, 16) for row in rows], width)
