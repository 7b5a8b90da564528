"""What each task asks of its core and of its locks: the task set, linked up for the analysis."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from smartos.analysis.model import SPINLOCK, Task, TaskSet


@dataclass(eq=False)
class Demand:
    """One task or handler. `charges` fills in the overheads, and `bound_sections` the rest."""

    task: Task
    sections: list["Section"] = field(default_factory=list)

    overhead: int = 0  # the kernel's time and the bus waits, in each job
    release: int = 0  # the timer's interrupts for one job, which delay no higher task
    walks: int = 0  # through the core's timers, that one job causes
    walk: int = 0  # the time of any job's walk, as far as it is in this task's busy window
    timer_interrupt: int = 0  # the longest that can be under way in it, when higher work comes
    lost_ticket: int = 0  # what this task's interrupt costs one that waits for a mutex's lock
    masked: int = 0  # the longest that the kernel keeps other tasks out, for this one
    traffic: int = 0  # for how long one job can keep other cores from a slave or a kernel lock
    remote_traffic: int = 0  # the part of `traffic` that other cores make, to lend it priority

    spin: int = 0  # in each job, if every request finds every other core's longest section ahead
    suspensions: int = 0  # in each job: requests that can sleep while another core has the lock
    suspends_on: set["SharedLock"] = field(default_factory=set)  # the locks of those requests

    @property
    def cost(self) -> int:
        """C."""
        return self.task.wcet + self.overhead

    def queues_with(self, other: "Demand") -> bool:
        """Whether `other` can be handed a lock while this task sleeps in the same queue."""
        return not self.suspends_on.isdisjoint(other.suspends_on)


@dataclass(eq=False)
class SharedLock:
    """One lock and all its critical sections."""

    name: str
    kind: str
    ceiling: int
    users: list[Task] = field(default_factory=list)
    by_core: dict[int, list["Section"]] = field(default_factory=dict)  # longest first
    by_priority: list["Section"] = field(default_factory=list)  # highest first
    is_global: bool = False  # more than one core uses it


@dataclass(eq=False)
class Section:
    """A critical section, which each job of its owner enters up to `count` times."""

    owner: Demand
    lock: SharedLock
    count: int
    length: int  # with the lock and unlock calls, and with `ipis`
    ipis: int = 0  # the time of the interrupts that hand it the lock and lend it priority
    spin: int = 0  # the longest wait for a spinlock
    top_priority: int = 0  # the highest at which it can run, by ceiling or inheritance

    @property
    def spins(self) -> bool:
        return self.lock.kind == SPINLOCK

    @property
    def suspends(self) -> bool:
        """Whether the core can idle while the request waits. A local holder runs in its place."""
        return self.lock.is_global and not self.spins


def link(system: TaskSet) -> list[Demand]:
    """The tasks and then the handlers, with no overheads yet."""
    locks = {each.name: SharedLock(each.name, each.kind, each.ceiling) for each in system.locks}
    demands = [Demand(task) for task in system.everything]
    for demand in demands:
        for use in demand.task.uses:
            lock = locks[use.lock]
            section = Section(demand, lock, use.count, use.length)
            demand.sections.append(section)
            lock.users.append(demand.task)
            lock.by_priority.append(section)
            lock.by_core.setdefault(demand.task.core, []).append(section)
            lock.is_global = len(lock.by_core) > 1
    return demands


def bound_sections(demands: Sequence[Demand]) -> None:
    """Works out what follows from the sections' lengths, once those are final."""
    for lock in dict.fromkeys(each.lock for demand in demands for each in demand.sections):
        for sections in lock.by_core.values():
            sections.sort(key=lambda each: -each.length)
        lock.by_priority.sort(key=lambda each: -each.owner.task.priority)
        all_longest = sum(sections[0].length for sections in lock.by_core.values())
        top_priority = max([lock.ceiling, *(each.priority for each in lock.users)])
        for sections in lock.by_core.values():
            for section in sections:
                section.top_priority = top_priority
                if section.spins:
                    # A core spins with interrupts masked, so it has one ticket at most, and
                    # tickets are served in order: one section of each other core comes first.
                    section.spin = all_longest - sections[0].length
                    section.owner.spin += section.count * section.spin
                elif section.suspends:
                    section.owner.suspensions += section.count
                    section.owner.suspends_on.add(lock)
