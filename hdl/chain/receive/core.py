# amaranth: UnusedElaboratable=no
"""What all receive chains share: their ports, and the decoder within."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, cast

from amaranth.hdl import Cat, Module, Mux, ResetSignal, Value, ValueLike
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ....model.frame_model import LLR
from ....model.receivers.receiver import Receiver
from ...blocks.naming import add_blocks, connect_shared, name_ports
from ...contract.beat import beat_stream, connect_beats
from ...contract.core import Core
from ...stages.streams import add_skid_buffer, bit_stream
from ..intake import PacketIntake
from ..planner import Planner
from .saved import ARITHMETIC, ReceiverDetails, status_layout, user_layout

# The clocks that a frame may spend in one stage, beyond those of its beats.
STAGE_CLOCKS = 12


class DecoderStage(wiring.Component):
    """`core`, from packed frames of LLRs to bytes, with its latency and its stalls.

    The last byte's `user` has `ok` and `iterations`. Any fields of the core are each frame's `job`,
    and then a skid buffer comes first, since its `ready` is slow.
    """

    def __init__(self, core: Core) -> None:
        assert core.status
        self.core = core
        self.user = data.StructLayout({"ok": 1, "iterations": core.status["iterations"].width})
        super().__init__(
            {
                "input": In(bit_stream(core.in_width)),
                **({"job": In(stream.Signature(core.user))} if core.user else {}),
                "output": Out(beat_stream(core.out_width, user=self.user)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, core, source = Module(), self.core, self.input
        add_blocks(m, core=core)
        connect_beats(m, core.output, self.output, user=core.output.p.user.as_value())
        if not core.user:
            connect_beats(m, source, core.input)
            return m
        beat, job = add_skid_buffer(m, core.input), self.job
        connect_beats(m, source, beat)
        m.d.comb += [
            beat.p.user.eq(job.payload),
            beat.valid.eq(source.valid & job.valid),
            source.ready.eq(beat.ready & job.valid),
            job.ready.eq(source.valid & source.ready & source.p.last),
        ]
        return m


class ReceiverCore(Core):
    """LLRs go in as `codeword`, and payloads come out as `message`, a byte at a time.

    Its `n`, `k` and timing are those of one packet, and both times are upper bounds. A stall fills
    the stages one after another, and then holds `codeword.ready` low.
    """

    item_bits = LLR

    def __init__(self, model: Receiver, decoder: DecoderStage, width: int) -> None:
        self._model, self._decoder, self.status = model, decoder, status_layout(model)
        self.lengths = model.example_lengths()[::-1]
        super().__init__(decoder.core.encoding, width, 8)

    def input_clocks(self) -> list[int]:
        return []

    def output_clocks(self) -> list[int]:
        return []

    def details(self) -> ReceiverDetails:
        chain, inner = self._model.chain, cast(Mapping[str, Any], self._decoder.core.details())
        own = {"chain": chain.name, **chain.options, **self._model.options}
        return cast(ReceiverDetails, own | {key: inner[key] for key in ARITHMETIC})

    def take(self, m: Module, sink: Any) -> None:
        connect_beats(m, self.input, sink)
        m.d.comb += self.input.ready.eq(sink.ready & ~ResetSignal(allow_reset_less=True))

    def send(
        self, m: Module, source: Any, verdicts: Sequence[Any], status: Mapping[str, ValueLike]
    ) -> None:
        """The last byte waits for the streams `verdicts`, on which the `status` depends."""
        message, may_pass = self.output, ~source.p.last | Cat(one.valid for one in verdicts).all()
        m.d.comb += [
            message.p.data.eq(source.p.data),
            message.p.last.eq(source.p.last),
            message.valid.eq(source.valid & may_pass),
            source.ready.eq(message.ready & may_pass),
            *(message.p.user[name].eq(Mux(source.p.last, one, 0)) for name, one in status.items()),
            *(one.ready.eq(message.valid & message.ready & source.p.last) for one in verdicts),
        ]


class PlannedReceiver(ReceiverCore):
    """A chain whose packets have fields in `user`. They come out again, above the status.

    A subclass writes its sums on `planner`, for packets of up to `most` LLRs and `blocks` blocks.
    Its `finish` takes what leaves the last of the `stages`. Those `beside` them also get jobs.
    A stage that is false is left out.
    """

    def __init__(
        self,
        model: Receiver,
        width: int,
        stages: Mapping[str, Any],
        most: int,
        blocks: int,
        beside: Mapping[str, Any] = {},
    ) -> None:
        self._stages = {name: one for name, one in stages.items() if one}
        self._beside, self.user = beside, user_layout(model)
        planner = Planner({**stages, **beside}, self.user, LLR * most, blocks, is_large=True)
        self.planner = planner
        self._intake = PacketIntake(width, self.user, 2 ** len(planner.length) - 1)
        self.frame_ending = self._intake.ending
        self._fields_out = stream.Signature(self.user).flip().create()
        name_ports(self._fields_out, "fields_out")
        planner.keep("fields", self._fields_out, planner.fields)
        super().__init__(model, stages["decoder"], width)

    def state_timing(self, code: str, blocks: int, before: int, after: int = 0) -> None:
        """The example is `blocks` blocks of that `code`. Each has clocks `before` and `after`."""
        decoder, planner = self._decoder.core, self.planner
        self.user_wait = 1 + planner.packet.clocks + self._intake.accept_delay
        inner = next(one for one in decoder.details()["codes"] if one["name"] == code)
        passing = STAGE_CLOCKS * len(self._stages) + planner.block.clocks
        loading = -(-LLR * self.n // decoder.in_width) + 2 * STAGE_CLOCKS * blocks
        self.latency = 2 * passing + before + inner["latency"] + after
        self.clocks_per_frame = max(
            self.user_wait + passing + loading,
            blocks * (max(inner["clocks_per_frame"], after) + STAGE_CLOCKS),
        )

    def finish(self, m: Module) -> tuple[Sequence[Any], Mapping[str, ValueLike]]:
        """The streams of a packet's verdicts, and its status by those."""
        raise NotImplementedError

    def errors(self) -> Value:
        return self._intake.error

    def elaborate(self, platform: object) -> Module:
        m, intake, planner = Module(), self._intake, self.planner
        add_blocks(m, intake=intake, planner=planner, **self._stages, **self._beside)
        connect_shared(m, intake, planner)
        self.take(m, intake.input)
        m.d.comb += [intake.user.eq(self.input.p.user), self.frame_error.eq(self.errors())]
        for before, after in pairwise(stages := [intake, *self._stages.values()]):
            wiring.connect(m, before.output, after.input)
        verdicts, status = self.finish(m)
        fields = {str(name): self._fields_out.p[name] for name, _ in self._fields_out.p.shape()}
        self.send(m, stages[-1].output, [*verdicts, self._fields_out], {**fields, **status})
        return m


def count_blocks(
    m: Module, verdict: Any, blocks: Any, failed: Value, is_known: ValueLike = 1
) -> None:
    """From a `Checker` behind a decoder to a `Tally`, once it `is_known` if the block `failed`."""
    m.d.comb += [
        blocks.valid.eq(verdict.valid & is_known),
        verdict.ready.eq(blocks.ready & is_known),
        blocks.p.failed.eq(failed),
        blocks.p.iterations.eq(verdict.p.user.iterations),
        blocks.p.closes.eq(verdict.p.closes),
    ]
