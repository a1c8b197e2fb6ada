"""The part of a netlist that some ports depend on, as arrays in the order of evaluation."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .netlist import (
    ADDRESS,
    AND,
    FLOP,
    INPUT,
    MUX,
    ONE,
    OR,
    READ,
    UNKNOWN,
    WIRE,
    XOR,
    ZERO,
    Column,
    Driver,
    Netlist,
)
from .verdicts import NotProved

_OPERANDS = {AND: 2, OR: 2, XOR: 2, MUX: 3, ADDRESS: 2, READ: 1, WIRE: 1, FLOP: 0, INPUT: 0}


def _operands(driver: Driver) -> tuple[int, ...]:
    return driver[1 : 1 + _OPERANDS[driver[0]]]


def cone(netlist: Netlist, roots: Iterable[int], clocked: bool = True) -> Iterator[int]:
    """The driven nets behind `roots`, each after its operands. `clocked` passes through storage."""
    drivers, later = netlist.drivers, list(roots)
    done: dict[int, bool] = {}
    while later:
        stack = [later.pop()]
        while stack:
            net = stack.pop()
            if net < 0:
                done[~net] = True
                yield ~net
            elif net in done:
                if not done[net]:
                    raise NotProved("the logic has a loop with no flip-flop")
            elif driver := drivers.get(net):
                done[net] = False
                stack += [~net, *_operands(driver)]
                later += stored_from(netlist, net) if clocked and driver[0] >= READ else ()


def stored_from(netlist: Netlist, net: int) -> list[int]:
    """The nets that a flip-flop or a memory's bit takes in on a clock."""
    kind, first, second, _ = netlist.drivers[net]
    if kind == READ:
        return [pin for write in netlist.columns[second].writes for pin in write]
    return [first, second] if kind == FLOP else []


def fed_by(netlist: Netlist, inputs: Iterable[int]) -> set[int]:
    """Every net that any of `inputs` can reach, in any number of clocks."""
    readers = defaultdict(list)
    for net, driver in netlist.drivers.items():
        for source in (*_operands(driver), *stored_from(netlist, net)):
            readers[source].append(net)
    reached, pending = set(), list(inputs)
    while pending:
        if (net := pending.pop()) not in reached:
            reached.add(net)
            pending += readers[net]
    return reached


def cut(netlist: Netlist, nets: Iterable[int]) -> Netlist:
    """With these nets as inputs."""
    return replace(netlist, drivers=netlist.drivers | dict.fromkeys(nets, (INPUT, 0, 0, 0)))


def _shortcut(kind: int, one: int, other: int, select: int) -> int | None:
    """The net that a gate merely repeats."""
    if kind == WIRE:
        return one
    if kind == MUX:
        if (one, other) == (ZERO, ONE):
            return select
        return one if select == ZERO or one == other else other if select == ONE else None
    if kind in (AND, OR, XOR):
        low, high = sorted((one, other))
        if low == (ONE if kind == AND else ZERO):
            return high
        if high == ONE and kind != OR:
            return ZERO
        if low <= ONE and kind != XOR:
            return ZERO if kind == AND else ONE
    return None


