"""Runs one case of one of the kernel's operations, over `kernel_memory`.

The length of a list is not known here. So a loop is run until its state covers every round, and is
charged only its way out. Its dearest round is noted as a *step*, which the response-time analysis
charges as often as the task set allows.
"""

import re
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import NamedTuple

from smartos.analysis.wcet.executor import Code, Executor, Frame
from smartos.analysis.wcet.graph import Block, Graph, Loop
from smartos.analysis.wcet.instructions import Step, translate
from smartos.analysis.wcet.kernel_memory import STATUS, KernelMemory, NullPointerError, Pointer
from smartos.analysis.wcet.memory import STACK_TOP
from smartos.analysis.wcet.meters import End, Meters
from smartos.analysis.wcet.ranges import MASK, between
from smartos.analysis.wcet.results import Entry, Unbounded
from smartos.analysis.wcet.sharing import Words
from smartos.analysis.wcet.state import Frontier, Held, State
from smartos.analysis.wcet.tally import FETCHES, Carried, Meter, Opening, Start, Tally
from smartos.analysis.wcet.values import Value, add, one_of, unknown
from smartos.chip import memory_map
from smartos.program import roles
from smartos.program.decoder import Instruction
from smartos.program.names import Symbol
from smartos.program.riscv import A0, GP, MSTATUS_MIE, SP, Csr

_EFFORT = 100_000
_MOST_PASSES = 40
_OTHER_STACK = 0x1000  # the handlers' stack, or the next task's, is taken to be this far below
_SHADOW = memory_map.load().csr["shadow"]["number"]
_SECTION, _AFTER = Opening("section", None, 0, ()), Start(None, True)  # meters
_READ = "read"  # as `Held.kind`, so that paths are not joined unless they have as many


class NoBoundError(Exception):
    """The kernel's code is not what the analysis takes it for."""


class Walk(NamedTuple):
    """How a loop is charged."""

    step: str = ""  # the name under which its dearest round is noted
    rounds: int = 0  # that the operation itself is charged
    is_exact: bool = False  # the invariants end it, so it is run round by round


class Scaled(NamedTuple):
    """In a tally: how much of a figure one more round of each loop of a step would add."""

    step: str
    key: Hashable  # None for the cycles


@dataclass(frozen=True)
class Case:
    entry: int
    registers: Mapping[int, Pointer]
    is_masked: bool = False
    csrs: Mapping[int, Pointer] = field(default_factory=dict)
    interrupted: Pointer = ()  # gp, once an interrupt has left the shadow set
    never: re.Pattern[str] | None = None  # the functions that this case does not come to
    left_out: re.Pattern[str] | None = None  # those that are charged apart; they return 0
    # The words `issued` and `serving` of a kernel lock. Its section is timed or, with `most_reads`,
    # only the paths count that read `serving` no more often.
    lock: tuple[int, int] | None = None
    most_reads: int = 0
    granted: Tally = field(default_factory=Tally)  # what a wait that is left out still costs
    from_mask: bool = False  # its section is instead the one with interrupts masked


class Result(NamedTuple):
    whole: Tally | None  # None if it never returns
    section: Tally | None
    after: Tally | None  # from the end of that to the return
    steps: Mapping[str, Tally]
    edges: frozenset[tuple[int, int]]


class Kind(NamedTuple):
    """What tells a loop from others."""

    function: str
    members: set[int]  # that its own instructions load
    reads_the_clock: bool


class Hooks(NamedTuple):
    walk: Callable[[Kind], Walk]
    # For each point at which a task could be preempted, and whether interrupts may have come.
    unmasked: Callable[[KernelMemory, State, bool], None]


class _Round(NamedTuple):
    back: list[State]  # at the head
    cost: Tally  # of the way there
    exits: Frontier


