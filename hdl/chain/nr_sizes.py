"""The sizes of a 5G transport block and of its code blocks, in the steps of TS 38.212."""

from typing import NamedTuple

from amaranth.hdl import Cat, Mux, Value
from amaranth.lib import data

from ...model.chains.nr import MODULATIONS, STARTS
from ...model.standards import family
from ..blocks.shifters import select
from .worksheet import Worksheet

_COUNT_BITS, _BLOCK_BITS, _CODEWORD_BITS, _Z_BITS = 10, 14, 15, 9


class Segmentation(NamedTuple):
    """So many code `blocks`. Each takes `run` bits, and has `block` bits with its own CRC."""

    in_range: Value
    is_long: Value  # the transport block's CRC has 24 bits
    is_bg2: Value
    is_cut: Value  # there are several blocks
    blocks: Value
    run: Value
    block: Value
    code: Value
    z: Value


class Selection(NamedTuple):
    """The encoder sends `size` bits, which are read from `start`.

    A block has rows of `columns` bits, or `layers` more from the block `first_long` on.
    """

    in_range: Value
    shorten: Value
    puncture: Value
    size: Value
    start: Value
    columns: Value
    first_long: Value


def segment(sheet: Worksheet, fields: data.View) -> Segmentation:
    let, a, rate = sheet.let, fields.a, fields.r1024
    is_long = let("is_long", a > 3824)
    bits = let("bits", a + Mux(is_long, 24, 16))
    is_tiny, is_slow = let("is_tiny", a <= 292), let("is_slow", rate <= 256)
    is_bg2 = let("is_bg2", is_tiny | is_slow | ~is_long & let("is_moderate", rate <= 686))
    is_cut = let("is_cut", bits > Mux(is_bg2, 3840, 8448))
    most = let("most", Mux(is_bg2, 3840 - 24, 8448 - 24))
    whole, _ = sheet.divide("whole_blocks", let("last_bit", bits - 1), most, _COUNT_BITS)
    count = let("count", Mux(is_cut, whole + 1, 1), _COUNT_BITS)
    run, odd = sheet.divide("run", bits, count, _BLOCK_BITS)
    block = let("block", run + Mux(is_cut, 24, 0), _BLOCK_BITS)

    above = [let(f"is_above_{limit}", bits > limit) for limit in (640, 560, 192)]
    columns = let("kb", Mux(is_bg2, Mux(above[0], 10, Mux(above[1], 9, Mux(above[2], 8, 6))), 22))
    too_small, _ = sheet.divide("too_small_z", let("block_end", block - 1), columns, _Z_BITS)
    lifted = sheet.look_up("lifted", _liftings(), Cat(too_small, is_bg2))
    is_whole = let("is_whole", (a[:3] == 0) & (odd == 0))
    in_range = let("has_bytes", a >= 24) & let("has_rate", rate != 0) & is_whole
    return Segmentation(
        in_range, is_long, is_bg2, is_cut, count, run, block, lifted["code"], lifted["z"]
    )


def _liftings() -> list[dict[str, int]]:
    """For each graph and each number: the least lifting size above it, and its code's index."""
    names, rows = list(family("nr")), []
    for graph in (1, 2):
        sizes = [int(name.rpartition("z")[2]) for name in family(f"nr-bg{graph}")]
        for below in range(2**_Z_BITS):
            z = min((one for one in sizes if one > below), default=max(sizes))
            rows.append({"z": z, "code": names.index(f"nr-bg{graph}-z{z}")})
    return rows


def select_bits(sheet: Worksheet, fields: data.View, cut: Segmentation) -> Selection:
    let, wide = sheet.let, len(fields.g)
    unit = sheet.multiply("unit", fields.qm, fields.layers, 7)
    symbols, odd = sheet.divide("symbols", fields.g, unit, wide)
    share, longer = sheet.divide("share", symbols, cut.blocks, wide)
    columns = sheet.multiply("columns", share, fields.layers, wide)
    first_long = let("first_long", cut.blocks - longer, _COUNT_BITS)
    longest = sheet.multiply("longest", let("long_columns", columns + fields.layers), fields.qm, 22)

    k = sheet.multiply("k", cut.z, Mux(cut.is_bg2, 10, 22), _BLOCK_BITS)
    n = sheet.multiply("n", cut.z, Mux(cut.is_bg2, 50, 66), _CODEWORD_BITS)
    is_limited = let("has_limit", fields.nref != 0) & let("is_below_n", fields.nref < n)
    buffer = let("ncb", Mux(is_limited, fields.nref, n), _CODEWORD_BITS)
    starts = [Value.cast(start) for graph in (1, 2) for start in STARTS[graph]]
    factor = let("rv_factor", select(starts, Cat(fields.rv, cut.is_bg2)))
    blocks, _ = sheet.divide("k0_blocks", sheet.multiply("rv_product", buffer, factor, 21), n, 6)
    k0 = sheet.multiply("k0", cut.z, blocks, _CODEWORD_BITS)

    # The encoder leaves the filler out, which moves every position after it.
    filler = let("filler", k - cut.block, _BLOCK_BITS)
    first_filler = let("first_filler", cut.block - (cut.z << 1), _BLOCK_BITS)

    def moved(name: str, position: Value) -> Value:
        past = let(f"{name}_past", position - first_filler)
        skipped = Mux(past[-1], 0, Mux(let(f"{name}_in_filler", past < filler), past, filler))
        return let(name, position - let(f"{name}_skipped", skipped), _CODEWORD_BITS)

    whole, start = moved("whole_size", buffer), moved("start", k0)
    # Bits that no block reads are not encoded.
    reach = let("reach", start + longest)
    size = let("size", Mux(let("wraps", reach >= whole), whole, reach), _CODEWORD_BITS)
    puncture = let("puncture", let("unpunctured", n - filler) - size, _CODEWORD_BITS)
    is_known = let("is_known", fields.qm.matches(*MODULATIONS) & fields.layers.matches(1, 2, 3, 4))
    in_range = is_known & let("is_even", odd == 0) & let("has_share", share != 0)
    return Selection(in_range, filler, puncture, size, start, columns, first_long)
