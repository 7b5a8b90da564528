"""The waits, locks and interrupts that a task's code can come to, whether or not a run did."""

from collections import deque
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from smartos.analysis.binary import known_calls, polling
from smartos.analysis.binary.disassembly import Code, Function, Statement, constants
from smartos.analysis.binary.loops import fixed_stores, loops, recursion
from smartos.analysis.binary.polling import Poll
from smartos.program import api, elf, names
from smartos.program.api import Action
from smartos.program.names import Symbol
from smartos.program.riscv import MSTATUS_MIE, Csr


class Take(NamedTuple):
    """A call that can take a lock, or raise an interrupt."""

    call: str  # as the application names it
    what: str  # a kind of lock, or one of those in known_calls
    argument: int | None  # the lock or the core, where the code shows it
    by_pointer: bool
    site: int


@dataclass
class Reach:
    """What one task or handler can do. A *site* is the address, in the application's own code, of
    the instruction or of the call that leads to it."""

    # Each continues a sentence that starts with the task's name, and has its site.
    unmodelled: dict[str, int] = field(default_factory=dict)
    sleeps: dict[str, int] = field(default_factory=dict)  # the application's functions that do
    polls: dict[Poll, int] = field(default_factory=dict)
    takes: list[Take] = field(default_factory=list)
    functions: set[Function] = field(default_factory=set)  # all that the search went into


class _Step(NamedTuple):
    """A function that the search has come to, and how."""

    function: Function
    called: str  # the first function on the way that is not the application's
    pointer_in: str  # the first function on the way that calls a pointer
    site: int
    argument: int | None = None  # the first, for a call that takes a lock or raises an interrupt


