"""Opens and closes the meters of segments and critical sections, and keeps what they read."""

from collections.abc import Callable
from enum import Enum, auto

from smartos.analysis.wcet.ranges import MASK as ALL_BITS
from smartos.analysis.wcet.ranges import between
from smartos.analysis.wcet.results import HOLD, MASK, Call, Cause, Unbounded
from smartos.analysis.wcet.state import Held, State
from smartos.analysis.wcet.tally import Meter, Opening, Start, Tally, plain
from smartos.analysis.wcet.values import Value, add, unknown
from smartos.program.decoder import Instruction
from smartos.program.riscv import MSTATUS_MIE

_MOST_NESTED = 32


class End(Enum):
    """How a meter stops, if not at a `Call`."""

    RETURN = auto()  # or, for a section, its unlock
    EXIT = auto()  # or a fault
    NEVER = auto()


Readings = dict[tuple[Meter, Call | End], Tally]


class Meters:
    def __init__(self, starts_masked: bool | None) -> None:
        """With None it is never known whether interrupts are masked, and masks make no sections."""
        self.starts_masked = starts_masked
        self.readings: Readings = {}
        self.segments_ended = 0

    def record(self, meter: Meter, end: Call | End, tally: Tally) -> None:
        self.readings[meter, end] = tally.either(self.readings.get((meter, end)))

    def _stop(
        self, state: State, stops: Callable[[Start | Opening], bool], end: Call | End
    ) -> None:
        meters = state.read_meters()
        for meter in [each for each in meters if stops(plain(each))]:
            self.record(meter, end, meters.pop(meter))
        state.set_meters(meters)

    def exit(self, state: State) -> None:
        self._stop(state, lambda _: True, End.EXIT)

    def end(self, state: State, explain: Callable[[Cause, int, str], Unbounded]) -> None:
        """At the entry's return."""
        for meter in map(plain, state.meters):
            if isinstance(meter, Opening) and meter.kind != HOLD:
                what = "interrupts may stay masked" if meter.kind == MASK else "a lock may be kept"
                state.recent.count(explain(Cause.HELD, meter.site, f"{what} until the return"))
        self._stop(state, lambda _: True, End.RETURN)

    def wait(self, state: State, call: Call) -> None:
        """Ends the segment. A section around the call goes on."""
        self._stop(state, lambda each: isinstance(each, Start), call)
        state.recent.count(call)
        self.segments_ended += 1

    def void_segments(self, why: Unbounded) -> None:
        """Takes the bound from each segment that follows a wait, and has been read so far."""
        for key, tally in self.readings.items():
            if isinstance(meter := plain(key[0]), Start) and meter.after:
                self.readings[key] = tally.then(Tally(0, {why: 1}))

    @staticmethod
    def begin(state: State, start: Start) -> None:
        state.set_meters({**state.read_meters(), start: Tally()})
        state.start = start

    @staticmethod
    def holds(state: State, kind: str, lock: int | None = None) -> bool:
        return any(
            e.kind == kind and lock in (e.lock, None) and not e.is_released for e in state.held
        )

    @staticmethod
    def lock(state: State, kind: str, lock: int | None, site: int) -> None:
        if len(state.held) == _MOST_NESTED:
            state.recent.count(Unbounded(Cause.HELD, site, site, "too many locks are nested"))
            return
        opening = Opening(kind, lock, site, tuple(each[:2] for each in state.held))
        state.recent.count(opening)
        state.set_meters({**state.read_meters(), opening: Tally()})
        state.held = (*state.held, Held(kind, lock))

    def unlock(self, state: State, kind: str, lock: int | None) -> bool:
        """Returns False if no such lock is held, which is a fault. Of locks that may be the same,
        it takes the earliest, which ends no section too soon."""
        held = list(state.held)
        mine = [
            index for index, each in enumerate(held) if each.kind == kind and not each.is_released
        ]
        same = [index for index in mine if lock is not None and held[index].lock == lock][-1:]
        same = same or [index for index in mine if lock is None or held[index].lock is None]
        if not same:
            return False
        held[same[0]] = held[same[0]]._replace(is_released=True)
        while held and held[-1].is_released:
            held.pop()
        depth, state.held = len(held), tuple(held)
        self._stop(state, lambda e: isinstance(e, Opening) and len(e.inside) >= depth, End.RETURN)
        return True

    def access_status(self, state: State, op: Instruction, site: int) -> list[State]:
        """Runs a CSR instruction on `mstatus`. Its bits 0 to 2 are always 0."""
        is_forced = self.starts_masked or self.holds(state, "spinlock")
        is_masked = is_forced or self.holds(state, MASK)
        operand: Value = op.immediate if op.name.endswith("i") else state.registers[op.rs1]
        if op.rd and self.starts_masked is None:
            state.registers[op.rd] = unknown(between(0, ALL_BITS - 7, 8))
        elif op.rd:
            others = unknown(between(0, ALL_BITS - 15, 16))
            state.registers[op.rd] = add(others, MSTATUS_MIE * (not is_masked))
        if is_forced or self.starts_masked is None:
            return [state]
        ones, possible = state.facts.range(operand).known_bits()
        masks_if = {"csrrw": (False,), "csrrc": (True,), "csrrs": ()}[op.name[:5]]
        unmasks_if = () if op.name.startswith("csrrc") else (True,)
        bits = {bool(ones & MSTATUS_MIE), bool(possible & MSTATUS_MIE)}
        changes = {bit in (unmasks_if if is_masked else masks_if) for bit in bits}
        states = [state.copy()] if False in changes else []
        if True in changes:
            if is_masked:
                self.unlock(state, MASK, None)
            else:
                self.lock(state, MASK, None, site)
            states.append(state)
        return states
