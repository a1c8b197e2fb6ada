"""The stream between stages, and the two ways in which a stage drives one."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import data, stream

from ...runtime.arguments import whole_number
from ..blocks.naming import add_blocks, name_ports
from ..blocks.output_queue import OutputQueue


def bit_stream(width: int) -> stream.Signature:
    """A beat is the first `bits` bits of `data`, from bit 0, and has at least one.

    The rest of `data` means nothing. `last` ends a frame. A frame is *packed* if only its last beat
    has fewer than `width` bits.
    """
    whole_number("width", width, 2, 1024)
    return stream.Signature(data.StructLayout({"data": width, "bits": range(width + 1), "last": 1}))


def add_skid_buffer(m: Module, output: Any) -> Any:
    """A stream that reaches `output` a clock later. Its `ready` is a register, as is `output`."""
    beat = stream.Signature(output.payload.shape()).create()
    name_ports(beat, "beat")
    spare = Signal(len(beat.payload.as_value()), reset_less=True)
    offered = Signal(len(spare), reset_less=True)
    has_spare = Signal()
    m.d.comb += [beat.ready.eq(~has_spare), output.payload.eq(offered)]
    with m.If(~has_spare):
        m.d.sync += [spare.eq(beat.payload), has_spare.eq(beat.valid)]
    with m.If(~output.valid | output.ready):
        m.d.sync += [
            offered.eq(Mux(has_spare, spare, beat.payload)),
            output.valid.eq(has_spare | beat.valid),
            has_spare.eq(0),
        ]
    return beat


def add_queue(m: Module, output: Any, flight: int, lag: int) -> tuple[OutputQueue, Any]:
    """For a pipeline that cannot stall: an `OutputQueue` to `output`, and the payload to push."""
    pushed = Signal(output.payload.shape())
    queue = OutputQueue(len(pushed.as_value()) - 1, flight, lag)
    add_blocks(m, queue=queue)
    m.d.comb += [
        queue.beat.payload.as_value().eq(pushed),
        output.payload.as_value().eq(queue.codeword.payload),
        output.valid.eq(queue.codeword.valid),
        queue.codeword.ready.eq(output.ready),
    ]
    return queue, pushed