class CallGraph:
    """A call through a pointer may go to any function whose address the application takes."""

    def __init__(self, program: elf.Program, routines: Collection[int]) -> None:
        """Only the kernel calls the `routines`: tasks, handlers, start-up code and fault hooks."""
        self.code, self._program, self._routines = Code(program), program, routines
        self._libraries = names.address(program, Symbol.LIBRARIES_START)
        self._application = names.address(program, Symbol.APPLICATION_START)
        self._reaches: dict[int | None, Reach] = {}
        self._polls: dict[Function, list[Poll]] = {}
        self._stores: dict[Function, set[int]] = {}
        self._callees: dict[Function, set[Function]] = {}

    def doing(self, action: Action) -> list[Function]:
        """The linked calls of the kernel's API that do this."""
        return self._in_kernel([each.name for each in api.load().doing(action)])

    def internal(self, symbol: Symbol) -> list[Function]:
        """That function of the kernel's, if it is linked."""
        return self._in_kernel(names.spellings(symbol))

    def _in_kernel(self, wanted: Collection[str]) -> list[Function]:
        return [e for e in self.code.functions if e.name in wanted and self.is_kernel(e)]

    def is_kernel(self, function: Function) -> bool:
        return function.address < self._libraries

    def is_own(self, function: Function) -> bool:
        """The application's."""
        return function.address >= self._application

    # For the search of a loop's iterations

    def skipped(self, function: Function) -> int | None:
        """The kernel's calls that are accounted for by name, and the compiler's arithmetic."""
        if self.is_own(function):
            return None
        if self.is_kernel(function) and known_calls.is_accounted_for(function.name):
            return 1  # its object, or an index
        return known_calls.arithmetic_words(function.name)

    def ends_the_run(self, function: Function) -> bool:
        return not self.is_own(function) and known_calls.exits(function.name)

    def pointer_targets(self) -> list[Function]:
        return self._targets

    @cached_property
    def _targets(self) -> list[Function]:
        """The functions whose addresses the application takes. A number that happens to equal an
        address counts too: the file does not tell them apart."""
        start, segments = names.address(self._program, Symbol.BANKS), self._program.segments
        private = ("_", *names.INTERNAL_PREFIXES)
        data = [each.data[max(start - each.address, 0) :] for each in segments]
        formed = set().union(*(constants(e) for e in self.code.functions if self.is_own(e)))
        return [
            each
            for each in self.code.functions
            if each.address not in self._routines
            and (self.is_own(each) or (each.is_global and not each.name.startswith(private)))
            and (
                each.address in formed or any(each.address.to_bytes(4, "little") in e for e in data)
            )
        ]

    def polls(self, function: Function) -> list[Poll]:
        """One for each of its loops. The libraries only compute, but for their atomics."""
        if function not in self._polls:
            is_library = not self.is_own(function) and not self.is_kernel(function)
            plain = is_library and not any(
                e.op.name.startswith(("sc.", "amocas")) for e in function.code.values()
            )
            found = [] if plain else loops(self.code, function)
            if self.is_own(function):
                # A cycle of calls belongs to its first function in the file.
                later = (e for e in self._own_callees(function) if e.address >= function.address)
                cycle = [each for each in later if function in self._own_callees(each)]
                found += filter(None, [recursion(self.code, function, cycle)])
            self._polls[function] = [polling.examine(self, each) for each in found]
        return self._polls[function]

    def can_write(self, reach: Reach, word: int) -> bool:
        """Whether the application's code there has a store to this word, by its fixed address."""
        for each in filter(self.is_own, reach.functions - self._stores.keys()):
            self._stores[each] = fixed_stores(self.code, each)
        return any(word in self._stores.get(each, ()) for each in reach.functions)

    def _own_callees(self, function: Function) -> set[Function]:
        """It, and all of the application's that it can come to by direct calls."""
        if function not in self._callees:
            found, todo = {function}, [function]
            while todo:
                new = self._direct[todo.pop()] - found
                found |= new
                todo += new
            self._callees[function] = found
        return self._callees[function]

    @cached_property
    def _direct(self) -> dict[Function, set[Function]]:
        own = set(filter(self.is_own, self.code.functions))
        return {each: own & {call.callee for call in self.code.calls(each)} for each in own}

    # The search from an entry point

    def reach(self, entry: int | None) -> Reach:
        """What can follow an entry point. With None, that of a task that was created at run time,
        whose entry is a pointer."""
        if entry not in self._reaches:
            self._reaches[entry] = self._search(entry)
        return self._reaches[entry]

    def _search(self, entry: int | None) -> Reach:
        if entry is None:
            own = filter(self.is_own, self._targets)
            todo = deque(_Step(each, "", "createTask", each.address) for each in own)
        else:
            todo = deque([_Step(self.code.at(entry), "", "", entry)])
        found, seen = Reach(), set()
        while todo:
            step = todo.popleft()
            if (key := (step.function, step.called, step.argument)) not in seen:
                seen.add(key)
                # Direct calls first, so that a pointer is blamed only where it has to be.
                following = list(self._visit(step, found))
                todo.extendleft(each for each in reversed(following) if not each.pointer_in)
                todo.extend(each for each in following if each.pointer_in)
        return found

    def _visit(self, step: _Step, found: Reach) -> Iterator[_Step]:
        function, own = step.function, self.is_own(step.function)
        called = "" if own else step.called or function.name.removeprefix("__wrap_")
        step = step._replace(called=called)
        if not own and (what := known_calls.takes(function.name)) is not None:
            if what and not known_calls.TO_STRING.fullmatch(called):
                take = Take(called, what, step.argument, bool(step.pointer_in), step.site)
                found.takes.append(take)
            if known_calls.writes_a_stream(function.name):  # the stream may be the application's
                yield from self._pointed_at(step, only_own=True)
        elif not own and (reason := self._reason(function, called)):
            how = (
                f"can call, through a pointer in {step.pointer_in}," if step.pointer_in else "calls"
            )
            found.unmodelled.setdefault(f"{how} {reason}", step.site)
        else:
            self._note_code(step, found)
            for call in self.code.calls(function):
                argument = call.argument if known_calls.has_target(call.callee.name) else None
                site = call.address if own else step.site
                yield _Step(call.callee, called, step.pointer_in, site, argument)
            if pointers := self.code.pointer_calls(function):
                step = step._replace(site=pointers[0].address) if own else step
                yield from self._pointed_at(step, only_own=not own)
                # A stream may be `stdin`, whose function only the kernel's data names.
                for each in self.internal(Symbol.STDIN_GET):
                    yield _Step(each, called, step.pointer_in, step.site)

    def _note_code(self, step: _Step, found: Reach) -> None:
        """What a function does without a call."""
        function, own = step.function, self.is_own(step.function)
        found.functions.add(function)
        for poll in self.polls(function):
            if poll.reads:
                found.polls.setdefault(poll, poll.loop.site if own else step.site)
        if own and (sleep := polling.sleeps(function)):
            found.sleeps.setdefault(function.name, sleep.address)
        for each in filter(_may_mask, function.code.values()) if own else ():
            text = "can mask interrupts by writing a CSR, which is not timed: use enterCritical"
            found.unmodelled.setdefault(text, each.address)

    def _pointed_at(self, step: _Step, only_own: bool) -> Iterator[_Step]:
        place = step.pointer_in or step.called or step.function.name
        targets = (each for each in self._targets if self.is_own(each) or not only_own)
        return (_Step(each, "", place, step.site) for each in targets)

    def _reason(self, function: Function, called: str) -> str:
        """Why a function of the kernel or of a library is outside the model, if it is."""
        name, reasons = function.name, known_calls.unmodelled()
        if known_calls.WIDE_ATOMIC.fullmatch(name):
            return f"a {'64-bit' if name[-1] == '8' else 'wide'} atomic, which can wait for a lock"
        if name == "longjmp":
            return "longjmp, which can make a loop that the analysis does not see"
        # A library's reader can be reading a string, unless the application calls it by name.
        if name in reasons and (name == called or self.is_kernel(function)):
            return f"{name}, {reasons[name]}"
        unknown = self.is_kernel(function) and self.code.pointer_calls(function)
        if name in names.spellings(Symbol.SWITCH) or unknown or polling.sleeps(function):
            return f"{called}, which can wait"
        return (
            f"{called}, which can wait" if any(e.only_waits for e in self.polls(function)) else ""
        )


def _may_mask(each: Statement) -> bool:
    """Whether it can clear `mstatus.MIE`, or a bit of `mie`."""
    op = each.op
    if op.csr not in (Csr.MSTATUS, Csr.MIE) or op.name.startswith("csrrs"):
        return False
    if op.name == "csrrci":
        return bool(op.immediate & MSTATUS_MIE or (op.csr == Csr.MIE and op.immediate))
    return op.name != "csrrc" or op.rs1 != 0
