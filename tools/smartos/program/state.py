"""The kernel's state as plain data. kernel.py reads it; no name here depends on the kernel's."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

from smartos.program.api import WaitKind


class Phase(Enum):
    BOOTING = auto()
    RUNNING = auto()
    ENDING = auto()  # by a fault or an exit


class TaskState(Enum):
    STARTING = auto()  # created, and on its way to its core
    READY = auto()  # or running
    SLEEPING = auto()
    WAITING = auto()  # for an object or a device
    SUSPENDED = auto()  # with no wait of its own under way
    ENDED = auto()
    DAMAGED = auto()  # its memory holds no state that the kernel has


class FaultKind(Enum):
    """Why the kernel has ended a run. The values are the words of a report."""

    WATCHDOG = "watchdog"
    STACK_OVERFLOW = "stack overflow"
    DEADLOCK = "deadlock"
    ACCESS_FAULT = "access fault"
    MISALIGNED = "misaligned"
    ILLEGAL_INSTRUCTION = "illegal instruction"
    NOT_THE_OWNER = "not the owner"
    WRONG_CONTEXT = "wrong context"
    BAD_ARGUMENT = "bad argument"
    ASSERTION = "assertion"
    DEADLINE_MISS = "deadline miss"
    EXIT = "exit"


class RoutineKind(Enum):
    HANDLER = auto()
    STARTUP = auto()
    FAULT_HOOK = auto()


@dataclass(frozen=True)
class Routine:
    """Code of the application that the kernel runs outside any task."""

    name: str
    entry: int
    core: int  # of a handler, as is the next
    source: int  # an interrupt line, or the number of lines for the software interrupt


@dataclass(frozen=True)
class Period:
    """The timing of a periodic task, in nanoseconds."""

    period: int
    deadline: int
    offset: int


@dataclass(frozen=True)
class Jobs:
    """The kernel's own account of a periodic task."""

    timing: Period
    ended: int
    late: int
    worst_response: int


@dataclass(frozen=True)
class DeclaredTask:
    """A task as the application's source declares it."""

    address: int  # of its Task_t
    name: str
    core: int
    priority: int
    stack_words: int
    entry: int
    periodic: Period | None


@dataclass(frozen=True)
class Task:
    """What a task's own memory holds, or ROM if that can tell. The memory may be damaged, so
    whatever lies behind a pointer, such as its name, is asked of `Kernel` apart."""

    address: int
    core: int  # from 1, or 0 if it is damaged
    state: TaskState
    priority: int  # as declared or set
    effective_priority: int  # with ceilings and inheritance
    stack_words: int
    holds_spinlocks: bool


@dataclass(frozen=True)
class Core:
    """Tasks are given by address."""

    number: int
    first_ready: int  # the task that has the core, or will once interrupts allow
    idle_task: int
    handler_task: int  # stands for the running task while a routine runs
    interrupted: int  # the task that the handler last interrupted
    awaits_kernel_lock: bool


@dataclass(frozen=True)
class Wait:
    """What a task waits for."""

    kind: WaitKind
    object: str = ""  # its name
    blocker: Task | None = None  # the holder of the lock, or the task whose end is awaited
    blocker_name: str = ""
    key: int = 0  # of a receive, the destination
    until: int | None = None  # the time at which it gives up
    suspended: bool = False  # the task will not run on when this wait ends

    def __str__(self) -> str:
        """What follows "waits for" in a report, or "sleeps"."""
        what = self.kind.awaits.format(object=self.object, owner=self.blocker_name, key=self.key)
        if self.until is not None:
            what = f"{what} until {self.until / 1e9:.9f} s".lstrip()
        return (what or "for ever") + " (suspended)" * self.suspended


@dataclass(frozen=True)
class Assertion:
    file: str
    line: int
    text: str


@dataclass(frozen=True)
class Fault:
    """The kernel's record of the end of a run."""

    kind: FaultKind
    core: int  # that took the trap, or 0 if the record is damaged
    task: int  # the address of the one to blame, which need not have been running
    registers: tuple[int, ...]  # of that core, with the pc first
    cause: int  # the trap's
    detail: int  # by the kind: an address, a lock, an assertion or the exit code


class TaskField(Enum):
    """The members of a task whose stores a tracer follows."""

    STATE = auto()
    EFFECTIVE_PRIORITY = auto()
    PRIORITY = auto()
    STACK_LIMIT = auto()
    TIMED_OUT = auto()
    DUE_LOW = auto()  # the two words of the time at which its sleep or wait ends
    DUE_HIGH = auto()
    # `waitAnyUntil` stores each entry's object as it tries it, and then a mailbox's destination.
    LISTED_OBJECT = auto()
    LISTED_KEY = auto()
    # A layer waits outside the kernel's calls, on the queue of LISTED_OBJECT or on this mutex.
    MUTEX = auto()
    CORE = auto()  # and may move a task


@dataclass(frozen=True)
class CoreAddresses:
    idle_task: int
    deferred_work_task: int | None
    wake_list: int  # another core stores a task here to wake it
    routine: int  # points at the routine that is running
    list_fields: Mapping[TaskField, int]  # those of the task that its handlers run as


@dataclass(frozen=True)
class Addresses:
    """Where the kernel's stores show a tracer what it does."""

    phase: int
    start_time: int
    cores: tuple[CoreAddresses, ...]
    task_fields: Mapping[TaskField, int]  # offsets in a task
    jobs_ended: Mapping[int, int]  # of that count, by the address of each periodic task
