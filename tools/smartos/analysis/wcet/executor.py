"""Abstract execution: runs one entry's code on sets of values, and counts along all its paths.

Blocks run in the graph's order, so the paths that meet at one are joined before it runs. A call is
run afresh in each context. loops.py decides how often a loop runs, and a `Callees` which functions
are not entered.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from smartos.analysis.wcet import loops
from smartos.analysis.wcet.annotations import Annotations
from smartos.analysis.wcet.cycles import Cost, of_image
from smartos.analysis.wcet.graph import Block, Graph, Graphs, Loop
from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.instructions import Step, translate
from smartos.analysis.wcet.memory import STACK_TOP, TASK, THREAD, Memory, stack_offsets
from smartos.analysis.wcet.meters import Meters
from smartos.analysis.wcet.operations import HOLDS
from smartos.analysis.wcet.ranges import WORD
from smartos.analysis.wcet.results import Cause, Entry, Unbounded
from smartos.analysis.wcet.state import ALL_REGISTERS, LAST_WAKE, MADE, UNUSABLE, Frontier, State
from smartos.analysis.wcet.tally import FETCHES, Start, Tally
from smartos.analysis.wcet.values import OPPOSITE, Facts, Symbol, Test, Value, add, unknown
from smartos.program.decoder import Instruction
from smartos.program.riscv import A0, CALLEE_SAVED, GP, RA, REGISTERS, SP, TP, Csr

RETURNED = -2  # as the address at which a state waits
MOST_RECURSION = 64
_BLOCK_STEPS = 3  # the instructions that take as long to analyse as going to a block
_SPARE_STEPS = 300_000  # for code that cannot be hurried
_RETURN_ADDRESS = Symbol().value
_AT_ENTRY = {RA: _RETURN_ADDRESS, **dict.fromkeys(CALLEE_SAVED, UNUSABLE)}
_PRESERVED = (SP, GP, TP, *CALLEE_SAVED)
_TEMPORARY = [each for each in range(1, REGISTERS) if each not in (*_PRESERVED, A0, A0 + 1)]


class Exhausted(Exception):
    """The run has taken far more steps than it was given, or is strict and has no bound. The
    arguments are the site and the `Cause`."""


class _NewTargets(Exception):
    """The graph of the running function lacked a jump's target."""


class _TooDeep(Exception):
    """The argument is the function whose recursion does not end."""


class Code:
    """What is worked out once for a program, and serves all runs."""

    def __init__(self, image: Image) -> None:
        self.image, self.graphs, self.cycles = image, Graphs(image), of_image(image)
        self.annotations = Annotations(image)
        self.summaries: dict[Hashable, Executor | None] = {}
        self.blocks: dict[Block, tuple[Cost, list[Step]]] = {}
        self.edges: dict[tuple[Block, int, bool], Cost] = {}


@dataclass
class Frame:
    entry: int
    site: int  # the call
    returns_to: int
    sp: Value
    limits: Mapping[int, int] = field(default_factory=dict)  # the most times round, by loop's head


class Callees(Protocol):
    def call(self, run: "Executor", state: State, frame: Frame) -> list[State] | None:
        """The states after a call, or None if the function is simply to be run."""

    def reachable_by_pointer(self, site: int) -> frozenset[int] | None:
        """Where a call through an unknown pointer can go, if that is known."""

    def assumed_rounds(self, graph: Graph, loop: Loop) -> int | None:
        """The most times round for a loop that has no other bound."""

    def recursion(self, run: "Executor", state: State, frame: Frame) -> list[State] | None:
        """The states after a call of a function that is running, or None if it is to be run."""


