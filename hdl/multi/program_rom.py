"""The programs. Codes that differ only in their shifts share the rest."""

from collections.abc import Iterable, Sequence

from amaranth.hdl import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .layouts import action_layout, job_layout, operation_layout
from .packed_rom import packed_lookup
from .schedule.blocks import Route
from .schedule.code_set import Recipe
from .schedule.engine import Engine
from .schedule.program import Action


class ProgramRom(wiring.Component):
    """`start` points it at the program of `job`. Each later clock with `advance` fetches one more.

    An instruction is on `action` and `terms` `latency` such clocks after its fetch.
    Without `advance`, all holds.
    """

    latency = 2

    def __init__(self, engine: Engine) -> None:
        self.starts: dict[Recipe, dict[str, int]] = {}  # the job's fields that point at a program
        packed = {action: _pack(engine, action) for action in engine.actions}
        controls = {
            recipe: tuple(
                (packed[action], *(one.source + engine.scratch * one.in_message for one in terms))
                for action, terms in program
            )
            for recipe, program in engine.programs.items()
        }
        # The shifts get a ROM and an address of their own only if that saves a quarter of the rest.
        distinct, total = (sum(map(len, of(controls.values()))) for of in (set, list))
        self._split = 4 * distinct < 3 * total
        self._controls, self._shifts = list[tuple[int, ...]](), list[list[int]]()
        seen: dict[tuple[tuple[int, ...], ...], int] = {}
        for recipe, program in engine.programs.items():
            if controls[recipe] not in seen or not self._split:
                seen[controls[recipe]] = len(self._controls)
                self._controls += controls[recipe]
            action, shift = seen[controls[recipe]], len(self._shifts) * self._split
            self.starts[recipe] = {"first_action": action, "first_shift": shift}
            self._shifts += [[one.shift for one in terms] for _, terms in program]
        fields = operation_layout(engine).members
        super().__init__(
            {
                "start": In(1),
                "job": In(job_layout(engine)),
                "advance": In(1),
                **{name: Out(fields[name]) for name in ("action", "terms")},
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        actions, *sources = zip(*self._controls, strict=True)
        shifts = zip(*self._shifts, strict=True)
        ports = {"action": self.action}
        for lane, term in enumerate(self.terms):
            ports |= {f"source{lane}": term.source, f"shift{lane}": term.shift}
        tables: dict[str, tuple[dict[str, Sequence[int]], Value]] = {
            "action": ({"action": actions, **_by_lane("source", sources)}, self.job.first_action),
            "shift": (_by_lane("shift", shifts), self.job.first_shift),
        }
        if not self._split:
            tables["action"][0].update(tables.pop("shift")[0])
        for name, (fields, first) in tables.items():
            depth = max(2, *map(len, fields.values()))
            address = Signal(range(depth), name=f"{name}_address", reset_less=True)
            with m.If(self.advance):
                m.d.sync += address.eq(Mux(self.start, first, address + 1))
            for key, value in packed_lookup(m, name, fields, address, self.advance).items():
                m.d.comb += ports[key].eq(value)
        return m


def _by_lane(name: str, columns: Iterable[Sequence[int]]) -> dict[str, Sequence[int]]:
    return {f"{name}{lane}": column for lane, column in enumerate(columns)}


def _pack(engine: Engine, action: Action) -> int:
    """The bits of its `action_layout`."""
    cut_word, cut_bits = divmod(action.length or 0, engine.word_bits)
    flags = ("clears", "wraps", "closes", "halts", "pauses", "drains")
    fields = {
        **{flag: getattr(action, flag) for flag in flags},
        "stores": action.target is not None,
        "target": action.target or 0,
        "sends": action.route in (Route.MESSAGE, Route.PARITY) or action.drains,
        "is_message": action.route is Route.MESSAGE,
        "transposes": action.route is Route.TRANSPOSER,
        "cuts": action.length is not None,
        "cut_word": cut_word,
        "cut_bits": cut_bits,
    }
    if engine.shape.lanes:
        fields |= {"adds": action.adds, "lane": action.lane, "copies": action.copies}
    return action_layout(engine).const(fields).as_bits()
