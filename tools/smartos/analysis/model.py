"""A task set, and what the analysis says of it. All times are whole nanoseconds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from smartos.chip.settings import Chip
from smartos.program.priorities import HANDLER_PRIORITY

SPINLOCK, MUTEX, RESOURCE = KINDS = ("spinlock", "mutex", "resource")
DELAYED = "it is delayed by"  # starts `Bound.why` if the cause is that another task has no bound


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
    period: int  # the least time between two releases
    deadline: int
    jitter: int = 0  # how long after its release a job may become ready
    bus_accesses: int | None = None  # in one job; None: the default for the chip's memory
    uses: tuple[Use, ...] = ()
    pinned: bool = False  # `--suggest` may not move it to another core
    # Of a handler: it runs up to `burst` times in each period. If a task or another handler causes
    # that, this has its name, and the period is that one's.
    burst: int = 1
    triggered_by: str = ""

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
    # The rows of `overheads.costs`, if the kernel is not the one that its table was measured on.
    kernel_costs: Mapping[str, tuple[int, ...]] | None = field(default=None, hash=False)

    @property
    def everything(self) -> tuple[Task, ...]:
        return self.tasks + self.interrupts


class Part(Enum):
    """The columns into which the report splits a response time."""

    OWN = "own"
    PREEMPTION = "preemption"
    BLOCKING = "blocking"
    OVERHEAD = "overhead"
    JITTER = "jitter"


class Share(NamedTuple):
    """One summand of a response time, and the task and the lock that cause it, if any."""

    ns: int
    part: Part
    task: str = ""
    lock: str = ""


@dataclass(frozen=True)
class Bound:
    task: Task
    response: int | None  # from the release, jitter included; None where there is no bound
    shares: tuple[Share, ...] = ()  # add up to the response
    why: str = ""  # why there is no bound
    culprit: Share | None = None  # the task or lock that `why` blames

    @property
    def meets_deadline(self) -> bool:
        return self.response is not None and self.response <= self.task.deadline

    @property
    def slack(self) -> int | None:
        return None if self.response is None else self.task.deadline - self.response

    def total(self, part: Part) -> int | None:
        if self.response is None:
            return None
        return sum(each.ns for each in self.shares if each.part is part)


@dataclass(frozen=True)
class Analysis:
    system: TaskSet
    bounds: tuple[Bound, ...]  # of its tasks, in order
    unmodelled: tuple[str, ...]  # behaviour that the bounds leave out, so that they promise nothing
    effort: int  # a count of steps, by which searches limit themselves

    @property
    def schedulable(self) -> bool:
        return not self.unmodelled and all(each.meets_deadline for each in self.bounds)
