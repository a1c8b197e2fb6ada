# amaranth: UnusedElaboratable=no
"""DVB-S2. A table has each mode's sizes."""

from collections.abc import Sequence

from ...model.chains.dvb import SCRAMBLING, DvbChain, Mode, mode
from ...model.standards import family
from ..contract.core import Core
from ..stages.circular_buffer import CircularBuffer
from ..stages.cutter import Cutter
from ..stages.interleaver import Interleaver
from ..stages.joiner import Joiner
from ..stages.remainder import RemainderAppender
from ..stages.scrambler import Scrambler
from .core import PlannedChain
from .encoder_stage import EncoderStage


def dvb_chain(chain: DvbChain, encoder: Core, width: int, tkeep: bool) -> PlannedChain:
    inner, modcods = encoder.in_width, 2 ** chain.fields["modcod"].bits
    modes = [mode(modcod, frame) for frame in (0, 1) for modcod in range(modcods)]
    generators = sorted({one.bch for one in modes if one})
    rows = sorted({one.rows for one in modes if one})
    stages = {
        "narrower": Cutter(width, inner, encoder.k),
        "scrambler": Scrambler(inner, *SCRAMBLING),
        "bch": RemainderAppender(inner, generators, step=8),
        "bch_joiner": Joiner(inner, inner),
        "encoder": EncoderStage(encoder),
        "buffer": CircularBuffer(inner, encoder.n, max(rows), 2 * encoder.n),
        "interleaver": Interleaver(inner, rows),
        "joiner": Joiner(inner, width),
    }
    core = PlannedChain(chain, width, tkeep, stages, encoder.k, 1)
    planner, table = core.planner, [_row(one, generators) for one in modes]
    row = planner.packet.look_up("mode", table, planner.fields.as_value())
    planner.for_block("narrower", bits=row["length"], closes=1)
    planner.for_packet("bch", row["bch"])
    planner.for_block("encoder", code=row["code"])
    reading = {key: row[key] for key in ("size", "start", "rows", "stride", "columns")}
    planner.for_block("buffer", **reading, closes=1)
    planner.for_packet("interleaver", row["rows"])
    planner.finish(row["rows"] != 0, row["length"], 1)
    example = table[chain.example["modcod"]]["code"]
    core.state_timing(list(family("dvbs2"))[example], blocks=1, added=192 // 8)
    return core


def _row(found: Mode | None, generators: Sequence[int]) -> dict[str, int]:
    if not found:
        return dict.fromkeys(_row(mode(1, 0), generators), 0)
    size = family("dvbs2")[found.code].n
    columns = size // found.rows
    return {
        "length": found.length,
        "code": list(family("dvbs2")).index(found.code),
        "bch": generators.index(found.bch),
        "size": size,
        "rows": found.rows,
        "columns": columns,
        "start": size - columns if found.step < 0 else 0,
        "stride": size - columns if found.step < 0 else columns,  # round the end, to go back
    }