def run(code: Code, memory: KernelMemory, case: Case, hooks: Hooks) -> Result:
    executor = _Run(code, memory, case, hooks)
    state = executor.first_state()
    for number, words in case.registers.items():
        state.registers[number] = one_of(words) if words else unknown()
    memory.set_word(state, STATUS, MSTATUS_MIE * (not case.is_masked))
    hooks.unmasked(memory, state, False)
    arrival = code.cycles.arrival(case.entry, case.entry)
    state.recent = Tally(arrival.cycles, {FETCHES: arrival.fetches})
    ends = executor.from_entry(state)
    readings = executor.meters.readings.items()
    sections = (
        e for (meter, end), e in readings if isinstance(meter, Opening) and end is End.RETURN
    )
    meters = [each.read_meters() for each in ends]
    whole, after = (_either([e[key] for e in meters if key in e]) for key in (Start(None), _AFTER))
    result = Result(whole, _either([*sections]), after, executor.found, frozenset(executor.edges))
    for tally in filter(None, (whole, *(e for name, e in result.steps.items() if name))):
        if why := next((each for each in tally.counts if isinstance(each, Unbounded)), None):
            raise NoBoundError(f"in {code.image.name(why.address)}, {why.why}")
    return result


def _either(tallies: list[Tally]) -> Tally | None:
    return reduce(Tally.either, tallies) if tallies else None


class _Status(Meters):
    """Follows whether interrupts are masked, and makes no sections of that."""

    def __init__(self, interrupt: Callable[[State], None], from_mask: bool) -> None:
        super().__init__(None)
        self._interrupt, self._from_mask = interrupt, from_mask

    def access_status(self, state: State, op: Instruction, site: int) -> list[State]:
        either = unknown(between(0, MSTATUS_MIE, MSTATUS_MIE))
        before = KernelMemory.word(state, STATUS)
        before = either if before is None else before
        operand: Value = op.immediate if op.name.endswith("i") else state.registers[op.rs1]
        ones, possible = (e & MSTATUS_MIE for e in state.facts.range(operand).known_bits())
        if op.rd:
            state.registers[op.rd] = add(unknown(between(0, MASK - 15, 16)), before)
        after: Value | None = before
        if possible or op.name.startswith("csrrw"):
            after = None if ones != possible else ones * (not op.name.startswith("csrrc"))
        KernelMemory.set_word(state, STATUS, after)
        if self._from_mask and before != 0 and after == 0:
            self.lock(state, _SECTION.kind, None, 0)
            state.meters = {**state.meters, _SECTION: Tally(1)}
        elif self._from_mask and after != 0:
            self.unlock(state, _SECTION.kind, None)
        if before != 0:
            self._interrupt(state)
        return [state]


