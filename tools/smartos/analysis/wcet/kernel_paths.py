"""The kernel's own code, for a run that enters all of it.

It leaves out what the response-time analysis charges by itself. So a wait for a lock or for another
core is over at once, a switch ends when it has loaded a task, and a timer that expires on the way
does nothing. A loop with no counter walks a list, and so goes round at most once for each task,
timer or message that can be on it.
"""

from collections.abc import Mapping
from dataclasses import replace

from smartos.analysis.wcet import kernel_words, library
from smartos.analysis.wcet.executor import Code, Executor, Frame
from smartos.analysis.wcet.graph import Graph, Loop
from smartos.analysis.wcet.kernel_pointers import KernelPointers
from smartos.analysis.wcet.memory import STACK_TOP, TASK, Memory
from smartos.analysis.wcet.ranges import MASK, between
from smartos.analysis.wcet.results import MEMORY, STACK, Call, Entry, Timeout
from smartos.analysis.wcet.sharing import View, Words
from smartos.analysis.wcet.state import State
from smartos.analysis.wcet.values import Value, add, unknown
from smartos.analysis.wcet.variables import Variables
from smartos.program import names, roles
from smartos.program.names import Symbol
from smartos.program.riscv import A0
from smartos.program.roles import Member

_EFFORT = 100_000
_DRIVER_EFFORT = (
    25_000  # its loops that wait for a device would use up any, and still have no bound
)
_CALLERS_FRAMES = between(0, 1 << 20)  # above the stack pointer
_MOST_RECURSION = 1  # an update of a priority may start once more, for a task that has just woken


