"""How busy each chain keeps its output, with packets back to back: the table of docs/chains.md."""

from amaranth.sim import Simulator, SimulatorContext

import ringldpc

CASES = [
    ("dvbs2", 8, {"modcod": 14}),
    ("nr", 32, {"a": 22032, "r1024": 666, "g": 33900, "qm": 6, "layers": 2}),
    ("wifi", 32, {"npld": 12016, "rate": 3, "ncbps": 648}),
]
SETTLING, TIMED = 2, 2  # packets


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


if __name__ == "__main__":
    for code, width, given in CASES:
        chain = ringldpc.chain(code)
        sent, taken = chain.lengths(fields := dict(chain.checked(given)))
        core = ringldpc.core(code, chain=True, width=width, bit_order="msb")
        clocks, beats = clocks_a_packet(core, fields, -(-taken // width)), -(-sent // width)
        print(f"{code}, width {width}: {beats} beats in {clocks:.0f} clocks, {beats / clocks:.0%}")