def simplified(netlist: Netlist) -> Netlist:
    """Without wires, twin gates and gates that a constant decides. Open nets become unknown."""
    same = {net: net for net in (ZERO, ONE, UNKNOWN)}
    drivers: dict[int, Driver] = {}
    twins: dict[Driver, int] = {}

    def renamed(nets: Iterable[int]) -> list[int]:
        return [same.get(net, UNKNOWN) for net in nets]

    for net in cone(netlist, (net for nets in netlist.ports.values() for net in nets)):
        driver = netlist.drivers[net]
        if count := _OPERANDS[driver[0]]:
            one, other, select = *renamed(driver[1 : 1 + count]), *driver[1 + count :]
            driver = (driver[0], one, other, select)
            found = _shortcut(*driver)
            same[net] = twins.setdefault(driver, net) if found is None else found
        if same.setdefault(net, net) == net:
            drivers[net] = driver
    clocks = set()
    for net, (kind, source, clock, initial) in drivers.items():
        if kind == FLOP:
            source, clock = renamed((source, clock))
            drivers[net] = (FLOP, source, clock, initial)
            clocks.add(clock)
    columns = [
        Column(column.initial, [tuple(renamed(write)) for write in column.writes])
        for column in netlist.columns
    ]
    for kind, _, index, _ in drivers.values():
        clocks.update(write[0] for write in (columns[index].writes if kind == READ else ()))
    if clocks - set(netlist.ports.get("aclk", ())):
        raise NotProved("a flip-flop or a memory has another clock than aclk")
    ports, *blocks = (
        {name: renamed(nets) for name, nets in module.items()}
        for module in (netlist.ports, *netlist.blocks)
    )
    return Netlist(ports, drivers, columns, blocks)


@dataclass(frozen=True)
class Circuit:
    """Every bit has a slot: constants, inputs, the `state` (flip-flops, then RAM), ROM, gates.

    A gate is its kind and three slots, and a READ has its address, first slot and size. A write is
    its address, enable, data, first slot and size. `following` has each flip-flop's input.
    """

    gates: np.ndarray
    following: np.ndarray
    writes: np.ndarray
    initial: np.ndarray
    state: slice
    slots: dict[int, int]

    @classmethod
    def behind(cls, netlist: Netlist, outputs: Sequence[int]) -> "Circuit":
        drivers = netlist.drivers
        inputs = [net for net, driver in drivers.items() if driver[0] == INPUT]
        flops, levels = [], dict[int, int]()
        for net in cone(netlist, outputs):
            if drivers[net][0] == FLOP:
                flops.append(net)
            elif operands := _operands(drivers[net]):
                levels[net] = 1 + max(levels.get(operand, 0) for operand in operands)
        # Gates of one kind side by side suit the processor's branch prediction.
        gates = sorted(levels, key=lambda net: (levels[net], drivers[net][0]))
        slots = {net: slot for slot, net in enumerate([ZERO, ONE, UNKNOWN, *inputs, *flops])}
        initial = [ZERO, ONE, *[UNKNOWN] * (1 + len(inputs)), *(drivers[net][3] for net in flops)]

        read = {drivers[net][2] for net in gates if drivers[net][0] == READ}
        columns = {index: netlist.columns[index] for index in sorted(read)}
        rams = {index: column for index, column in columns.items() if column.writes}
        spans, end = {}, len(slots)
        for index, column in (rams | columns).items():
            spans[index] = (end, len(column.initial))
            end += len(column.initial)
        state = slice(len(slots) - len(flops), len(slots) + sum(spans[ram][1] for ram in rams))
        slots |= {net: end + index for index, net in enumerate(gates)}

        def row(kind: int, one: int, other: int, select: int) -> tuple[int, ...]:
            rest = spans[other] if kind == READ else (slots[other], slots[select])
            return kind, slots[one], *rest

        writes = [
            (*(slots[net] for net in write[1:]), *spans[index])
            for index, column in rams.items()
            for write in column.writes
        ]
        stored = [columns[index].initial for index in spans]
        return cls(
            np.array([row(*drivers[net]) for net in gates], np.uint32).reshape(-1, 4),
            np.array([slots[drivers[net][1]] for net in flops], np.uint32),
            np.array(writes, np.uint32).reshape(-1, 5),
            np.concatenate([initial, *stored, np.full(len(gates), UNKNOWN)]).astype(np.int32),
            state,
            slots,
        )

    @property
    def size(self) -> int:
        """The steps of one clock."""
        return len(self.gates) + len(self.following) + len(self.writes)

    def slots_of(self, nets: Iterable[int]) -> np.ndarray:
        return np.array([self.slots[net] for net in nets], np.uint32)
