# amaranth: UnusedElaboratable=no
"""The receiver of 5G NR's shared channel."""

from collections.abc import Mapping, Sequence
from typing import Any

from amaranth.hdl import Const, Module, Mux, Value, ValueLike
from amaranth.lib import data, stream, wiring
from amaranth.utils import exact_log2

from ....model.chains.nr import CRC_16, CRC_24A, CRC_24B, MODULATIONS
from ....model.frame_model import LLR
from ....model.receivers.harq import AXI, WORD, soft_bits
from ....model.receivers.nr import NrReceiver
from ...blocks.naming import add_blocks, name_ports
from ...stages.cutter import Cutter
from ...stages.joiner import Joiner
from ..nr import MOST_BLOCKS
from ..nr_sizes import Segmentation, Selection, block_columns
from .axi_store import AxiStore
from .checker import Checker, Tally
from .combiner import Combiner
from .core import DecoderStage, PlannedReceiver, count_blocks
from .deinterleaver import Deinterleaver
from .harq import HarqAdder, RamStore


class NrCore(PlannedReceiver):
    """intake ─► cutter ─► de-interleaver ─► combiner ─► HARQ ─► decoder ─► CRC ─► joiner ─► CRC"""

    def __init__(self, model: NrReceiver, decoder: DecoderStage, width: int) -> None:
        lanes, most, n = decoder.core.in_width // LLR, model.fields["g"].most, decoder.core.n
        stages = {
            "cutter": Cutter(width, LLR * lanes, LLR * most),
            "deinterleaver": lanes > 1 and Deinterleaver(lanes, MODULATIONS),
            "combiner": Combiner(lanes, n, max(MODULATIONS), most + n),
            "harq": model.harq and HarqAdder(lanes, n),
            "decoder": decoder,
            "block_checker": Checker(decoder.core.k, decoder.user, [CRC_24B]),
            "joiner": Joiner(8, 8),
            "packet_checker": Checker(model.fields["a"].most, None, [CRC_16, CRC_24A]),
        }
        beside: dict[str, Any] = {}
        if model.harq == AXI:
            beside["store"] = store = AxiStore(LLR * lanes, n // lanes)
            self.memory = store.memory
        elif model.harq:
            beside["store"] = RamStore(LLR * lanes, int(model.harq) // lanes, n // lanes)
        super().__init__(model, width, stages, most, MOST_BLOCKS, beside)

        planner, fields = self.planner, self.planner.fields
        cut = Segmentation(planner.packet, fields)
        read = Selection(planner.packet, fields, cut)
        columns = block_columns(planner.block, planner.index, fields, read)
        llrs = planner.block.multiply("block_llrs", columns, fields.qm, len(fields.g))
        puncture, gathered, overflows = read.puncture, read.size, fields.combine
        if model.harq:
            puncture, gathered, overflows = self._plan_harq(model, lanes, cut, read)
        planner.for_block("cutter", bits=llrs.shift_left(3), closes=planner.closes)
        planner.for_block("deinterleaver", rows=fields.qm)
        walk = {"start": read.start, "rows": fields.qm, "stride": columns, "columns": columns}
        planner.for_block("combiner", size=gathered, **walk)
        planner.for_block("decoder", code=cut.code, shorten=read.shorten, puncture=puncture)
        planner.for_block("block_checker", bits=cut.run, closes=planner.closes)
        planner.for_packet("packet_checker", bits=fields.a, closes=1, polynomial=cut.is_long)
        self._notes = stream.Signature(data.StructLayout({"is_cut": 1, "overflows": 1})).create()
        name_ports(self._notes, "notes")
        planner.keep("notes", self._notes, is_cut=cut.is_cut, overflows=overflows)
        planner.finish(cut.in_range & read.in_range, fields.g.shift_left(3), cut.blocks)
        # The first packet after a reset also waits for the clearing of each memory.
        self.state_timing("nr-bg1-z384", 1, before=(2 + bool(model.harq)) * n // lanes)

    def _plan_harq(
        self, model: NrReceiver, lanes: int, cut: Segmentation, read: Selection
    ) -> tuple[Value, Value, Value]:
        """The decoder's `puncture`, the combiner's places, and if the packet overflows."""
        planner, fields, shift = self.planner, self.planner.fields, exact_log2(WORD)
        packet, block = planner.packet, planner.block
        total = packet.multiply("soft_bits", read.ncb, cut.blocks, len(read.ncb) + len(cut.blocks))
        end = packet.let("harq_end", fields.harq_at + total)
        fits = packet.let("fits", end <= soft_bits(model.harq))
        combines = packet.let("combines", fits & fields.combine)
        size = packet.let("decoded", Mux(combines, read.whole, read.size))
        puncture = packet.let("own_puncture", read.unpunctured - size, len(size))
        gathered = packet.let("gathered", Mux(fits, read.whole, read.size))

        offset = block.multiply("offset", read.ncb, planner.index, len(total))
        at = block.let("block_at", fields.harq_at + offset, len(fields.harq_at))
        first = block.let("first_word", at + (WORD - 1))[shift:]
        lead = (-at[:shift])[:shift]  # the soft bits before its first whole word
        share = block.let("share_words", read.ncb - lead)[shift:].as_signed()
        most = read.whole[shift:]
        words = Mux(block.let("has_room", share >= most), most, share)
        words = block.let("kept_words", Mux(fits & ~share[-1], words, 0), len(most))
        first, words = (one.shift_left(shift - exact_log2(lanes)) for one in (first, words))
        planner.for_block("harq", words=words, size=size, combines=combines)
        planner.for_block("store", address=first, words=words, combines=combines)
        return puncture, gathered, ~fits

    def errors(self) -> Value:
        return super().errors() | (self._beside["store"].error if self.memory else Const(0))

    def finish(self, m: Module) -> tuple[Sequence[Any], Mapping[str, ValueLike]]:
        if store := self._beside.get("store"):
            wiring.connect(m, store.old, self._stages["harq"].old)
            wiring.connect(m, self._stages["harq"].new, store.new)
        bits, notes = self._model.status_bits, self._notes
        blocks, packet = (self._stages[f"{one}_checker"].verdict for one in ("block", "packet"))
        add_blocks(m, tally=(tally := Tally(bits["failed_blocks"], bits["iterations"])))
        # A block is counted only once the packet before has left, so the notes are its own.
        is_heard, total = blocks.p.has_ones | blocks.p.user.ok, tally.total.p
        failed = ~is_heard | notes.p.is_cut & ~blocks.p.holds
        count_blocks(m, blocks, tally.blocks, failed, notes.valid)
        ok = total.ok & packet.p.holds
        return [tally.total, packet, notes], {
            "ok": ok,
            "iterations": total.iterations,
            "failed_blocks": Mux(notes.p.is_cut, total.failed, ~ok),
            "overflow": notes.p.overflows,
        }
