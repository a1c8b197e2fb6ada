# amaranth: UnusedElaboratable=no
"""DVB-S2's receiver."""

from collections.abc import Mapping, Sequence
from typing import Any

from amaranth.hdl import Cat, Module, Signal, Value, ValueLike

from ....model.chains.dvb import BCH_FIELDS, SCRAMBLING, Mode, mode
from ....model.chains.polynomials import degree
from ....model.frame_model import LLR
from ....model.receivers.bch import galois_field
from ....model.receivers.dvb import HEADER_BITS, HEADER_CRC, bch_errors
from ....model.receivers.receiver import Receiver
from ....model.standards import family
from ...blocks.delay import delay
from ...contract.facts import beats
from ...stages.cutter import Cutter
from ...stages.scrambler import Scrambler
from .arithmetic import divided
from .bch import BchDecoder
from .checker import Checker
from .core import DecoderStage, PlannedReceiver
from .deinterleaver import Deinterleaver
from .row_buffer import RowBuffer


class DvbCore(PlannedReceiver):
    """intake ─► cutter ─► de-interleaver ─► buffer ─► decoder ─► BCH ─► checker ─► descrambler"""

    def __init__(self, model: Receiver, decoder: DecoderStage, width: int) -> None:
        lanes, modcods = decoder.core.in_width // LLR, 2 ** model.fields["modcod"].bits
        modes = [(mode(modcod, frame), frame) for frame in (0, 1) for modcod in range(modcods)]
        table, n, k = [_row(*one, lanes) for one in modes], decoder.core.n, decoder.core.k
        rows = sorted({one["rows"] for one in table} - {0})
        reversible = sorted({one["rows"] for one in table if one["reverses"]})
        bch = BchDecoder(lanes, k, BCH_FIELDS, max(one["errors"] for one in table), decoder.user)
        stages = {
            "cutter": width > LLR * lanes and Cutter(width, LLR * lanes, LLR * n),
            "deinterleaver": Deinterleaver(lanes, rows, reversible),
            "buffer": RowBuffer(lanes, n // lanes, max(rows)),
            "decoder": decoder,
            "bch": bch,
            "checker": Checker(k, bch.user),
            "descrambler": Scrambler(8, *SCRAMBLING),
        }
        super().__init__(model, width, stages, n, 1)
        planner = self.planner
        row = planner.packet.look_up("mode", table, planner.fields.as_value())
        planner.for_block("cutter", bits=row["size"].shift_left(3), closes=1)
        planner.for_packet("deinterleaver", rows=row["rows"], reverses=row["reverses"])
        planner.for_block("buffer", **{key: row[key] for key in ("last", "rows", "columns")})
        planner.for_block("decoder", code=row["code"])
        planner.for_block(
            "bch", field=planner.fields.frame, errors=row["errors"], first=row["first"]
        )
        planner.for_block("checker", bits=row["length"], closes=1)
        planner.finish(row["rows"] != 0, row["size"].shift_left(3), 1)
        code = list(family("dvbs2").values())[table[model.chain.example["modcod"]]["code"]]
        # The decoder's sender may be slower than BCH, but never takes longer than a frame.
        inner = next(one for one in decoder.core.details()["codes"] if one["name"] == code.name)
        self.state_timing(code.name, 1, n // lanes, code.k // lanes + bch.solving)
        self.latency += max(0, min(inner["clocks_per_frame"], code.k) - code.k // lanes)

    def finish(self, m: Module) -> tuple[Sequence[Any], Mapping[str, ValueLike]]:
        verdict = self._stages["checker"].verdict
        user = verdict.p.user
        return [verdict], {
            "ok": user.holds & (verdict.p.has_ones | user.ok),
            "iterations": user.iterations,
            "ldpc_ok": user.ok,
            "corrected": user.corrected,
            "header_ok": _header_holds(m, self._stages["descrambler"].output),
        }


def _header_holds(m: Module, payload: Any) -> Value:
    """It stands from a few clocks after the header until the packet has left."""
    passes = payload.valid & payload.ready
    due = Signal(HEADER_BITS // 8, init=-1)  # a 1 for each byte of the header that has not passed
    remainder = Signal(degree(HEADER_CRC))
    byte = delay(m, "header_byte", payload.p.data, 1)
    flags = delay(m, "header_flags", Cat(passes, passes & payload.p.last), 1, reset_to=0)
    with m.If(flags[1]):
        m.d.sync += [due.eq(-1), remainder.eq(0)]
    with m.Elif(flags[0] & due[0]):
        m.d.sync += [due.eq(due[1:]), remainder.eq(divided(HEADER_CRC, remainder, byte))]
    return delay(m, "header_holds", remainder == 0, 1)


def _row(found: Mode | None, frame: int, lanes: int) -> dict[str, int]:
    if not found:
        return dict.fromkeys(_row(mode(1, 0), 0, lanes), 0)
    code = family("dvbs2")[found.code]
    return {
        "length": found.length,
        "code": list(family("dvbs2")).index(found.code),
        "size": code.n,
        "rows": found.rows,
        "reverses": found.step < 0,
        "columns": (columns := code.n // found.rows),
        "last": found.rows * beats(columns, lanes) - 1,
        "errors": bch_errors(found, frame),
        "first": int(galois_field(BCH_FIELDS[frame]).power(1 - code.k)),
    }
