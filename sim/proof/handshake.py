"""The handshake proof: every state that the control can reach, with all data unknown.

The search starts where a reset leaves a core of which nothing is known. That state stands for the
one after any reset, at any time, so resets need no search of their own.
"""

from array import array
from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np

from ...runtime.progress import progress
from .circuit import Circuit
from .holding import HoldCheck
from .machine import Machine
from .netlist import UNKNOWN
from .protocol import Frame, Owed, Ports, Stimulus
from .report import HandshakeProof
from .verdicts import NotProved, OverBudget, Refuted

# Gates times transitions: about two seconds. Keeping a transition costs as much as so many gates.
STEP_BUDGET = 10**9
_BOOKKEEPING = 400
MOST_BYTES = 2 * 10**9
_STATES_AT_ONCE = 2048


def prove_handshake(
    ports: Ports, frames: Sequence[Frame], quota: int | None, *, budgeted: bool
) -> HandshakeProof:
    """With a `quota`, only so many frames follow each reset."""
    search = _Search(ports, frames, quota)
    search.explore(budgeted)
    search.check_progress()
    search.check_stalls()
    tuser = [frame.tuser for frame in frames] if "tuser" in ports.facts else None
    return {"states": len(search.states), "tuser": tuser, "frames": quota}


class _Search:
    """A state is the control's bits, packed, and an index into `_debts`."""

    def __init__(self, ports: Ports, frames: Sequence[Frame], quota: int | None) -> None:
        self._ports, self._hold = ports, HoldCheck(ports)
        circuit = Circuit.behind(ports.netlist, [*ports.watched, *self._hold.steering])
        self._machine, self._inputs = (
            Machine(circuit, ports.watched),
            circuit.slots_of(ports.controls),
        )
        offers = [(None, False), *((frame, last) for frame in frames for last in (False, True))]
        self._stimuli = [Stimulus(*offer, ready) for offer in offers for ready in (False, True)]
        self._levels = np.array([ports.levels(one) for one in self._stimuli], np.int32)
        self._debts, self._debt_numbers = list[Owed](), dict[Owed, int]()
        # For each debt, what stands in for each stimulus: itself, if the source may give it.
        self._lawful: list[list[int]] = []
        self._bytes = len(self._machine.state) // 4 + 1

        unknown = np.full((1, self._bytes), UNKNOWN * 0b01010101, np.uint8)
        reset = np.array([ports.reset_levels()], np.int32)
        start, seen = self._machine.successors(unknown, self._inputs, reset)
        ports.check_reset(seen[0].tolist())
        self.states = [(start.tobytes(), self._number(Owed(quota=quota)))]
        # A row for each state, and a column for each stimulus.
        self._next = array("i")
        self._flags: list[np.ndarray] = []

    def _packed(self, states: Sequence[tuple[bytes, int]]) -> np.ndarray:
        joined = bytearray().join(bits for bits, _ in states)
        return np.frombuffer(joined, np.uint8).reshape(len(states), self._bytes)

    def explore(self, budgeted: bool) -> None:
        states, count = self.states, len(self._stimuli)
        most = MOST_BYTES // (self._bytes + 8 * count + 250)
        if budgeted:
            cost = self._machine.circuit.size + len(self._machine.state) + _BOOKKEEPING
            most = STEP_BUDGET // (cost * count)
        numbers, done = {states[0]: 0}, 0
        debts_after: dict[tuple[int, int, bytes], int] = {}
        while done < len(states):
            if len(states) > most:
                reason = f"the control has more than {most:,} states"
                raise OverBudget(reason) if budgeted else NotProved(f"{reason}, which fill memory")
            progress(f"proving the handshake, {len(states):,} states")
            batch = states[done : done + _STATES_AT_ONCE]
            after, seen = self._machine.successors(self._packed(batch), self._inputs, self._levels)
            lawful = np.array([self._lawful[debt] for _, debt in batch])
            rows = (lawful + count * np.arange(len(batch))[:, None]).ravel()
            after, seen = after[rows], seen[rows]
            self._flags.append(seen[:, :2].copy())
            for row, (bits, outputs) in enumerate(zip(_rows(after), _rows(seen), strict=True)):
                step = (batch[row // count][1], row % count, outputs)
                if (debt := debts_after.get(step)) is None:
                    debt = debts_after[step] = self._debt_after(done + row // count, *step)
                state = (bits, debt)
                number = numbers.setdefault(state, len(states))
                if number == len(states):
                    states.append(state)
                self._next.append(number)
            done += len(batch)

    def _debt_after(self, state: int, debt: int, stimulus: int, seen: bytes) -> int:
        try:
            given = self._stimuli[self._lawful[debt][stimulus]]
            return self._number(self._ports.after(self._debts[debt], given, seen))
        except Refuted as reason:
            raise type(reason)(f"{reason}, {self._way_to(state, stimulus)}") from None

    def _number(self, owed: Owed) -> int:
        if owed not in self._debt_numbers:
            self._debt_numbers[owed] = len(self._debts)
            self._debts.append(owed)
            self._lawful.append([self._stimuli.index(owed.lawful(one)) for one in self._stimuli])
        return self._debt_numbers[owed]

    def _way_to(self, state: int, *then: int) -> str:
        """The shortest, since states are numbered as they are found."""
        first_step = np.unique(np.array([0, *self._next]), return_index=True)[1] - 1
        path = [self._lawful[self.states[state][1]][stimulus] for stimulus in then]
        while state:
            state, stimulus = divmod(int(first_step[state]), len(self._stimuli))
            path.append(self._lawful[self.states[state][1]][stimulus])
        runs = [f"{len(list(run))} {self._spell(one)}" for one, run in groupby(reversed(path))]
        return f"after a reset and these clocks: {', '.join(runs) or 'none'}"

    def _spell(self, stimulus: int) -> str:
        offer, last, ready = self._stimuli[stimulus]
        high = ["tvalid"] * bool(offer) + ["tlast"] * last + ["tready"] * ready
        user = [f"tuser={offer.tuser}"] if offer and "tuser" in self._ports.facts else []
        return "+".join(high + user) or "idle"

    def _where(self, holds: Callable[[Owed], object]) -> np.ndarray:
        return np.array([bool(holds(owed)) for owed in self._debts])[[s[1] for s in self.states]]

    def check_progress(self) -> None:
        """From every state, a neighbour that keeps doing its part gets an answer in the end."""
        following = np.array(self._next).reshape(len(self.states), -1)
        ready, valid = np.concatenate(self._flags).astype(bool).reshape(*following.shape, 2).T
        part_way = self._where(lambda owed: owed.taking)
        no_codeword = self._where(lambda owed: not owed.codewords)
        spent = self._where(lambda owed: owed.spent)
        no_error = self._where(lambda owed: not owed.errors)
        for index, (offer, _, sink_ready) in enumerate(self._stimuli):
            if offer:
                goals = {"the core locks up": ready[index] | spent} if sink_ready else {}
            elif sink_ready:
                goals = {"a codeword is lost": no_codeword | part_way}
                goals["a frame_error is lost"] = no_error | part_way
            else:
                goals = {"m_axis_tvalid waits for tready": valid[index] | no_codeword | part_way}
            for problem, goal in goals.items():
                if not (reached := _ever(goal, following[:, index])).all():
                    way = self._way_to(int(reached.argmin()))
                    raise Refuted(f"{problem}, {way}, and then {self._spell(index)} for ever")

    def check_stalls(self) -> None:
        valid = np.concatenate(self._flags)[:, 1].reshape(len(self.states), -1)
        circuit = self._machine.circuit
        slots = circuit.slots_of(self._hold.steering) - circuit.state.start
        known = self._packed(self.states)[:, slots >> 2] >> (2 * (slots & 3)).astype(np.uint8) & 3
        refusing = [index for index, one in enumerate(self._stimuli) if not one.ready]
        stalled = np.flatnonzero(valid[:, refusing].any(axis=1))
        if found := self._hold.first_change(known[stalled]):
            way = self._way_to(int(stalled[found[0]]), refusing[0])
            raise Refuted(f"m_axis_tdata[{found[1]}] may change in a stall, {way}")


def _rows(table: np.ndarray) -> list[bytes]:
    rows: list[bytes] = table.view(f"V{table.shape[1]}").ravel().tolist()
    return rows


def _ever(goal: np.ndarray, following: np.ndarray) -> np.ndarray:
    """Whether the path from each state meets `goal`. Each round doubles the steps looked at."""
    for _ in range(len(goal).bit_length()):
        goal, following = goal | goal[following], following[following]
    return goal
