"""The waits and the locks that an application's code can come to, whether or not a run did."""

from collections import deque
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from smartos.analysis.binary import known_calls
from smartos.analysis.binary.disassembly import Code, Function, constants
from smartos.analysis.binary.polling import polls
from smartos.program import api, elf, names
from smartos.program.api import Action
from smartos.program.names import Symbol


class Take(NamedTuple):
    """A call that can take a lock."""

    call: str  # as the application names it
    what: str  # a kind of lock, or CONSOLE, HEAP, CRITICAL or TASK_LOCK
    address: int | None  # of the lock, where the code shows it
    by_pointer: bool


@dataclass
class Reach:
    """What one task or handler can do."""

    waits: dict[str, None] = field(default_factory=dict)  # each continues the task's name
    polls: list[str] = field(default_factory=list)  # the application's functions that poll
    takes: list[Take] = field(default_factory=list)


class _Step(NamedTuple):
    """A function that the search has come to, and how."""

    function: Function
    called: str  # the first function on the way that is not the application's
    pointer_in: str  # the first function on the way that calls a pointer
    argument: int | None = None  # the lock, for a call that takes one


class CallGraph:
    """A call through a pointer may go to any function whose address the application takes."""

    def __init__(self, program: elf.Program, routines: Collection[int]) -> None:
        """Only the kernel calls the `routines`: tasks, handlers, start-up code and fault hooks."""
        self.code, self._program, self._routines = Code(program), program, routines
        self._libraries = names.address(program, Symbol.LIBRARIES_START)
        self._application = names.address(program, Symbol.APPLICATION_START)
        self._readers = [each.address for each in self.doing(Action.READ_PINS)]

    def doing(self, action: Action) -> list[Function]:
        """The linked calls of the kernel's API that do this."""
        return self._in_kernel([each.name for each in api.load().doing(action)])

    def internal(self, symbol: Symbol) -> list[Function]:
        """That function of the kernel's, if it is linked."""
        return self._in_kernel(names.spellings(symbol))

    def _in_kernel(self, wanted: Collection[str]) -> list[Function]:
        return [e for e in self.code.functions if e.name in wanted and e.address < self._libraries]

    def _is_own(self, function: Function) -> bool:
        return function.address >= self._application

    @cached_property
    def _targets(self) -> list[Function]:
        """The functions whose addresses the application takes. A number that happens to equal an
        address counts too: the file does not tell them apart."""
        start, segments = names.address(self._program, Symbol.BANKS), self._program.segments
        private = ("_", *names.INTERNAL_PREFIXES)
        data = [each.data[max(start - each.address, 0) :] for each in segments]
        formed = set().union(*(constants(e) for e in self.code.functions if self._is_own(e)))
        return [
            each
            for each in self.code.functions
            if each.address not in self._routines
            and (self._is_own(each) or (each.is_global and not each.name.startswith(private)))
            and (
                each.address in formed or any(each.address.to_bytes(4, "little") in e for e in data)
            )
        ]

    def reach(self, entry: int | None) -> Reach:
        """What can follow an entry point. With None, that of a task that was created at run time,
        whose entry is a pointer."""
        if entry is None:
            todo = deque(_Step(e, "", "createTask") for e in self._targets if self._is_own(e))
        else:
            todo = deque([_Step(self.code.at(entry), "", "")])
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
        function, own = step.function, self._is_own(step.function)
        called = "" if own else step.called or function.name.removeprefix("__wrap_")
        how = f"can call, through a pointer in {step.pointer_in}," if step.pointer_in else "calls"
        locks = known_calls.locks()
        if not own and (what := known_calls.takes(function.name)) is not None:
            if what and not known_calls.TO_STRING.fullmatch(called):
                found.takes.append(Take(called, what, None, bool(step.pointer_in)))
            if known_calls.writes_a_stream(function.name):  # the stream may be the application's
                yield from self._pointed_at(step, called, only_own=True)
        elif not own and function.name in locks:
            what = locks[function.name]
            found.takes.append(Take(called, what, step.argument, bool(step.pointer_in)))
        elif not own and (reason := self._reason(function, called)):
            found.waits[f"{how} {reason}"] = None
        else:
            if own and polls(function, self._readers):
                found.polls.append(function.name)
            for call in self.code.calls(function):
                argument = call.argument if call.callee.name in locks else None
                yield _Step(call.callee, called, step.pointer_in, argument)
            if self.code.calls_a_pointer(function):
                yield from self._pointed_at(step, called, only_own=not own)
                # A stream may be `stdin`, whose function only the kernel's data names.
                yield from (
                    _Step(e, called, step.pointer_in) for e in self.internal(Symbol.STDIN_GET)
                )

    def _pointed_at(self, step: _Step, called: str, only_own: bool) -> Iterator[_Step]:
        place = step.pointer_in or called or step.function.name
        return (_Step(e, "", place) for e in self._targets if self._is_own(e) or not only_own)

    def _reason(self, function: Function, called: str) -> str:
        """Why a function of the kernel or of a library is outside the model, if it is."""
        name = function.name
        if known_calls.WIDE_ATOMIC.fullmatch(name):
            return f"a {'64-bit' if name[-1] == '8' else 'wide'} atomic, which can wait for a lock"
        # A library's reader can be reading a string, unless the application calls it by name.
        reasons = known_calls.unmodelled()
        if name in reasons and (name == called or function.address < self._libraries):
            return f"{name}, {reasons[name]}"
        unknown = function.address < self._libraries and self.code.calls_a_pointer(function)
        if name in names.spellings(Symbol.SWITCH) or polls(function) or unknown:
            return f"{called}, which can wait"
        return ""
