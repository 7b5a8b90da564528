"""The kernel's paths for the calls that need more than their object: lists, transfers, and all
calls of a program that makes tasks or objects at run time."""

from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

from smartos.analysis.wcet import holds
from smartos.analysis.wcet.arguments import STACKS
from smartos.analysis.wcet.executor import Code, Executor, Frame
from smartos.analysis.wcet.graph import Graph, Loop
from smartos.analysis.wcet.kernel_paths import KernelPath
from smartos.analysis.wcet.kernel_pointers import KernelPointers
from smartos.analysis.wcet.memory import STACK_TOP, Memory
from smartos.analysis.wcet.meters import End
from smartos.analysis.wcet.premises import Premises
from smartos.analysis.wcet.ranges import MASK, between
from smartos.analysis.wcet.results import TRANSFERS, Call, Entry
from smartos.analysis.wcet.sharing import Words
from smartos.analysis.wcet.state import State
from smartos.analysis.wcet.tally import Start, Tally, plain
from smartos.analysis.wcet.values import Value, add, one_of, unknown
from smartos.chip import memory_map
from smartos.program import internals, roles
from smartos.program.api import Action
from smartos.program.riscv import A0, SP
from smartos.program.roles import Member
from smartos.program.state import RoutineKind

_RECORD_BYTES = 1 << 12  # keeps the records on the caller's stack apart


class _Summary(NamedTuple):
    whole: Tally
    hold: Tally  # its longest with a kernel lock, its caller's included
    may_keep: bool  # whether it can return with one


