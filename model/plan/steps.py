"""The steps of a plan, and running them on many frames at once.

A register is a vector of bits, most often a block of b, and one step writes it once. While a plan
runs, a register is an array with a row for each bit, and a frame in each bit of that row's bytes.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..algebra import gf2, ring
from ..algebra.abelian import AbelianGroup
from ..algebra.gf2 import Bits

Term = tuple[int, int]
Registers = dict[int, Bits]


@dataclass(frozen=True)
class Sum:
    """A sum of shifted blocks. Each term is (register, exponent)."""

    target: int
    terms: tuple[Term, ...]

    @property
    def sources(self) -> tuple[int, ...]:
        return tuple(source for source, _ in self.terms)


@dataclass(frozen=True, eq=False)
class Divide:
    """The dense product of a block with `inverse`, the pseudo-inverse of the sparser `divisor`."""

    target: int
    source: int
    divisor: Bits
    inverse: Bits

    @property
    def sources(self) -> tuple[int, ...]:
        return (self.source,)

    @property
    def terms(self) -> tuple[Term, ...]:
        return tuple((self.source, exponent) for exponent in np.flatnonzero(self.inverse).tolist())


@dataclass(frozen=True)
class Matrix:
    """A map with no structure. Each row is a mask over the bits of `sources`, end to end."""

    target: int
    sources: tuple[int, ...]
    rows: tuple[int, ...]


Step = Sum | Divide | Matrix


class Program:
    """Collects steps. Registers 0 to `inputs` − 1 are given, and None stands for zero."""

    def __init__(self, lift: AbelianGroup, inputs: int) -> None:
        self.lift = lift
        self.steps: list[Step] = []
        self._inputs = inputs

    @property
    def _next(self) -> int:
        return self._inputs + len(self.steps)

    def _append(self, step: Step) -> int:
        self.steps.append(step)
        return step.target

    def sum(self, terms: Iterable[tuple[int | None, int]]) -> int | None:
        kept = tuple((source, exponent) for source, exponent in terms if source is not None)
        return self._append(Sum(self._next, kept)) if kept else None

    def products(self, pairs: Iterable[tuple[int | None, Bits]]) -> int | None:
        """Σ element·register."""
        return self.sum(
            (source, exponent)
            for source, element in pairs
            for exponent in np.flatnonzero(element).tolist()
        )

    def divide(self, source: int | None, divisor: Bits) -> int | None:
        inverse = ring.pseudo_inverse(self.lift, divisor)
        if source is None or int(inverse.sum()) <= min(4, int(divisor.sum())):
            return self.products([(source, inverse)])
        return self._append(Divide(self._next, source, divisor, inverse))

    def matrix(self, sources: Sequence[int], rows: Iterable[int]) -> int:
        return self._append(Matrix(self._next, tuple(sources), tuple(rows)))


def needed(steps: Sequence[Step], wanted: Iterable[int | None]) -> list[Step]:
    """The steps on which the registers `wanted` depend."""
    live, kept = set(wanted), []
    for step in reversed(steps):
        if step.target in live:
            kept.append(step)
            live.update(step.sources)
    return kept[::-1]


def run(lift: AbelianGroup, steps: Iterable[Step], given: Registers) -> Registers:
    """All registers. A step whose target is given is passed over."""
    registers = dict(given)
    for step in steps:
        if step.target in given:
            continue
        if isinstance(step, Matrix):
            result = _apply(step.rows, [registers[source] for source in step.sources])
        else:
            result = np.zeros_like(registers[step.sources[0]])
            for source, exponent in step.terms:
                ring.add_shifted(lift, result, registers[source], exponent)
        registers[step.target] = result
    return registers


def _apply(rows: Sequence[int], sources: list[Bits]) -> Bits:
    bits = np.concatenate(sources) if sources[1:] else sources[0]
    distinct = {
        row: np.bitwise_xor.reduce(bits[gf2.from_int(row, len(bits)).view(bool)], axis=0)
        for row in set(rows)
    }
    return np.array([distinct[row] for row in rows])


def pack_frames(frames: Bits) -> Bits:
    """From a row for each frame to a row for each bit: frame f is bit f % 8 of byte f // 8."""
    packed = np.zeros((-(-len(frames) // 8), frames.shape[1]), np.uint8)
    for bit in range(8):
        some = frames[bit::8]
        packed[: len(some)] |= some * np.uint8(1 << bit)
    return np.ascontiguousarray(packed.T)


def unpack_frames(packed: Bits, count: int, out: Bits | None = None) -> Bits:
    rows = np.ascontiguousarray(packed.T)
    frames = np.empty((count, len(packed)), np.uint8) if out is None else out
    for bit in range(8):
        some = frames[bit::8]
        np.not_equal(rows[: len(some)] & np.uint8(1 << bit), 0, out=some.view(bool))
    return frames


def packed_identity(size: int, chosen: Sequence[int] | np.ndarray) -> Bits:
    """Frames of `size` bits, packed: frame f has a single 1, at `chosen[f]`."""
    packed, frames = np.zeros((size, -(-len(chosen) // 8)), np.uint8), np.arange(len(chosen))
    packed[np.asarray(chosen, np.int64), frames // 8] = 1 << frames % 8
    return packed
