"""Where the kernel shows what it does: addresses and offsets, all from the program's ELF file."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from elftools.elf.elffile import ELFFile

from smartos.program import elf
from smartos.program.layout import Layouts, Record
from smartos.program.memory import Memory
from smartos.program.symbols import Symbols
from smartos.tracing.events import Period
from smartos.tracing.wire import A0, Rule

TASK_FIELDS = ("state", "rank", "priority", "stack_limit", "timed_out")

# The linker drops the debug data of a file that is not used, so each kind of object has its own.
_UNITS = tuple(
    f"os/kernel/{name}.c" for name in ("end", "inherit", "resource", "spinlock", "mailbox")
)
_READS_TIME = re.compile(rb"(?=[\x73\xf3][\x20-\x2f]\x10\xc0)")  # csrr rd, time
_OWN_NAMES = {
    "mutex_os_console": "console",
    "spinlock_os_console": "console at boot",
    "__lock___libc_recursive_mutex": "heap",
}
# From an object to the word whose stores tell what became of it: types and their members.
_WORDS = {
    "mutex": (("OsMutex_t", "owner"),),
    "resource": (("Resource_t", "mutex"), ("OsMutex_t", "owner")),
    "spinlock": (("OsSpinlock_t", "owner"),),
    "mailbox": (("Mailbox_t", "queue"), ("OsQueue_t", "lock"), ("OsLock_t", "serving")),
}


@dataclass(frozen=True)
class Function:
    """A function of the API. Arguments are counted in registers, from a0."""

    action: str = ""  # a kind of wait, or mark, create, critical or reset (of a mailbox)
    word: str = ""  # the kind of object in `word_argument`: a key of _WORDS
    word_argument: int = 0
    time_argument: int | None = None


_API = {
    "mutex_lock": Function(word="mutex"),
    "mutex_lock_until": Function(word="mutex"),
    "mutex_unlock": Function(word="mutex"),
    "getResource": Function(word="resource"),
    "getResourceUntil": Function(word="resource"),
    "releaseResource": Function(word="resource"),
    "spinlock_lock": Function("spin", "spinlock"),
    "spinlock_unlock": Function(word="spinlock"),
    "enterCritical": Function("critical"),
    "waitCondition": Function("condition", "mutex", 1),
    "waitConditionUntil": Function("condition", "mutex", 1, time_argument=2),
    "takeSemaphore": Function("semaphore"),
    "takeSemaphoreUntil": Function("semaphore", time_argument=1),
    "waitEvent": Function("event"),
    "waitEventUntil": Function("event", time_argument=1),
    "waitEventFor": Function("event", time_argument=1),
    "sendUntil": Function("send", "mailbox", time_argument=4),
    "receiveUntil": Function("receive", "mailbox", time_argument=4),
    "initMailbox": Function("reset"),
    "sleepUntil": Function("sleep", time_argument=0),
    "sleepFor": Function("sleep", time_argument=0),
    "yield": Function("yield"),
    "joinTaskUntil": Function("join", time_argument=1),
    "uartReadUntil": Function("uart", time_argument=2),
    "waitInputUntil": Function("input", time_argument=2),
    "dmaCopy": Function("device"),
    "traceMark": Function("mark"),
    "createTask": Function("create"),
}


@dataclass(frozen=True)
class DeclaredTask:
    address: int
    name: str
    core: int
    priority: int
    words: int
    entry: int
    periodic: Period | None
    jobs_ended: int  # the address of that count, if it is periodic


def symbols_of(program: elf.Program) -> Symbols:
    return Symbols(program, ELFFile(io.BytesIO(program.image)))


class Landmarks:
    """Raises LookupError if the program lacks the kernel or its debug data."""

    def __init__(self, program: elf.Program) -> None:
        parsed: Any = ELFFile(io.BytesIO(program.image))
        if not program.board:
            raise LookupError("the program is bare, without the kernel")
        if not parsed.get_section_by_name(".debug_info"):
            raise LookupError("the program has no debug data")
        self._program, self._symbols = program, Symbols(program, parsed)
        self._names: dict[int, str] = {}
        addresses = program.symbols
        self.layouts = Layouts(parsed.get_dwarf_info(), Memory(program.blocks()), _UNITS)
        self.phase, self.start_time = addresses["os_phase"], addresses["os_start_time"]
        self.running, self.ending = map(self.layouts.constant, ("OS_RUNNING", "OS_ENDING"))
        numbers = range(1, program.settings["cores"] + 1)
        self.cores = [self.layouts.at("OsCore_t", addresses[f"os_core_{n}"]) for n in numbers]
        self.fields = {name: self.offset("Task_t", name) for name in TASK_FIELDS}
        size = self.layouts.size("OsDeclaredTask_t")
        self.tasks = [
            self._declared(self.layouts.at("OsDeclaredTask_t", row), core)
            for core in numbers
            for row in range(addresses[f"os_tasks_{core}"], addresses[f"os_tasks_{core + 1}"], size)
        ]
        linked = [name for name in _API if addresses.get(name, 1 << 32) < self._kernel_end]
        self.functions = [_API[name] for name in linked]  # by the index in a record
        self._entries = [addresses[name] for name in linked]
        self.rules = b"".join(self._rules())

    @property
    def _kernel_end(self) -> int:
        return self._program.symbols["os_libraries_start"]

    def offset(self, kind: str, member: str) -> int:
        return self.layouts.member(kind, member)[0]

    def _declared(self, row: Record, core: int) -> DeclaredTask:
        period, ended = None, 0
        if row["periodic"]:
            periodic = self.layouts.at("OsPeriodic_t", row["periodic"])
            period = Period(periodic["period"], periodic["deadline"], periodic["offset"])
            ended = periodic["jobs"] + self.offset("OsJobs_t", "ended")
        name, priority, words = row.text("name"), row.bits("priority"), row.bits("words")
        return DeclaredTask(row["task"], name, core, priority, words, row["entry"], period, ended)

    def name(self, address: int) -> str:
        """Of the object there."""
        if address not in self._names:
            name = self._symbols.object(address)
            self._names[address] = _OWN_NAMES.get(name, name)
        return self._names[address]

    def routine_name(self, address: int) -> str:
        try:
            return self.layouts.at("OsRoutine_t", address).text("name")
        except LookupError:  # it is not in ROM
            return self.name(address)

    def _rules(self) -> Iterator[bytes]:
        yield Rule.PHASE.pack(self.phase, self.running)
        places = [self.phase, self.start_time, self.start_time + 4]
        places += [core.place(name) for core in self.cores for name in ("inbox", "routine")]
        for offset in self.fields.values():
            yield Rule.TASK_FIELD.pack(offset)
            places += [task.address + offset for task in self.tasks]
        yield from map(Rule.BYTE.pack, places)
        for task in self.tasks:
            if task.periodic:
                yield Rule.POINT.pack(task.entry)
                yield Rule.STAMPED.pack(task.jobs_ended)
        for address, data in self._program.blocks():
            # A match that is no instruction is never executed.
            for match in _READS_TIME.finditer(data, 0, max(0, self._kernel_end - address)):
                yield Rule.CLOCK.pack(address + match.start())
        for entry, function in zip(self._entries, self.functions, strict=True):
            yield Rule.CALL.pack(
                entry,
                sum(self.offset(*step) for step in _WORDS.get(function.word, ())),
                target=A0 + function.word_argument if function.word else 0,
                text={"mark": A0, "create": A0 + 1}.get(function.action, 0),
                new_task=A0 if function.action == "create" else 0,
                masks=function.action == "critical",
            )
