"""Running a block that never stalls on arrays of bits, with a row for each clock."""

import numpy as np
from amaranth.hdl import Value

from ringldpc.hdl.blocks.bits import gather
from support import run_amaranth


def _value(port):
    return gather(port.bits) if hasattr(port, "bits") else Value.cast(port)


def to_int(row):
    return int(row) if np.ndim(row) == 0 else sum(int(bit) << at for at, bit in enumerate(row))


def trace(block, inputs, outputs, clocks):
    """`inputs` pairs a port with its numbers or rows of bits, and after those it is 0.

    Returns the bits of each of `outputs` on every clock.
    """
    inputs = [(_value(port), rows) for port, rows in inputs]
    outputs, seen = [_value(port) for port in outputs], []

    async def bench(ctx):
        for clock in range(clocks):
            for port, rows in inputs:
                ctx.set(port, to_int(rows[clock]) if clock < len(rows) else 0)
            seen.append([ctx.get(port) for port in outputs])
            await ctx.tick()

    run_amaranth(block, bench)
    return [
        np.array([[row[index] >> bit & 1 for bit in range(len(port))] for row in seen], np.uint8)
        for index, port in enumerate(outputs)
    ]


def late(rows, clocks):
    """The same rows, after `clocks` rows of zeros."""
    rows = np.asarray(rows)
    return np.concatenate([np.zeros((clocks, *rows.shape[1:]), rows.dtype), rows])


def with_gaps(seed, steps):
    """The clock of each of `steps` steps, with idle clocks between some."""
    return np.cumsum(np.random.default_rng(seed).choice([1, 1, 2, 4], steps))


def at_clocks(clocks, rows, length):
    """`length` rows of zeros, but `rows` on `clocks`."""
    rows = np.asarray(rows)
    spread = np.zeros((length, *rows.shape[np.ndim(clocks) :]), rows.dtype)
    spread[clocks] = rows
    return spread


def steps(port, clocks, length):
    """The inputs for steps 0, 1, 2… on `clocks`."""
    counts = np.arange(len(clocks))
    return [
        (port.count, at_clocks(clocks, counts, length)),
        (port.valid, at_clocks(clocks, np.ones_like(counts), length)),
    ]
