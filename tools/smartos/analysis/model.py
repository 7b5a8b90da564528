"""A task set, and what the analysis says of it. All times are whole nanoseconds."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from smartos.chip.settings import Chip

SPINLOCK, MUTEX, RESOURCE = KINDS = ("spinlock", "mutex", "resource")
LOWEST_PRIORITY, HIGHEST_PRIORITY = 1, 253
HANDLER_PRIORITY = 254
DELAYED = "it is delayed by"  # so begins the reason of a task that only lacks another's bound


@dataclass(frozen=True)
class Lock:
    name: str
    kind: str
    ceiling: int = 0  # of a resource


@dataclass(frozen=True)
class Use:
    """A job takes a lock up to `count` times, for up to `length` each, and holds no other."""

    lock: str
    count: int
    length: int
    bus_accesses: int | None = None  # in one section; None: as many of the job's as fit


@dataclass(frozen=True)
class Task:
    """A task, or at HANDLER_PRIORITY an interrupt handler."""

    name: str
    core: int
    priority: int
    wcet: int
    period: int
    deadline: int
    jitter: int = 0
    bus_accesses: int | None = None
    uses: tuple[Use, ...] = ()
    pinned: bool = False  # to its core, for the search

    @property
    def is_handler(self) -> bool:
        return self.priority == HANDLER_PRIORITY


@dataclass(frozen=True)
class TaskSet:
    chip: Chip
    tasks: tuple[Task, ...]
    interrupts: tuple[Task, ...] = ()
    locks: tuple[Lock, ...] = ()
    overheads: bool = True
    longest_bus_cycle: int | None = None  # in clocks, if the set is not all that uses the bus
    unmodelled: tuple[str, ...] = ()  # what the application does beyond this set

    @property
    def everything(self) -> tuple[Task, ...]:
        return self.tasks + self.interrupts


class Part(Enum):
    OWN = "own"
    PREEMPTION = "preemption"
    BLOCKING = "blocking"
    OVERHEAD = "overhead"
    JITTER = "jitter"


class Share(NamedTuple):
    """Some of a response time, and the task and the lock that cause it, if any."""

    ns: int
    part: Part
    task: str = ""
    lock: str = ""


@dataclass(frozen=True)
class Bound:
    task: Task
    response: int | None  # from the release, jitter included; None where there is no bound
    shares: tuple[Share, ...] = ()  # that add up to it
    why: str = ""  # there is none
    culprit: Share | None = None  # and who or what is behind that

    @property
    def meets_deadline(self) -> bool:
        return self.response is not None and self.response <= self.task.deadline

    def total(self, part: Part) -> int | None:
        if self.response is None:
            return None
        return sum(each.ns for each in self.shares if each.part is part)


@dataclass(frozen=True)
class Analysis:
    system: TaskSet
    bounds: tuple[Bound, ...]  # of its tasks, in order
    doubts: tuple[str, ...]  # why the bounds cannot be relied on
    effort: int  # a count of steps, by which searches limit themselves

    @property
    def schedulable(self) -> bool:
        return not self.doubts and all(each.meets_deadline for each in self.bounds)
