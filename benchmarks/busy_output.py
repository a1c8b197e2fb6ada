"""How busy the output is where the fields set the pace, for docs/figures.md. It takes minutes."""

from amaranth.sim import Simulator, SimulatorContext

import ringldpc

CASES = [
    ("dvbs2", 8, {"modcod": 14}),
    ("nr", 32, {"a": 22032, "r1024": 666, "g": 33900, "qm": 6, "layers": 2}),
    ("wifi", 32, {"npld": 12016, "rate": 3, "ncbps": 648}),
]
PUNCTURED_TO = 9504
SETTLING, TIMED = 3, 2  # packets


def clocks_a_packet(core: ringldpc.Core, fields: dict, beats: int) -> float:
    ends: list[int] = []

    async def bench(context: SimulatorContext) -> None:
        context.set(core.message.valid, 1)
        context.set(core.message.p.user, fields)
        context.set(core.codeword.ready, 1)
        clock = taken = 0
        while len(ends) < SETTLING + TIMED:
            context.set(core.message.p.last, taken % beats == beats - 1)
            taken += context.get(core.message.ready)
            ends.extend([clock] * context.get(core.codeword.valid & core.codeword.p.last))
            clock += 1
            await context.tick()

    simulator = Simulator(core)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    return (ends[-1] - ends[SETTLING - 1]) / TIMED


def report(name: str, core: ringldpc.Core, fields: dict, sent: int, taken: int) -> None:
    width = core.in_width
    clocks, beats = clocks_a_packet(core, fields, -(-taken // width)), -(-sent // width)
    print(f"{name}, width {width}: {beats} beats in {clocks:.0f} clocks, {beats / clocks:.0%}")


if __name__ == "__main__":
    for code, width, given in CASES:
        chain = ringldpc.chain(code)
        fields = dict(chain.checked(given))
        core = ringldpc.core(code, chain=True, width=width, bit_order="msb")
        report(f"{code} chain", core, fields, *chain.lengths(fields))
    core = ringldpc.core("nr", width=128, bit_order="msb")
    index = [one["name"] for one in ringldpc.codes("nr")].index("nr-bg1-z384")
    fields = {"code": index, "puncture": core.n - PUNCTURED_TO}
    report("nr-bg1-z384, punctured", core, fields, PUNCTURED_TO, core.k)
