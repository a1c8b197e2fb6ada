"""How many bits of each word are sent, once a frame is shortened and punctured."""

from amaranth.hdl import Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.delay import delay
from ..blocks.naming import add_blocks
from .budget import Budget
from .layouts import count_shape, job_layout, operation_layout
from .schedule.engine import Engine


class Trimmer(wiring.Component):
    """A clock after a `valid` `operation`, `bits` is how many bits its word has.

    `latency` clocks after it, `sent` is how many of those go to the output, and `last` marks the
    frame's final ones. For an operation that drains the transposer, `rest` is all that the frame
    has left to send. `start` marks the clock on which the sequencer takes a job. It never stalls.

    Two budgets from `job` stand in a row. The first drops the message bits that are shortened, and
    the second all that comes after the frame's end.
    """

    latency = 3

    def __init__(self, engine: Engine) -> None:
        self._word_bits, self._most = engine.word_bits, 2 ** (count_shape(engine).width - 1) - 1
        super().__init__(
            {
                "start": In(1),
                "job": In(job_layout(engine)),
                "valid": In(1),
                "operation": In(operation_layout(engine)),
                **dict.fromkeys(["bits", "sent"], Out(range(engine.word_bits + 1))),
                "last": Out(1),
                "rest": Out(range(self._most + 1)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        operation, action, whole = self.operation, self.operation.action, self._word_bits
        message, codeword = Budget(self._most, whole), Budget(self._most, whole)
        add_blocks(m, message=message, codeword=codeword)
        in_cut = Mux(operation.word == action.cut_word, action.cut_bits, 0)
        cut = Mux(operation.word < action.cut_word, whole, in_cut)
        bits = Mux(action.cuts, cut, Mux(operation.is_last_word, self.job.last_bits, whole))
        sends = self.valid & action.sends & ~action.drains & ~operation.is_wrap
        parity = delay(m, "parity", Mux(sends & ~action.is_message, bits, 0), 2)
        # The frame before has left both counters by then.
        load = delay(m, "load", self.start, self.latency, reset_to=0)
        m.d.comb += [
            self.bits.eq(delay(m, "word_bits", bits, 1)),
            message.load.eq(load),
            message.last_bit.eq(self.job.last_message_bit),
            message.wanted.eq(delay(m, "wanted", Mux(sends & action.is_message, bits, 0), 1)),
            codeword.load.eq(load),
            codeword.last_bit.eq(self.job.last_sent),
            codeword.wanted.eq(message.granted | parity),
            self.sent.eq(codeword.granted),
            self.last.eq(codeword.last),
            self.rest.eq(delay(m, "left", codeword.left, 1)),
        ]
        return m