class _Run(Executor):
    """It is its own `Callees`."""

    def __init__(self, code: Code, memory: KernelMemory, case: Case, hooks: Hooks) -> None:
        super().__init__(code, Entry(case.entry, 1, True), memory, self, _EFFORT)
        self._case, self._hooks, self._memory = case, hooks, memory
        self.meters = _Status(lambda state: hooks.unmasked(memory, state, True), case.from_mask)
        self.found: dict[str, Tally] = {}
        self._is_retry = False
        self._round: Meter = Start(None)  # the meter of the innermost loop's round

    def from_entry(self, state: State) -> list[State]:
        return self._run_graph(state, Frame(self.entry.address, 0, 0, state.registers[SP]), {})

    def _is_in(self, functions: re.Pattern[str] | None, address: int) -> bool:
        return bool(functions and functions.fullmatch(self.image.name(address)))

    # Calls

    def call(self, run: Executor, state: State, frame: Frame) -> list[State] | None:
        if frame.entry >= self.image.application_start:  # whose first instruction may straddle
            cost = self.code.cycles.arrival(frame.site, frame.returns_to)
            state.recent.spend(frame.site, 1)
            state.recent.count(FETCHES, bool(cost.fetches))
            return [self.skip(state)]
        if self._is_in(self._case.left_out, frame.entry):
            self.skip(state).registers[A0] = 0
            if self.image.name(frame.entry) == Symbol.LOCK_WAIT.value:
                state.recent = state.recent.then(self._case.granted)
                self._hooks.unmasked(self._memory, state, True)
            return [state]
        is_interrupt = self.image.name(frame.entry) == Symbol.INTERRUPT_ENTRY.value
        if not is_interrupt and not self._is_in(roles.SWITCHES, frame.entry):
            return None
        results = self.enter(state, frame, keeps_stack=False)
        for each in results:
            self._memory.set_word(each, STATUS, MSTATUS_MIE)
            self._hooks.unmasked(self._memory, each, True)
        return results

    def reachable_by_pointer(self, site: int) -> frozenset[int] | None:
        is_known = self._is_in(roles.CALLS_THE_APPLICATION, site)
        return frozenset([self.image.application_start]) if is_known else None

    def assumed_rounds(self, graph: Graph, loop: Loop) -> int | None:
        return None

    def recursion(self, run: Executor, state: State, frame: Frame) -> list[State] | None:
        return [] if sum(each.entry == frame.entry for each in self.frames) > 1 else None

    # Blocks

    def _run_block(
        self, graph: Graph, loop: Loop, block: Block, state: State, out: Frontier
    ) -> None:
        if self._is_in(self._case.never, block.start) or len(state.held) > (
            self._case.most_reads or 1
        ):
            return
        if self._is_retry and any(op.name == "sc.w" for _, op in block.code):
            return
        if block not in self.code.blocks:
            steps = [step for each in block.code for step in _steps(block, *each)]
            self.code.blocks[block] = self.code.cycles.block(block), steps
        with suppress(NullPointerError):
            super()._run_block(graph, loop, block, state, out)

    def read_csr(self, op: Instruction, registers: list[Value]) -> None:
        if op.rd and op.csr and op.csr in self._case.csrs:
            registers[op.rd] = one_of(self._case.csrs[op.csr])
        if op.csr == _SHADOW and op.name == "csrrci":
            registers[GP] = one_of(self._case.interrupted)

    def access(self, block: Block, op: Instruction, state: State) -> None:
        """Comes with each access. A section is timed in whole blocks, from the start of the one
        that takes the ticket to the end of the one that unlocks."""
        case = self._case
        if not case.lock:
            return
        address = state.facts.constant(add(state.registers[op.rs1], op.immediate & MASK))
        issued, serving = case.lock
        if case.most_reads:
            state.held += (Held(_READ, None),) * (address == serving and op.name == "lw")
        elif address == issued and op.stores and not state.held:
            self.meters.lock(state, _SECTION.kind, None, 0)
            cost = self.code.blocks[block][0]
            first = Tally(cost.cycles, {FETCHES: cost.fetches})
            state.meters = {**state.meters, _SECTION: first}
        elif address == serving and op.name == "sw" and state.held:
            self.meters.unlock(state, _SECTION.kind, None)
            state.meters = {**state.meters, _AFTER: Tally()}

    # Loops

    def run_loop(self, graph: Graph, loop: Loop, entering: Frontier) -> Frontier:
        exits, at_head = Frontier(), entering.waiting.pop(loop.head, [])
        if entering.waiting:  # in its middle
            exits = self.run_pass(graph, loop, entering)
            at_head += exits.waiting.pop(loop.head, [])
        outer = self._round
        self._round = Carried(outer)
        for state in at_head:
            exits.extend(self._from_head(graph, loop, state))
        self._round = outer
        return exits

    def _pass(self, graph: Graph, loop: Loop, head: State) -> _Round:
        state, frontier = head.copy(), Frontier()
        state.set_meters({**state.read_meters(), self._round: Tally()})
        frontier.add(loop.head, state)
        exits, cost = self.run_pass(graph, loop, frontier), Tally()
        for address, states in exits.waiting.items():
            for each in states:
                meters = each.read_meters()
                own = meters.pop(self._round)
                cost = own.either(cost) if address == loop.head else cost
                each.set_meters(meters)
        return _Round(exits.waiting.pop(loop.head, []), cost, exits)

    def _from_head(self, graph: Graph, loop: Loop, head: State) -> Frontier:
        first = self._pass(graph, loop, head)
        if not first.back:
            return first.exits
        code = [e for at in loop.blocks if at not in loop.inner for e in graph.blocks[at].code]
        if not loop.inner and any(op.name == "sc.w" for _, op in code):
            # The kernel compares and swaps only tickets. If that fails, another core has moved the
            # ticket on for good, so the second round stores nothing.
            self._is_retry = True
            exits = self._unroll(graph, loop, first, 1)
            self._is_retry = False
            return exits
        members = {each for pc, _ in code for each in self._memory.loaded.get(pc, ())}
        is_clock = len(loop.blocks) == 1 and any(op.csr == Csr.TIME for _, op in code)
        walk = self._hooks.walk(Kind(self.image.name(loop.head), members, is_clock))
        if walk.is_exact:
            return self._unroll(graph, loop, first, _MOST_PASSES)
        widening, last = _Widening(head), first
        for _ in range(_MOST_PASSES):
            if not [each for each in last.back if widening.include(each)]:
                return self._charge(walk, last.cost, last.exits)
            last = self._pass(graph, loop, widening.state)
        raise NoBoundError(f"a loop of {self.image.name(loop.head)} does not settle")

    def _unroll(self, graph: Graph, loop: Loop, first: _Round, rounds: int) -> Frontier:
        exits, waiting = first.exits, first.back
        for _ in range(rounds):
            back = Frontier()
            for each in (self._pass(graph, loop, state) for state in waiting):
                exits.extend(each.exits)
                for state in each.back:
                    back.add(loop.head, state)
            if not (waiting := back.waiting.get(loop.head, [])):
                return exits
        raise NoBoundError(f"a loop of {self.image.name(loop.head)} does not end")

    def _charge(self, walk: Walk, cost: Tally, exits: Frontier) -> Frontier:
        self.found[walk.step] = cost.either(self.found.get(walk.step))
        for state in (each for states in exits.waiting.values() for each in states):
            state.recent = state.recent.then(cost, walk.rounds)
            for key, count in ((None, cost.cycles), *cost.counts.items()) if walk.step else ():
                state.recent.count(Scaled(walk.step, key), count)
        return exits


