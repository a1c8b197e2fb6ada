"""From a frame's `tuser` to what the loader and the sequencer must do."""

from amaranth.hdl import Const, Module, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.encoding.frame_fields import most_shortened
from ..blocks.delay import delay
from .arithmetic import divide, division_steps
from .layouts import job_layout, load_layout, user_layout
from .packed_rom import packed_lookup
from .schedule.code_set import Recipe
from .schedule.engine import Engine


class HeaderDecoder(wiring.Component):
    """Once `user` has held still for `latency` clocks, the outputs are those of its frame.

    `in_range` is low if there is no such code, or if it cannot be shortened or punctured so far.
    `load` is for the loader, and `job` for the sequencer. It never stalls.
    """

    def __init__(self, engine: Engine, starts: dict[Recipe, dict[str, int]]) -> None:
        self._engine, self._starts = engine, starts
        divisors = (engine.shape.chunk_bits, engine.word_bits)
        # The look-up takes 3 clocks. Then come 3 for `in_range`, or a division and 1 more.
        self.latency = max(6, *(4 + division_steps(engine.largest - 1, one) for one in divisors))
        super().__init__(
            {
                "user": In(user_layout(engine)),
                "in_range": Out(1),
                "load": Out(load_layout(engine)),
                "job": Out(job_layout(engine)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        engine, user, load, job = self._engine, self.user, self.load, self.job
        code = {key: delay(m, key, value, 1) for key, value in self._look_up(m).items()}
        last_chunk, last_bit = divide(
            m, "beats", code["last"], engine.largest - 1, engine.shape.chunk_bits
        )
        last_word, word_end = divide(m, "words", code["last"], engine.largest - 1, engine.word_bits)

        def less(name: str, value: Value, amount: Value) -> Value:
            return delay(m, name, value - amount, 1).as_signed()

        taken = less("last_taken", code["last_k"], user.shorten)
        shortened = less("last_shortened", code["last_n"], user.shorten)
        sent = less("last_sent", shortened, user.puncture)
        slack = less("shorten_slack", taken, code["kept"])
        count = len(engine.members)
        exists = user.code < count if count < 2 ** len(user.code) else Const(1)
        m.d.sync += self.in_range.eq(delay(m, "exists", exists, 1) & ~slack[-1] & ~sent[-1])
        m.d.comb += [
            load.last_taken.eq(taken),
            load.last_block.eq(code["last_block"]),
            load.last_chunk.eq(last_chunk),
            load.last_bit.eq(last_bit),
            job.first_action.eq(code["first_action"]),
            job.first_shift.eq(code["first_shift"]),
            job.size.eq(delay(m, "size", code["last"] + 1, 1)),
            job.last_word.eq(last_word),
            job.last_bits.eq(delay(m, "last_bits", word_end + 1, 1)),
            job.transposes.eq(code["transposes"]),
            job.last_message_bit.eq(less("last_message_bit", taken, code["unsent"])),
            job.last_sent.eq(sent),
        ]
        return m

    def _look_up(self, m: Module) -> dict[str, Value]:
        rows = [
            {
                "last": member.size - 1,
                "last_block": len(member.recipe.message) - 1,
                "last_k": member.encoding.k - 1,
                "last_n": member.encoding.n - 1,
                "kept": member.encoding.k - 1 - most_shortened(member.encoding),
                "unsent": member.encoding.k - len(member.encoding.sent_message[0]),
                "transposes": int(member.recipe.transposed > 0),
                **self._starts[member.recipe],
            }
            for member in self._engine.members
        ]
        # An index past the last code still reads a row.
        rows += rows[-1:] * (2 ** len(self.user.code) - len(rows))
        fields = {key: [row[key] for row in rows] for key in rows[0]}
        return packed_lookup(m, "code", fields, self.user.code, Const(1))
