"""What each task asks of its core and of its locks: the task set, linked up for the analysis."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from smartos.analysis.model import CRITICAL, KERNEL, SLEEPING, UNBOUNDED, Task, TaskSet, Use
from smartos.analysis.overheads.mutex_waits import LOST_TICKETS
from smartos.analysis.rta import nesting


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
    wake_up: int = 0  # the IPI by which another core wakes it, which interrupts any higher task
    nap: int = 0  # the kernel's time for one sleep inside a section
    masked: int = 0  # the longest that the kernel keeps other tasks out, for this one
    traffic: int = 0  # for how long one job can keep other cores from a slave or a kernel lock
    remote_traffic: int = 0  # the part of `traffic` that other cores make, to lend it priority

    spin: int = 0  # in each job, if every request finds every other core's longest section ahead
    suspensions: int = 0  # in each job: requests that can sleep while another core has the lock
    suspends_on: set["SharedLock"] = field(default_factory=set)  # of all parts of its task

    @property
    def cost(self) -> int:
        """C."""
        return self.task.wcet + self.overhead

    @property
    def sleeps(self) -> int:
        return max(self.task.sleeps, sum(each.count * each.sleeps for each in self.task.uses))

    @property
    def is_deferred(self) -> bool:
        """Whether it, or another part of its task, has suspensions."""
        return bool(self.suspends_on)

    @property
    def takes_turns(self) -> bool:
        """Whether it goes behind its equals after each job that ends before the next is due."""
        task = self.task
        has_one_cause = not (task.triggered_by or task.part_of or task.burst > 1)
        return has_one_cause and not task.is_handler and not self.sleeps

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
    is_global: bool = False  # more than one core uses it, or a holder sleeps
    is_nested: bool = False  # its waiters sleep, and it is taken inside another
    top_priority: int = 0  # the highest at which a holder can run


@dataclass(eq=False)
class Section:
    """A critical section, which each job of its owner enters up to `count` times."""

    owner: Demand
    lock: SharedLock
    use: Use
    count: int
    length: int  # with the lock and unlock calls, and with `ipis`
    queueing: int = 0  # the rest of the lock call, before any other task can wait for this one
    in_cost: int = 0  # of `length`, what is surely in its owner's `cost` too
    calls: int = 0  # the time of those calls
    ipis: int = 0  # the time of the interrupts that hand it the lock and lend it priority
    lenders: int = 0  # how many of those lend it priority
    spin: int = 0  # the longest wait for a spinlock
    top_priority: int = 0  # the highest at which it can run, by ceiling or inheritance

    @property
    def spins(self) -> bool:
        return self.lock.kind not in SLEEPING

    @property
    def suspends(self) -> bool:
        """Whether the core can idle while the request waits. A local holder runs in its place."""
        return self.lock.is_global and not self.spins


def link(system: TaskSet) -> list[Demand]:
    """The tasks and then the handlers, with no overheads yet."""
    declared = {each.name: each for each in system.locks}
    locks: dict[tuple[str, int], SharedLock] = {}
    demands = [Demand(task) for task in system.everything]
    for demand in demands:
        core = demand.task.core
        for use in demand.task.uses:
            name, kind, ceiling = vars(declared[use.lock]).values()
            key = name, core * (kind == CRITICAL)
            lock = locks.get(key) or locks.setdefault(key, SharedLock(name, kind, ceiling))
            section = Section(demand, lock, use, use.count, use.length)
            demand.sections.append(section)
            lock.users.append(demand.task)
            lock.by_priority.append(section)
            lock.by_core.setdefault(core, []).append(section)
            lock.is_global |= len(lock.by_core) > 1 or bool(use.sleeps)
    return demands


def bound_sections(system: TaskSet, demands: Sequence[Demand]) -> None:
    """Works out what follows from the sections' lengths, once those have their calls."""
    locks = list(dict.fromkeys(each.lock for demand in demands for each in demand.sections))
    places = {name: n for n, name in enumerate(nesting.order(system))}
    locks.sort(key=lambda each: places.get(each.name, len(places)))
    for lock in locks:
        for section in lock.by_priority:
            section.length += _inner_time(section)
        for sections in lock.by_core.values():
            sections.sort(key=lambda each: -each.length)
        lock.by_priority.sort(key=lambda each: -each.owner.task.priority)
        lock.top_priority = max([lock.ceiling, *(each.priority for each in lock.users)])
        all_longest = sum(sections[0].length for sections in lock.by_core.values())
        for sections in lock.by_core.values():
            for section in sections:
                if section.spins:
                    # A core spins with interrupts masked, so it has one ticket at most, and
                    # tickets are served in order: one section of each other core comes first.
                    section.spin = all_longest - sections[0].length
                    section.owner.spin += section.count * section.spin
                elif section.suspends:
                    section.owner.suspensions += section.count
                    section.owner.suspends_on.add(lock)
    for lock in reversed(locks):  # a holder passes on all that it inherits
        for section in lock.by_priority:
            section.top_priority = lock.top_priority
            for inner, _ in inner_sections(section):
                if not inner.spins:
                    inner.lock.is_nested = True
                    inner.lock.top_priority = max(inner.lock.top_priority, lock.top_priority)
    of_whole: dict[str, set[SharedLock]] = defaultdict(set)
    for demand in demands:
        of_whole[demand.task.owner] |= demand.suspends_on
    for demand in demands:
        demand.suspends_on = of_whole[demand.task.owner]


def inner_sections(outer: Section) -> list[tuple[Section, int]]:
    """For each lock that it takes: its task's dearest section on that lock, and how often."""
    found = []
    for name, count in outer.use.takes:
        same = (each for each in outer.owner.sections if each.lock.name == name)
        found.append((max(same, key=lambda each: each.calls + each.spin), count))
    return found


def _inner_time(outer: Section) -> int:
    """The work of an inner section is in `length` already, but not its calls and its spinning."""
    if outer.length >= UNBOUNDED:
        return 0
    time = 0
    for inner, count in inner_sections(outer):
        can_lose = inner.lock.kind == KERNEL and not outer.spins
        time += count * (inner.calls + inner.spin * (1 + LOST_TICKETS * can_lose))
    return time


def add_sleeps(demands: Sequence[Demand]) -> None:
    """A sleep inside a job counts as work, so a busy window stays open through it. But any other
    task of the core can run meanwhile, and be in a section of its own when the sleep ends."""
    cores = defaultdict(list)
    for demand in demands:
        cores[demand.task.core].append(demand)

    def again(own: Demand, held: SharedLock | None) -> int:
        """A lower task's window is open too, so any section that rises above its task counts."""
        time = own.nap
        for other in cores[own.task.core]:
            if other.task.owner != own.task.owner and not other.task.is_handler:
                free = (each for each in other.sections if each.lock is not held)
                rising = (e for e in free if e.spins or e.top_priority > other.task.priority)
                time += max([other.masked, *(e.length + e.spin + e.queueing for e in rising)])
                time += other.wake_up + other.timer_interrupt
        return time

    sleepers = [each for each in demands if each.sleeps]
    sections = [each for own in sleepers for each in own.sections if each.use.sleeps]
    for section, more in [(e, e.use.sleeps * again(e.owner, e.lock)) for e in sections]:
        section.length += more
        section.lock.by_core[section.owner.task.core].sort(key=lambda each: -each.length)
    for own in sleepers:
        inside = [each for each in own.sections if each.use.sleeps]
        own.overhead += sum(e.count * e.use.sleeps * again(own, e.lock) for e in inside)
        outside = own.sleeps - sum(each.count * each.use.sleeps for each in inside)
        own.overhead += outside * again(own, None)
