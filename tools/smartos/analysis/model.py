"""A task set, and what the analysis says of it. All times are whole nanoseconds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from smartos.chip.settings import Chip
from smartos.host.units import MAX_TIME_NS
from smartos.program.priorities import HANDLER_PRIORITY

SPINLOCK, MUTEX, RESOURCE = KINDS = ("spinlock", "mutex", "resource")
CRITICAL = "critical"  # as a kind of lock: masked interrupts, which each core has for itself
KERNEL = "kernel"  # as a kind of lock: that of an event, a mailbox or another such object
SLEEPING = (MUTEX, RESOURCE)  # the kinds whose waiters sleep; the others mask interrupts

# The crossbar's slaves. All banks and the timers are one, as are all devices: hw/soc/fabric.sv.
BANKS, SHARED_RAM, IPC_RAM, PERIPHERALS, ROM = SLAVES = (
    "banks",
    "shared_ram",
    "ipc_ram",
    "peripherals",
    "rom",
)
# As a slave, each of these stands for several.
MEMORY, ANY = "memory", "any"
GROUPS = {MEMORY: (BANKS, SHARED_RAM, IPC_RAM, ROM), ANY: SLAVES}

# "No bound" is a number, so that it passes through sums and counts of jobs with no special case.
# It is so large that whatever it enters is beyond HORIZON, even divided by a period.
UNBOUNDED = 1 << 256
HORIZON = 1 << 80
ONCE = MAX_TIME_NS  # as a period

DELAYED = "it is delayed by"  # starts `Bound.why` if the cause is that another task has no bound


@dataclass(frozen=True)
class Lock:
    name: str
    kind: str
    ceiling: int = 0  # of a resource


class Access(NamedTuple):
    """Up to `number` bus cycles at one slave, each of up to `clocks`."""

    slave: str
    number: int
    clocks: int
    masked: bool = False  # they are made with interrupts masked, and so have the kernel's tag


Accesses = int | tuple[Access, ...]  # a number alone stands for any kind, at any slave


@dataclass(frozen=True)
class Use:
    """A job takes a lock up to `count` times, for up to `length` each."""

    lock: str
    count: int
    length: int  # UNBOUNDED only in a task with `no_bound`
    bus_accesses: Accesses | None = None  # in one section; None: as many of the job's as fit
    # The locks that one section takes, and how often. They are among the task's uses too.
    takes: tuple[tuple[str, int], ...] = ()
    sleeps: int = 0  # how often one section sleeps, for times that `length` includes


@dataclass(frozen=True)
class Task:
    """A task, or at HANDLER_PRIORITY an interrupt handler. One that has several causes is one
    `Task` for each, which all have its name in `part_of`."""

    name: str
    core: int
    priority: int
    wcet: int
    period: int  # the least time between two releases
    deadline: int  # from the release or, if it is triggered, from its cause
    jitter: int = 0  # how long after that a job may become ready
    bus_accesses: Accesses | None = None  # in one job; None: the default for the chip's memory
    uses: tuple[Use, ...] = ()
    pinned: bool = False  # `--suggest` may not move it to another core
    # It runs up to `burst` times in each period. Or, if a task or a handler causes that, this has
    # its name, the period is that one's, and `burst` counts for each of its jobs.
    burst: int = 1
    triggered_by: str = ""
    best_effort: bool = False  # it gets no verdict, and `deadline` only guides the search
    no_bound: str = ""  # why nothing limits its work, so that `wcet` and `period` say nothing
    sporadic: bool = False  # a release can come any time later than its period or trigger says
    software: bool = False  # of a handler: its interrupt ranks below the kernel's own
    part_of: str = ""
    includes_wait: bool = (
        False  # `wcet` has the call that ends the job, up to the next task's start
    )
    sleeps: int = 0  # how often a job sleeps, in sections or not, for times that `wcet` includes

    @property
    def is_handler(self) -> bool:
        return self.priority == HANDLER_PRIORITY

    @property
    def owner(self) -> str:
        """The name of the whole task or handler."""
        return self.part_of or self.name


@dataclass(frozen=True)
class Chain:
    name: str
    tasks: tuple[str, ...]  # and handlers, each by its `owner`
    deadline: int


@dataclass(frozen=True)
class Mailbox:
    """Each message is a job of one of its `receivers`. With none, nothing says when one leaves."""

    name: str
    capacity: int
    receivers: tuple[str, ...] = ()
    waiting_senders: tuple[str, ...] = ()  # those that wait for room


@dataclass(frozen=True)
class TaskSet:
    chip: Chip
    tasks: tuple[Task, ...]
    interrupts: tuple[Task, ...] = ()
    locks: tuple[Lock, ...] = ()
    overheads: bool = True
    longest_bus_cycle: int | None = None  # in clocks, if the set is not all that uses the bus
    unmodelled: tuple[str, ...] = ()  # what the application does beyond this set
    # The rows of `overheads.costs` that were bounded from an application's own kernel.
    kernel_costs: Mapping[str, tuple[int, ...]] | None = field(default=None, hash=False)
    chains: tuple[Chain, ...] = ()
    mailboxes: tuple[Mailbox, ...] = ()
    dma: tuple[Access, ...] = ()  # where the engine can go, any number of times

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
    response: int | None  # as `deadline` counts, jitter included; None where there is no bound
    shares: tuple[Share, ...] = ()  # add up to the response
    why: str = ""  # why there is no bound
    culprit: Share | None = None  # the task or lock that `why` blames
    from_first: int | None = None  # the response from the release that starts its triggers

    @property
    def meets_deadline(self) -> bool:
        """True too if it has none."""
        is_within = self.response is not None and self.response <= self.task.deadline
        return is_within or self.task.best_effort

    @property
    def slack(self) -> int | None:
        if self.response is None or self.task.best_effort:
            return None
        return self.task.deadline - self.response

    def total(self, part: Part) -> int | None:
        if self.response is None:
            return None
        return sum(each.ns for each in self.shares if each.part is part)


@dataclass(frozen=True)
class Latency:
    chain: Chain
    ns: int | None
    why: str = ""  # why there is no bound

    @property
    def meets_deadline(self) -> bool:
        return self.ns is not None and self.ns <= self.chain.deadline


@dataclass(frozen=True)
class Depth:
    mailbox: Mailbox
    messages: int | None  # the most that it holds at once; None where there is no bound

    @property
    def can_fill(self) -> bool:
        """Whether a sender can find no room."""
        return self.messages is None or self.messages > self.mailbox.capacity


@dataclass(frozen=True)
class Analysis:
    system: TaskSet
    bounds: tuple[Bound, ...]  # of its tasks, in order
    unmodelled: tuple[str, ...]  # behaviour that the bounds leave out, so that they promise nothing
    effort: int  # a count of steps, by which searches limit themselves
    interrupts: tuple[Bound, ...] = ()
    chains: tuple[Latency, ...] = ()
    mailboxes: tuple[Depth, ...] = ()

    @property
    def meets_deadlines(self) -> bool:
        verdicts: tuple[Bound | Latency, ...] = (*self.bounds, *self.interrupts, *self.chains)
        return all(each.meets_deadline for each in verdicts)

    @property
    def schedulable(self) -> bool:
        return not self.unmodelled and self.meets_deadlines