class _Widening:
    """The state at a loop's head. A value that a round changes becomes a new symbol, which is
    related to no other. That has each of its words if it is a pointer, and else any."""

    def __init__(self, state: State) -> None:
        self.state, self._own = state, set[Value]()

    def include(self, back: State) -> bool:
        """Returns whether that has added anything."""
        before, has_grown = self.state, False

        def merge(old: Value, new: Value) -> Value:
            nonlocal has_grown
            if old == new:
                return old
            first, second = Words.of(old, before.facts), Words.of(new, back.facts)
            if old in self._own and first.covers(second):
                return old
            both, has_grown = first.hull(second), True
            is_pointer = both.choices and max(both.choices) >> 16 and not max(both.choices) >> 31
            self._own.add(value := both.fresh() if is_pointer else unknown())
            return value

        self.state = after = before.merged(back, merge)
        cells = (e for page in before.data.pages.values() for e in page.items() if e[1] is not None)
        return has_grown or any(after.data.get(address) is None for address, _ in cells)


def _steps(block: Block, pc: int, op: Instruction) -> list[Step]:
    def access(run: Executor, state: State, _: list[Value]) -> None:
        assert isinstance(run, _Run)
        run.access(block, op, state)

    def csr(run: Executor, _: State, registers: list[Value]) -> None:
        assert isinstance(run, _Run)
        run.read_csr(op, registers)

    def other_stack(run: Executor, state: State, registers: list[Value]) -> None:
        registers[SP] = add(STACK_TOP.value, -_OTHER_STACK & MASK)

    own = translate(replace(block, code=((pc, op),)))
    if op.name == "lw" and op.rd == SP:
        return [*own, other_stack]
    if not op.access_bytes:
        return [*own, csr] if op.csr else own
    return [access, *own] if op.rd == op.rs1 else [*own, access]  # while its address is there