class Executor:
    def __init__(
        self, code: Code, entry: Entry, memory: Memory, callees: Callees, effort: int
    ) -> None:
        self.code, self.image, self.entry = code, code.image, entry
        self.memory, self.callees, self.effort = memory, callees, effort
        self.meters = Meters(entry.is_handler)
        self.frames: list[Frame] = []
        self.counters: list[Symbol] = []  # of the loops that are being summarised
        self.steps, self.most_steps = 0, 2 * effort + _SPARE_STEPS
        self.overtime = 0  # the steps that it may take beyond those, while all has had a bound
        self.lowest: int | None = 0  # the stack's offset; None if it has no bound
        self.is_complete, self.is_exhausted = True, False
        self.is_patient = False  # it prints a text, so it goes on round by round
        self.is_strict = False  # it raises Exhausted at the first thing that has no bound
        self.peaks: list[int | None] = []  # of the states' balances
        self.rounds: dict[int, int | None] = {}
        self.edges: set[tuple[int, int]] = set()
        self.summarised: set[tuple[Executor, int]] = set()  # whose edges to a caller are there

    def first_state(self) -> State:
        state = State()
        state.registers = [0, *(unknown() for _ in range(1, ALL_REGISTERS))]
        state.registers[SP : TP + 1] = [STACK_TOP.value, TASK.value, THREAD.value]
        state.registers[LAST_WAKE : LAST_WAKE + 2], state.registers[MADE] = [0, 0], 0
        state.facts, state.held, state.start = Facts({}), (), Start(None)
        state.set_meters({Start(None): Tally()})
        state.floats, state.balances = {}, (0,) * len(self.peaks)
        if self.entry.argument is not None:
            state.registers[A0] = self.entry.argument
        self.memory.begin(state)
        return state

    def run(self, state: State) -> None:
        frame = Frame(self.entry.address, self.entry.address, 0, state.registers[SP])
        for each in self._invoke(state, frame):
            self.meters.end(each, self.unbounded)
            if self.entry.repeats:
                self.repeat(state.balances, each.balances)

    def repeat(self, before: tuple[int, ...], after: tuple[int, ...]) -> None:
        """For code that changes the balances so, any number of times."""
        rows = zip(self.peaks, before, after, strict=True)
        self.peaks = [peak if new <= old else None for peak, old, new in rows]

    def site(self, pc: int) -> int:
        """The place in the application's own code that has led here."""
        places = (pc, *(each.site for each in reversed(self.frames)))
        return next((each for each in places if each >= self.image.application_start), pc)

    def unbounded(self, cause: Cause, pc: int, why: str, advice: str = "") -> Unbounded:
        if self.is_strict:
            raise Exhausted(self.site(pc), cause)
        self.overtime = 0
        return Unbounded(cause, pc, self.site(pc), why, advice)

    def give_up(self, state: State, why: Unbounded) -> None:
        """For code that cannot be followed, and so may do anything."""
        state.recent.count(why)
        self.memory.forget_all(state)
        self.is_complete, self.lowest = False, None

    def reach(self, sp: Value, facts: Facts, depth: int | None = 0) -> None:
        offsets = stack_offsets(sp, facts)
        if not offsets or depth is None or offsets.low <= -self.image.chip.shared_ram:
            self.lowest = None
        elif self.lowest is not None:
            self.lowest = min(self.lowest, offsets.low - depth)

    def stack_extent(self, state: State, address: Value) -> tuple[int, int]:
        """The offsets from an address in the stack to the end of its frame."""
        if not (offsets := stack_offsets(address, state.facts)):
            return -WORD, 0
        tops = (stack_offsets(each.sp, state.facts) for each in self.frames)
        return offsets.low, min((e.high for e in tops if e and e.low > offsets.high), default=0)

    # Functions

    def enter(self, state: State, frame: Frame, keeps_stack: bool = True) -> list[State]:
        """Runs a function. By the ABI it restores the registers that it saves, so they are put
        aside here, and the slots that it saves them in do not matter."""
        before = state.registers
        results = self._run_graph(state, frame, _AT_ENTRY)
        top = stack_offsets(frame.sp, state.facts)
        for result in results:
            after = result.registers
            if keeps_stack and after[SP] != frame.sp:
                why = f"{self.image.name(frame.entry)} returns with another stack"
                self.give_up(result, self.unbounded(Cause.OTHER, frame.site, why))
            for each in _PRESERVED:
                after[each] = before[each]
            for each in _TEMPORARY:  # the compiler counts on those that a static function leaves
                if after[each] != before[each]:
                    after[each] = UNUSABLE
            after[SP] = frame.sp
            if top:
                result.stack.drop(-WORD, top.low)
                result.escaped = max(result.escaped, top.low)
        return results

    @staticmethod
    def skip(state: State) -> State:
        """Sets the registers as a function that was not entered may leave them."""
        for each in _TEMPORARY:
            state.registers[each] = UNUSABLE
        state.registers[A0 : A0 + 2], state.floats = [unknown(), unknown()], {}
        return state

    def _run_graph(self, state: State, frame: Frame, registers: Mapping[int, Value]) -> list[State]:
        """On a copy of the state, with these registers changed."""
        self.frames.append(frame)
        try:
            while True:
                graph = self.code.graphs.at(frame.entry)
                frontier, first = Frontier(), state.copy()
                for number, value in registers.items():
                    first.registers[number] = value
                frontier.add(frame.entry, first)
                try:
                    return self.run_pass(graph, graph.body, frontier).waiting.get(RETURNED, [])
                except _NewTargets:
                    continue
        finally:
            self.frames.pop()

    def _invoke(self, state: State, frame: Frame) -> list[State]:
        depth = sum(each.entry == frame.entry for each in self.frames)
        if depth and (results := self.callees.recursion(self, state, frame)) is not None:
            return results
        if depth > MOST_RECURSION or (depth and self.steps > self.most_steps * 3 // 4):
            raise _TooDeep(frame.entry, frame.site)
        if (results := self.callees.call(self, state, frame)) is not None:
            return results
        if depth:
            return self.enter(state, frame)
        waits = self.meters.segments_ended
        try:
            return self.enter(state, frame)
        except _TooDeep as error:
            if error.args[0] != frame.entry:
                raise
            why = f"{self.image.name(frame.entry)} calls itself, and no bound on that was found"
            advice = "make it a loop, with OS_LOOP_BOUND(n); first in its body"
            unbounded = self.unbounded(Cause.RECURSION, error.args[1], why, advice)
            self.give_up(state, unbounded)
            if self.meters.segments_ended > waits:  # those that began inside have lost paths
                self.meters.void_segments(unbounded)
            return [self.skip(state)]

    def _call(self, state: State, block: Block, target: int, out: Frontier) -> None:
        pc, op = block.code[-1]
        self._take(state, block, target, True)
        frame = Frame(target, pc, block.end, state.registers[SP])
        if not op.rd:  # a tail call
            frame.returns_to = self.frames[-1].returns_to
            for each in self._invoke(state, frame):
                out.add(RETURNED, each)
            return
        if op.rd == RA:
            results = self._invoke(state, frame)
        else:  # millicode, which has rules of its own
            self.callees.call(self, state, frame)  # for its limits
            results = self._run_graph(state, frame, {op.rd: block.end})
        for each in results if block.successors else ():
            _charge(each.recent, self.code.cycles.arrival(pc, block.end))
            out.add(block.end, each)

    # Blocks

    def run_pass(self, graph: Graph, loop: Loop, frontier: Frontier) -> Frontier:
        """Runs states through a loop's body, until each has left it or is back at its head."""
        waiting, order, done = frontier.waiting, graph.order, Frontier()
        while waiting:
            address = min(waiting, key=order.__getitem__)
            out = Frontier()
            if inner := loop.inner.get(address):
                entering = Frontier()
                entering.waiting = {e: waiting.pop(e) for e in list(waiting) if e in inner.blocks}
                out = self.run_loop(graph, inner, entering)
            else:
                for state in waiting.pop(address):
                    self._run_block(graph, loop, graph.blocks[address], state, out)
            for target, states in out.waiting.items():
                is_inside = target in loop.blocks and target != loop.head
                for state in states:
                    (frontier if is_inside else done).add(target, state)
        return done

    def run_loop(self, graph: Graph, loop: Loop, entering: Frontier) -> Frontier:
        return loops.run(self, graph, loop, entering)

    def _run_block(
        self, graph: Graph, loop: Loop, block: Block, state: State, out: Frontier
    ) -> None:
        if not (known := self.code.blocks.get(block)):
            known = self.code.blocks[block] = self.code.cycles.block(block), translate(block)
        _charge(state.recent, known[0])
        self.steps += len(block.code) + _BLOCK_STEPS
        if self.steps > self.most_steps + self.overtime * (not self.is_strict):
            raise Exhausted(self.site(block.start), Cause.OTHER)
        registers = state.registers
        for step in known[1]:
            step(self, state, registers)
        pc, op = block.code[-1]
        if op.name in HOLDS:
            self._branch(loop, block, state, out)
        elif op.name == "jal":
            if op.rd or not block.successors:
                self._call(state, block, pc + op.immediate, out)
            else:
                out.add(pc + op.immediate, self._take(state, block, pc + op.immediate, True))
        elif op.name == "jalr":
            self._jump(graph, block, state, out)
        elif op.csr == Csr.MSTATUS:
            for each in self.meters.access_status(state, op, self.site(pc)):
                out.add(block.end, self._take(each, block, block.end, False))
        elif block.successors:
            out.add(block.end, self._take(state, block, block.end, False))
        elif op.name in ("ecall", "ebreak") or not pc:
            self.meters.exit(state)
        elif op.name != "mret" or pc >= self.image.libraries.start:
            why = (
                "it runs code outside ROM"
                if pc not in self.image.rom
                else "it meets an instruction that has no time"
            )
            self.give_up(state, self.unbounded(Cause.OTHER, pc, why))
            state.registers[SP] = self.frames[-1].sp
            out.add(RETURNED, self.skip(state))
        else:  # the end of a switch
            out.add(RETURNED, state)

    def _take(self, state: State, block: Block, target: int, is_taken: bool) -> State:
        if not (cost := self.code.edges.get(key := (block, target, is_taken))):
            cost = self.code.edges[key] = self.code.cycles.edge(block, target, is_taken)
        if cost.cycles or cost.fetches:
            _charge(state.recent, cost)
        self.edges.add((block.code[-1][0], target))
        return state

    def _branch(self, loop: Loop, block: Block, state: State, out: Frontier) -> None:
        op = block.code[-1][1]
        left, right = state.registers[op.rs1], state.registers[op.rs2]
        if isinstance(left, int) and isinstance(right, int):
            is_taken = HOLDS[op.name](left, right)
            target = block.successors[is_taken]
            out.add(target, self._take(state, block, target, is_taken))
            return
        holds = state.facts.decide(Test(op.name, left, right))
        ways = [(True, state.copy()), (False, state)] if holds is None else [(holds, state)]
        self.steps += loops.FORK_STEPS * (holds is None)
        for is_taken, each in ways:
            test = Test(op.name if is_taken else OPPOSITE[op.name], left, right)
            if each.facts.assume(test, self.counters):
                target = block.successors[is_taken]
                if test.name == "beq" and target not in loop.blocks:
                    _name_by_limit(each.registers, op, loop)
                out.add(target, self._take(each, block, target, is_taken))

    def _jump(self, graph: Graph, block: Block, state: State, out: Frontier) -> None:
        pc, op = block.code[-1]
        frame, address = self.frames[-1], add(state.registers[op.rs1], op.immediate % WORD)
        if not op.rd and (op.rs1 == RA or address in (_RETURN_ADDRESS, frame.returns_to)):
            self.edges.add((pc, frame.returns_to))
            out.add(RETURNED, state)
            return
        targets = state.facts.choices(address)
        if targets is None and (op.rd or not self.image.jump_tables(pc)):
            targets = self.callees.reachable_by_pointer(pc)
        if targets is None:
            self._jump_anywhere(block, op, state, out)
            return
        function = self.image.symbols.extent(pc)
        inner = (
            set()
            if op.rd
            else {e for e in targets if e in function[1:] or self.image.name(e).endswith(".cold")}
        )
        if inner:  # the rest lie past the end of a table whose index the compiler did not check
            targets = frozenset(e for e in targets if e in inner or self.image.is_function(e))
        if not inner <= set(block.successors):
            self.code.graphs.add_targets(graph.entry, pc, inner)
            raise _NewTargets
        for target in sorted(targets):
            each = state.copy()
            self.steps += loops.FORK_STEPS * (len(targets) > 1)
            if target in inner:
                out.add(target, self._take(each, block, target, True))
            elif target:  # a call of NULL is a fault
                self._call(each, block, target & -2, out)

    def _jump_anywhere(self, block: Block, op: Instruction, state: State, out: Frontier) -> None:
        why = f"a {'call' if op.rd else 'jump'} through a pointer could go anywhere"
        advice = "take the pointer from a const table, with an index that is checked"
        self.give_up(state, self.unbounded(Cause.POINTER, block.code[-1][0], why, advice))
        if not op.rd:
            state.registers[SP] = self.frames[-1].sp
        out.add(block.end if op.rd else RETURNED, self.skip(state))


def _name_by_limit(registers: list[Value], op: Instruction, loop: Loop) -> None:
    """A counter that leaves its loop at a limit takes the limit's value, which is the same in every
    round. Compilers go on with either register."""
    for counter, limit in ((op.rs1, op.rs2), (op.rs2, op.rs1)):
        if counter in loop.written and limit not in loop.written:
            registers[counter] = registers[limit]


def _charge(tally: Tally, cost: Cost) -> None:
    tally.cycles += cost.cycles
    tally.path = (tally.path, cost.parts, 1)
    if cost.fetches:
        tally.count(FETCHES, cost.fetches)
