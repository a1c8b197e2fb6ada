"""From the engine's sums to the codeword's beats."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.bits import delay
from ..blocks.naming import add_blocks
from ..blocks.output_queue import OutputQueue
from ..core import beat_stream
from .layouts import count_shape, operation_layout
from .packer import Packer
from .schedule.engine import Engine
from .serializer import Serializer
from .transposer import Transposer
from .trimmer import Trimmer


class OutputPath(wiring.Component):
    """Queues each `result` that an `operation` sends, and packs them into `codeword`.

    `sends` and `transposes` take a place in a queue, on a clock with `room`. The operation follows
    a clock later, `bits`, `sent`, `last` and `rest` as a `Trimmer` gives them, and the result
    `summing` clocks after the operation.
    """

    def __init__(self, engine: Engine, summing: int, keep: bool) -> None:
        self._summing, self._keep, width = summing, keep, engine.width
        count_bits = count_shape(engine).width - 1
        self.packer, self.transposer = Packer(width), None
        self._direct = Serializer(engine.word_bits, width, count_bits * bool(engine.transposed))
        lag = self.packer.latency + 2
        if engine.transposed:
            lanes, chunk_bits = engine.transposer_lanes, engine.transposer_chunk
            self.transposer = Transposer(
                engine.transposed, engine.largest, lanes, chunk_bits, count_bits
            )
            self._across = Serializer(engine.word_bits, chunk_bits)
            lag += self.transposer.latency
        self.queue = OutputQueue(width + keep * width // 8, lag + 3, lag)
        super().__init__(
            {
                **dict.fromkeys(["sends", "transposes", "valid", "last"], In(1)),
                "room": Out(1, init=1),
                "operation": In(operation_layout(engine)),
                **dict.fromkeys(["bits", "sent"], In(range(engine.word_bits + 1))),
                "rest": In(count_bits),
                "result": In(engine.word_bits),
                "codeword": Out(beat_stream(width, keep)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        direct, packer, queue, codeword = self._direct, self.packer, self.queue, self.codeword
        add_blocks(m, direct=direct, packer=packer, queue=queue)
        in_block = self.valid & ~self.operation.is_wrap
        sends = in_block & self.operation.action.sends
        wait = self._summing - direct.lead - Trimmer.latency
        m.d.sync += self.room.eq(direct.room)
        m.d.comb += [
            direct.reserve.eq(self.sends),
            direct.push.eq(delay(m, "push", sends, self._summing, reset_to=0)),
            direct.data.eq(self.result),
            direct.bits.eq(delay(m, "late_sent", self.sent, wait)),
            direct.last.eq(delay(m, "late_last", self.last, wait)),
            direct.allow.eq(queue.room),
            packer.chunk.eq(direct.chunk),
            queue.reserve.eq(packer.valid),
            queue.beat.valid.eq(packer.valid),
            queue.beat.p.data.eq(Cat(packer.data, packer.keep)),
            queue.beat.p.last.eq(packer.last),
            queue.codeword.ready.eq(codeword.ready),
            codeword.valid.eq(queue.codeword.valid),
            Cat(codeword.p.data, codeword.p.keep if self._keep else []).eq(queue.codeword.p.data),
            codeword.p.last.eq(queue.codeword.p.last),
        ]
        if self.transposer:
            self._add_transposer(m, self.transposer, in_block)
        return m

    def _add_transposer(self, m: Module, transposer: Transposer, in_block: Any) -> None:
        direct, across, action = self._direct, self._across, self.operation.action
        add_blocks(m, across=across, transposer=transposer)
        wait, ends_block = self._summing - across.lead, self.operation.is_last_word
        drains = delay(m, "drains", action.drains, self._summing - direct.lead)
        rest = delay(m, "late_rest", self.rest, self._summing - Trimmer.latency)
        with m.If(delay(m, "counts", drains, direct.lead)):
            m.d.comb += direct.data[: len(rest)].eq(rest)
        m.d.sync += self.room.eq(direct.room & across.room)
        m.d.comb += [
            direct.drains.eq(drains),
            across.reserve.eq(self.transposes),
            across.push.eq(
                delay(m, "across_due", in_block & action.transposes, self._summing, reset_to=0)
            ),
            across.data.eq(self.result),
            across.bits.eq(delay(m, "late_bits", self.bits, wait - 1)),
            across.mark.eq(delay(m, "ends_block", ends_block, wait)),
            across.last.eq(delay(m, "closes", ends_block & action.closes, wait)),
            across.allow.eq(transposer.filling),
            transposer.incoming.eq(across.chunk),
            transposer.draining.eq(direct.draining),
            transposer.count.eq(direct.count),
            transposer.allow.eq(self.queue.room),
            direct.drained.eq(transposer.drained),
        ]
        # At most one of the two has bits on any clock.
        one, other, both = direct.chunk, transposer.chunk, self.packer.chunk
        m.d.comb += [
            both.data.eq(delay(m, "either_data", Mux(other.bits.any(), other.data, one.data), 1)),
            both.bits.eq(delay(m, "either_bits", one.bits | other.bits, 1, reset_to=0)),
            both.last.eq(delay(m, "either_last", one.last | other.last, 1, reset_to=0)),
        ]