class KernelPath:
    """The `Callees` of one such run. `waiters` is the most tasks in the queue of the call's object,
    besides the caller. A list's length is None if tasks or mailboxes are made at run time."""

    def __init__(
        self,
        code: Code,
        pointers: KernelPointers,
        entry: Entry,
        call: Call | None,
        waiters: int | None,
        timers: int | None = None,
    ) -> None:
        self._code, self._pointers, self._entry, self._call = code, pointers, entry, call
        self._image = image = code.image
        self._core = names.address(image.program, Symbol.CORE, entry.core)
        tasks, linked = image.kernel.declared_tasks, image.program.symbols
        own = sum(each.core == entry.core for each in tasks)
        is_static = "createTask" not in linked and "createTimer" not in linked
        self._ready = own + 1 if is_static else None  # with the task for deferred work
        timers = own if timers is None else timers
        self._timers = timers + ("setTimeSlice" in linked) if is_static else None
        self._kind = call.api.object if call else None
        self._object = call.arguments[0] if call and self._kind else None
        if waiters is None and self._kind and self._kind.name == "timer":
            waiters = 1  # its own task
        self._waiters = len(tasks) if waiters is None and is_static else waiters

    def start(self, fixed: Mapping[int, Words]) -> tuple[Executor, State]:
        memory = Memory(self._image, Variables([]), fixed, self._entry, View({}, frozenset()))
        memory.slave_of_pointer = self._slave_of_pointer
        memory.known[self._own(Member.CORE)] = self._core
        if paused := self._image.program.symbols.get(roles.PAUSED_CORES):
            memory.known[paused] = 0
        run = Executor(self._code, self._entry, memory, self, _EFFORT)
        if self._call and self._call.api.header.startswith("dev/"):
            run.effort, run.most_steps = _DRIVER_EFFORT, 4 * _DRIVER_EFFORT
        run.meters.starts_masked = self._entry.is_handler or None
        state = run.first_state()
        if self._call:
            self._pass_arguments(self._call, memory, state)
        return run, state

    def _offset(self, member: Member) -> int:
        return member.offset(self._image.kernel)

    def _own(self, member: Member) -> Value:
        return add(TASK.value, self._offset(member))

    def _pass_arguments(self, call: Call, memory: Memory, state: State) -> None:
        for number, word in enumerate(call.arguments, A0):
            state.registers[number] = state.registers[number] if word is None else word
        for number in call.on_stack:
            state.registers[A0 + number] = add(STACK_TOP.value, unknown(_CALLERS_FRAMES))
        if call.api.name in roles.COPY_A_MESSAGE:  # whose slow paths keep that in the task
            memory.known[self._own(Member.BUFFER)] = state.registers[A0 + 3]
        kind, time = self._kind, call.api.time
        if time is not None and time < 7 and call.timeout in (Timeout.TRY, Timeout.FOREVER):
            word = MASK * (call.timeout is Timeout.FOREVER)
            state.registers[A0 + time : A0 + time + 2] = [word, word]
            if kind and kind.name == "mailbox":  # whose slow paths keep the time in the task
                when = self._own(Member.TIMEOUT)
                memory.known |= {when: word, add(when, 4): word}
        if kind and kind.queue in ("queue", "waiters") and self._object and self._waiters in (0, 1):
            queue = self._image.kernel.layouts.member(f"{kind.type}.{kind.queue}").offset
            first = self._object + queue + self._offset(Member.FIRST_WAITER)
            if self._waiters:
                zeros = [Member.NEXT] + [Member.TIMED] * (not call.meets_timeouts)
                memory.short_lists[first] = [self._offset(each) for each in zeros]
            else:
                memory.known[first] = 0

    def _mailbox(self, member: Member) -> int | None:
        is_mailbox = self._kind and self._kind.name == "mailbox"
        return kernel_words.of_mailbox(self._image, self._object if is_mailbox else None, member)

    def _slave_of_pointer(self, pc: int) -> str:
        name = self._image.name(pc)
        return (
            STACK
            if self._ready
            and (roles.ON_OWN_TIMERS.fullmatch(name) or roles.ON_OWN_READY_LIST.fullmatch(name))
            else MEMORY
        )

    def _rounds(self, graph: Graph, loop: Loop) -> int | None:
        name = self._image.name(graph.entry)
        if name.startswith(Symbol.AWAIT_PREFIX.value):
            return 0
        if roles.ON_OWN_TIMERS.fullmatch(name) or roles.ON_OWN_READY_LIST.fullmatch(name):
            return self._timers if roles.ON_OWN_TIMERS.fullmatch(name) else self._ready
        if not self._pointers.file(graph.entry) and not _follows_links(graph, loop):
            return None  # a driver's loop over data, or the library's
        if roles.WALKS_RESOURCES.fullmatch(name):
            return kernel_words.resources(self._image)
        limits = [self._waiters]
        limits += [self._ready] * bool(roles.WALKS_A_READY_LIST.fullmatch(name))
        limits += (
            [self._mailbox(Member.MAILBOX_CAPACITY)] if roles.WALKS_MESSAGES.fullmatch(name) else []
        )
        return None if None in limits else max(each or 0 for each in limits)

    def assumed_rounds(self, graph: Graph, loop: Loop) -> int | None:
        return self._rounds(graph, loop) if graph.entry in self._image.kernel.code else None

    def recursion(self, run: Executor, state: State, frame: Frame) -> list[State] | None:
        depth = sum(each.entry == frame.entry for each in run.frames)
        return [] if depth > _MOST_RECURSION else None

    def reachable_by_pointer(self, site: int) -> frozenset[int] | None:
        found, file = self._pointers.targets(site), self._pointers.file
        service = {
            each for each in found or () if roles.OF_EACH_KIND.fullmatch(self._image.name(each))
        }
        if found and self._kind and self._kind.queue == "waiters":
            return found - {each for each in service if file(each) != file(self._entry.address)}
        return found

    def call(self, run: Executor, state: State, frame: Frame) -> list[State] | None:
        name = self._image.name(frame.entry)
        if roles.SWITCHES.fullmatch(name):
            return run.enter(state, frame, keeps_stack=False)
        if (
            run.frames
            and roles.EXPIRIES.fullmatch(name)
            and roles.ON_OWN_TIMERS.fullmatch(self._image.name(frame.site))
        ):
            return [run.skip(state)]
        if name == Symbol.LOCK_WAIT.value:
            return self._grant(run, state, frame)
        if roles.AFTER_A_LOST_TICKET.fullmatch(name) or (
            roles.SORTS_TIMERS.fullmatch(name) and self._timers in (0, 1)
        ):
            return []
        has_requests = self._kind and self._kind.queue == "waiters"
        if has_requests and self._waiters in (0, 1) and roles.FOR_SEVERAL_REQUESTS.fullmatch(name):
            return []
        is_copy = name == "memcpy" and self._pointers.file(frame.site) == "mailbox.c"
        if (
            is_copy
            and state.registers[A0 + 2] != (most := self._mailbox(Member.MESSAGE_BYTES))
            and most
        ):
            state.registers[A0 + 2] = unknown(between(0, most))
        results = library.call(run, state, frame)
        if is_copy and results is None and len(frame.limits) == 3:
            return _copy(run, state, frame)
        if results is None and not frame.limits and frame.entry in self._image.kernel.code:
            graph = self._code.graphs.at(frame.entry)
            is_own = roles.ON_OWN_TIMERS.fullmatch(name) or roles.ON_OWN_READY_LIST.fullmatch(name)
            walks = (each for each in graph.loops if is_own or not _has_counter(graph, each))
            limits = {each.head: self._rounds(graph, each) for each in walks}
            frame.limits = {head: each for head, each in limits.items() if each is not None}
        return results

    def _grant(self, run: Executor, state: State, frame: Frame) -> list[State]:
        """The lock serves the caller's ticket. One more round lets interrupts in, if it asks."""
        lock, ticket = state.registers[A0 : A0 + 2]
        serving = add(lock, self._offset(Member.SERVING))
        awaited = self._core + self._offset(Member.AWAITED_LOCK)
        frame.limits = {each.head: 1 for each in self._code.graphs.at(frame.entry).loops}
        before = run.memory.known
        run.memory.known = before | {serving: ticket, awaited: unknown(between(1, MASK))}
        try:
            return run.enter(state, frame)
        finally:
            run.memory.known = before


def _copy(run: Executor, state: State, frame: Frame) -> list[State]:
    """`memcpy` goes by words between a few bytes at each end, or else by bytes alone."""
    start, words, rest = sorted(frame.limits)
    cases = {rest: min(frame.limits[rest], 2)}, {start: 0, words: 0}
    frames = (replace(frame, limits={**frame.limits, **each}) for each in cases)
    return [result for each in frames for result in run.enter(state, each)]


def _follows_links(graph: Graph, loop: Loop) -> bool:
    """Whether the loop loads a register from where that register points."""
    code = [op for each in loop.blocks for _, op in graph.blocks[each].code]
    copies = {(op.rd, op.rs2) for op in code if op.name == "add" and not op.rs1}
    links = (op for op in code if op.name == "lw" and not op.immediate)
    return any(op.rd == op.rs1 or (op.rs1, op.rd) in copies for op in links)


def _has_counter(graph: Graph, loop: Loop) -> bool:
    """Whether it tests a register that it only ever adds a constant to."""
    blocks = [graph.blocks[each] for each in loop.blocks]
    code = [op for each in blocks for _, op in each.code]
    is_step = {op: op.name == "addi" and op.rd == op.rs1 for op in code if op.rd}
    stepped = {op.rd for op in is_step} - {op.rd for op, steps in is_step.items() if not steps}
    exits = [each.code[-1][1] for each in blocks if not loop.blocks.issuperset(each.successors)]
    return any(op.rs1 in stepped or op.rs2 in stepped for op in exits)
