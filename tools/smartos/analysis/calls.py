"""The waits and the locks that an application's code can come to, whether or not a run did."""

import re
from collections import deque
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from smartos.analysis.code import Code, Function, constants, polls
from smartos.analysis.model import MUTEX, RESOURCE, SPINLOCK
from smartos.program import elf

_WAITS = (
    *("sleepFor", "sleepUntil", "yield", "joinTaskUntil", "takeSemaphore", "waitEvent"),
    *("waitCondition", "waitConditionUntil", "uartReadUntil", "waitInputUntil", "dmaCopy"),
    *("getchar", "fgetc", "fgets", "scanf", "fread", "getc", "gets", "fscanf", "vscanf", "vfscanf"),
)
_OBJECTS = (
    *("sendUntil", "receiveUntil", "giveSemaphore", "takeSemaphoreUntil", "setEvent"),
    *("notifyEvent", "waitEventUntil", "waitEventFor", "clearEvent", "checkEvent"),
    *("signalCondition", "broadcastCondition"),
)
# These only give a better reason: a function that is not listed is searched for a wait.
UNMODELLED = (
    dict.fromkeys(_WAITS, "which waits")
    | dict.fromkeys(_OBJECTS, "which can wait for the object or for its lock")
    | dict.fromkeys(("printfx", "vprintfx", "uartWrite"), "which waits for room in the UART")
    | dict.fromkeys(("mutex_lock_until", "getResourceUntil"), "a wait with a timeout")
    | {"createTask": "which adds a task", "setPriority": "which changes its priority"}
    | {"initResource": "which changes a ceiling"}
)
LOCKS = {"mutex_lock": MUTEX, "getResource": RESOURCE, "spinlock_lock": SPINLOCK}
CONSOLE, HEAP, CRITICAL, INFO = "console", "heap", "enterCritical", "getTaskInfo"

# The search ends at these, whose waits are modelled. Each has what it takes, if anything.
_STREAM_WRITERS = re.compile(r"__wrap_(vfprintf|puts|fputs|fwrite)|f?putc|putchar")
_MODELLED = {
    _STREAM_WRITERS: CONSOLE,
    re.compile(r"(mutex|spinlock)_lock_printfx"): CONSOLE,
    re.compile(r"__retarget_lock_(try_)?acquire\w*"): HEAP,
    re.compile(CRITICAL): CRITICAL,
    re.compile(INFO): INFO,
    re.compile(r"(mutex|spinlock)_unlock\w*|releaseResource|__retarget_lock_release\w*"): "",
    re.compile(r"__cxa_guard_\w+|burnFor|os_exit|_?exit"): "",
}
_WIDE_ATOMIC = re.compile(r"__atomic_(\w+_8|load|store|exchange|compare_exchange)")
_TO_STRING = re.compile(r"v?(s|sn|as)printf")


class Take(NamedTuple):
    """A call that can take a lock."""

    call: str  # as the application names it
    what: str  # a kind of lock, or CONSOLE, HEAP, CRITICAL or INFO
    address: int | None  # of the lock, where the code shows it
    by_pointer: bool


@dataclass
class Reach:
    """What one task or handler can do."""

    waits: dict[str, None] = field(default_factory=dict)  # each says what, after the task's name
    polls: list[str] = field(default_factory=list)  # the functions of its own that do
    takes: list[Take] = field(default_factory=list)


class _Step(NamedTuple):
    function: Function
    called: str  # the first function on the way that is not the application's
    pointer_in: str  # the first that calls a pointer
    argument: int | None = None


class CallGraph:
    """A call through a pointer may go to any function whose address the application takes."""

    def __init__(self, program: elf.Program, routines: Collection[int]) -> None:
        """Only the kernel calls the `routines`: tasks, handlers, start-up code and fault hooks."""
        self.code, self._program, self._routines = Code(program), program, routines
        self._libraries = program.symbols["os_libraries_start"]
        self._application = program.symbols["os_application_start"]
        self._readers = [e.address for n in ("readInputs", "takeInputEdges") for e in self.named(n)]

    def named(self, name: str) -> list[Function]:
        """The kernel's."""
        return [e for e in self.code.functions if e.name == name and e.address < self._libraries]

    def _is_own(self, function: Function) -> bool:
        return function.address >= self._application

    @cached_property
    def _targets(self) -> list[Function]:
        """A number that happens to equal an address counts too: the file does not tell."""
        symbols, segments = self._program.symbols, self._program.segments
        data = [each.data[max(symbols["os_banks"] - each.address, 0) :] for each in segments]
        formed = set().union(*(constants(e) for e in self.code.functions if self._is_own(e)))
        return [
            each
            for each in self.code.functions
            if each.address not in self._routines
            and (self._is_own(each) or (each.is_global and not re.match("_|os_|arch_", each.name)))
            and (
                each.address in formed or any(each.address.to_bytes(4, "little") in e for e in data)
            )
        ]

    def reach(self, entry: int | None) -> Reach:
        """With no entry, of a task that was created at run time, and so from a pointer."""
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
        modelled = [what for names, what in _MODELLED.items() if names.fullmatch(function.name)]
        if not own and modelled:
            if modelled[0] and not _TO_STRING.fullmatch(called):
                found.takes.append(Take(called, modelled[0], None, bool(step.pointer_in)))
            if _STREAM_WRITERS.fullmatch(function.name):  # the stream may be the application's
                yield from self._pointed_at(step, called, only_own=True)
        elif not own and function.name in LOCKS:
            what = LOCKS[function.name]
            found.takes.append(Take(called, what, step.argument, bool(step.pointer_in)))
        elif not own and (reason := self._reason(function, called)):
            found.waits[f"{how} {reason}"] = None
        else:
            if own and polls(function, self._readers):
                found.polls.append(function.name)
            for call in self.code.calls(function):
                argument = call.argument if call.callee.name in LOCKS else None
                yield _Step(call.callee, called, step.pointer_in, argument)
            if self.code.calls_a_pointer(function):
                yield from self._pointed_at(step, called, only_own=not own)
                # A stream may be `stdin`, whose function only the kernel's data names.
                yield from (_Step(e, called, step.pointer_in) for e in self.named("get"))

    def _pointed_at(self, step: _Step, called: str, only_own: bool) -> Iterator[_Step]:
        place = step.pointer_in or called or step.function.name
        return (_Step(e, "", place) for e in self._targets if self._is_own(e) or not only_own)

    def _reason(self, function: Function, called: str) -> str:
        """Why a function of the kernel or of a library is outside the model, if it is."""
        name = function.name
        if _WIDE_ATOMIC.fullmatch(name):
            return f"a {'64-bit' if name[-1] == '8' else 'wide'} atomic, which can wait for a lock"
        # A library's reader can be reading a string, unless the application calls it by name.
        if name in UNMODELLED and (name == called or function.address < self._libraries):
            return f"{name}, {UNMODELLED[name]}"
        unknown = function.address < self._libraries and self.code.calls_a_pointer(function)
        if name == "arch_switch" or polls(function) or unknown:
            return f"{called}, which can wait"
        return ""