class CallPath(KernelPath):
    """A mutex that such a call takes is left out: `rta` charges it as any other."""

    def __init__(
        self,
        code: Code,
        pointers: KernelPointers,
        entry: Entry,
        call: Call | None,
        lists: tuple[int | None, int | None],
        premises: Premises,
        sites: holds.LockSites,
    ) -> None:
        """`lists` has the `waiters` and the `timers` of `KernelPath`."""
        super().__init__(code, pointers, entry, call, *lists)
        self._premises, self._sites = premises, sites
        if premises.created is not None:
            tasks = [*self._image.kernel.declared_tasks, *premises.created]
            own = sum(getattr(each, "core", 0) == entry.core for each in tasks)
            slices = "setTimeSlice" in self._image.program.symbols
            self._ready, self._timers = own + 1, (own if lists[1] is None else lists[1]) + slices
            self._waiters = len(tasks) if self._waiters is None else self._waiters
        self._own_name = self._image.name(entry.address)
        self._name = call.api.name if call else ""
        self._entries = call.arguments[1] if call and self._name == "waitAnyUntil" else None
        self._is_apart = not call or call.api.does in (Action.LOCK, Action.UNLOCK)
        self._is_long = bool(self._entries or (call and call.api.header in TRANSFERS))
        self._summaries: dict[tuple[int | None, ...], _Summary | None] = {}
        self._runs: list[Executor] = []  # the call's, and a summary's while that is made

    def start(self, fixed: Mapping[int, Words]) -> tuple[Executor, State]:
        run, state = super().start(fixed)
        self._runs.append(run)
        run.most_steps *= 1 + 4 * self._is_long
        run.memory.on_store = lambda now, pc, is_atomic: holds.note_store(
            self._runs[-1], now, self._sites.role(pc), is_atomic
        )
        return run, state

    def _pass_arguments(self, call: Call, memory: Memory, state: State) -> None:
        super()._pass_arguments(call, memory, state)
        if (stack := STACKS.get(self._name)) and call.arguments[stack] is None:
            state.registers[A0 + stack] = unknown(STACK_TOP.range._replace(step=4))
        for number, words in enumerate(call.records):
            if number in call.on_stack:
                state.registers[A0 + number] = add(STACK_TOP.value, number * _RECORD_BYTES)
            start = state.registers[A0 + number]
            memory.known |= {add(start, 4 * n): e for n, e in enumerate(words) if e is not None}

    def _mailbox(self, member: Member) -> int | None:
        is_mailbox = self._kind and self._kind.name == "mailbox"
        return self._premises.mailbox(self._image, self._object if is_mailbox else None, member)

    def _rounds(self, graph: Graph, loop: Loop) -> int | None:
        if roles.WALKS_RESOURCES.fullmatch(self._image.name(graph.entry)):
            return self._premises.resources(self._image)
        rounds = super()._rounds(graph, loop)
        if self._name == "waitAnyUntil" and self._pointers.file(graph.entry) == "wait_any.c":
            if loop not in graph.body.inner.values():  # it is inside the loop over the entries
                return rounds
            return None if rounds is None or not self._entries else max(rounds, self._entries)
        return rounds

    def reachable_by_pointer(self, site: int) -> frozenset[int] | None:
        found = super().reachable_by_pointer(site)
        if found and self._kind and self._kind.name == "condition" and self._call:
            others = ("request.c", "wait_any.c") * (self._call.api.mutex is not None)
            return frozenset(each for each in found if self._pointers.file(each) not in others)
        return found

    def call(self, run: Executor, state: State, frame: Frame) -> list[State] | None:
        name, file = self._image.name(frame.entry), self._pointers.file(frame.entry)
        if roles.BEFORE_THE_END.fullmatch(name) and roles.FORGETS_A_TASK[0] == self._own_name:
            return [run.skip(state)]
        if name == internals.LAST_SWITCH:  # which `rta` charges
            run.meters.end(state, run.unbounded)
            return []
        if run.frames and not self._is_apart and roles.MUTEX_CALLS.fullmatch(name):
            return [_returning(run, state, one_of((0, 1)))]
        if run.frames and not self._is_apart and name == internals.HAND_OVER:
            return [_returning(run, state, 0)]  # with no heir
        if name == "memcpy" and self._name == "dmaCopy" and self._call:
            if self._is_by_engine(self._call):
                return [run.skip(state)]
            state.registers[A0 + 2] = self._call.arguments[2] or unknown()
        is_service = file not in ("", "wait_any.c") and not roles.LOCK_SERVICES.fullmatch(name)
        if is_service and self._is_long and len(self._runs) == 1:
            return self._charge(run, state, frame)
        results = super().call(run, state, frame)
        if results is None and roles.WAITS_FOR_ONE.fullmatch(name):
            results = run.enter(state, frame)
            for each in results:  # never "again": the caller counts those
                each.registers[A0] = add(unknown(between(0, self._entries or 0)), MASK)
        return results

    def _is_by_engine(self, copy: Call) -> bool:
        source, line = copy.arguments[1], memory_map.load().irq["dma"]
        is_in_ram = 1 in copy.on_stack or (source is not None and source not in self._image.rom)
        handlers = self._image.kernel.routines(RoutineKind.HANDLER)
        return is_in_ram and all(each.source != line for each in handlers)

    def _charge(self, run: Executor, state: State, frame: Frame) -> list[State] | None:
        """A long call comes to the same services again and again, so each is run once, apart. Only
        those of `waitAnyUntil` write its stack."""
        if not (summary := self._summary(run, state, frame)):
            return []
        self._note_hold(run, state, summary)
        state.recent = state.recent.then(summary.whole)
        if self._entries:
            run.memory.escape(state)
        return [run.skip(state)]

    def _summary(self, run: Executor, state: State, frame: Frame) -> _Summary | None:
        known = [state.facts.constant(each) for each in state.registers[A0 : A0 + 4]]
        known = known * (not self._entries)
        if (key := (frame.entry, holds.is_open(state), *known)) not in self._summaries:
            self._summaries[key] = self._summarise(run, frame, known, holds.is_open(state))
        return self._summaries[key]

    @staticmethod
    def _note_hold(run: Executor, state: State, summary: _Summary) -> None:
        locked = state.copy()
        holds.begin(locked)
        locked.recent = locked.recent.then(summary.hold)
        holds.end(run, locked)
        if summary.may_keep:
            holds.begin(state)
        else:
            holds.end(run, state)

    def _summarise(
        self, run: Executor, frame: Frame, known: list[int | None], is_locked: bool
    ) -> _Summary | None:
        """None if it never returns."""
        part = Executor(run.code, run.entry, run.memory, self, run.effort)
        part.meters.starts_masked = run.meters.starts_masked
        state = part.first_state()
        for number, word in enumerate(known, A0):
            state.registers[number] = state.registers[number] if word is None else word
        if is_locked:
            holds.begin(state)
        self._runs.append(part)
        try:
            own = Frame(frame.entry, frame.site, 0, state.registers[SP])
            found = self.call(part, state, own)
            results = part.enter(state, own) if found is None else found
        finally:
            self._runs.pop()
        may_keep = any(map(holds.is_open, results))
        for each in results:
            part.meters.end(each, part.unbounded)
        readings = [
            (plain(e), t) for (e, end), t in part.meters.readings.items() if end is not End.EXIT
        ]
        whole = [tally for meter, tally in readings if isinstance(meter, Start)]
        held = (tally for meter, tally in readings if meter == holds.OPENING)
        hold = reduce(Tally.either, held, Tally())
        return _Summary(reduce(Tally.either, whole), hold, may_keep) if whole else None


def _returning(run: Executor, state: State, result: Value) -> State:
    run.skip(state).registers[A0] = result
    return state
