"""What a core states about itself. Benches and reports read this without Amaranth or numpy."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypedDict

if TYPE_CHECKING:
    from ..model.algebra.gf2 import Bits


class CodeFacts(TypedDict):
    """One code of a `multi` core. Back to back, its frames take at most `clocks_per_frame`."""

    name: str
    n: int
    k: int
    clocks_per_frame: int
    latency: int
    max_shorten: int


class Details(TypedDict, total=False):
    """The facts that only some architectures have. docs/cores.md explains each."""

    back_end: str
    message_fifo: int
    table_bits: int
    multipliers: list[str]
    levels: int
    xor_gates: int
    lut_depth: int
    passes: int
    unit_derived: bool
    fold: int
    codes: list[CodeFacts]
    tuser: dict[str, list[int]]
    word_bits: int
    instructions: int


class Facts(Details):
    n: int
    k: int
    in_width: int
    out_width: int
    latency: int
    clocks_per_frame: int
    bit_order: str
    tkeep: bool


def beats(bits: int, width: int) -> int:
    return -(-bits // width)


def last_keep(bits: int, width: int) -> int:
    """A 1 for each byte of a frame's last beat that holds any of its bits."""
    return 2 ** beats((bits - 1) % width + 1, 8) - 1


def in_port_order(padded: "Bits", bit_order: str) -> "Bits":
    """Rows of whole bytes, as they stand on `tdata`. Doing this twice undoes it."""
    if bit_order == "lsb":
        return padded
    return padded.reshape(-1, 8)[:, ::-1].reshape(padded.shape)


def lead_code(sizes: Sequence[tuple[int, int]]) -> int:
    """Which (k, n) stands for a `multi` core as a whole: the first with the longest message."""
    return sizes.index(max(sizes))


def lead_user(facts: Facts) -> int:
    """The `tuser` of a whole frame of that code."""
    return pack_user(facts, lead_code([(code["k"], code["n"]) for code in facts["codes"]]))


def pack_user(facts: Facts, code: int, shorten: int = 0, puncture: int = 0) -> int:
    fields = {"code": code, "shorten": shorten, "puncture": puncture}
    return sum(value << facts["tuser"][name][0] for name, value in fields.items())


def user_width(facts: Facts) -> int:
    return sum(width for _, width in facts.get("tuser", {}).values())
