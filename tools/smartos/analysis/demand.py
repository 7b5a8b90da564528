"""What each task asks of its core and of its locks, with the kernel's and the bus's costs added."""

from collections import defaultdict
from dataclasses import dataclass, field

from smartos.analysis.costs import (
    ACCESS_CYCLES,
    FETCH_CYCLES,
    INTERRUPT_CYCLES,
    Cost,
    Tariff,
)
from smartos.analysis.model import RESOURCE, SPINLOCK, Lock, Task, TaskSet, Use
from smartos.chip import arbiters

ONE_READ = arbiters.SINGLE_CYCLE + 1  # clocks for which it has its slave
INTERRUPT_LINES = 16  # that the kernel looks through
# Calls such as `raiseInterrupt` and `watchdogFeed` mask interrupts for this much, with no lock.
BRIEF = Cost(cycles=40, transfers=4)
# A core reads the lists that others have just posted to over the bus, if they are still at them.
REFUSED = Cost(cycles=4, transfers=2, exclusive=6)


@dataclass(eq=False)
class Load:
    task: Task
    sections: list["Section"] = field(default_factory=list)
    overhead: int = 0  # in each job
    release: int = 0  # the timer's interrupt, which every task of the core pays for
    redraw: int = 0  # what that, or a handler's, costs a task that waits for the inheritance lock
    masked: int = 0  # the longest of the kernel's own sections
    traffic: int = 0  # for which one job can keep other cores from a slave or a kernel lock
    lent_traffic: int = 0  # the part of that which its requests cause on other cores
    spin: int = 0  # in each job, if every request finds every other core's longest section ahead
    suspensions: int = 0  # in each job: requests that can sleep while another core has the lock
    sleeps_for: set["Contest"] = field(default_factory=set)  # and those locks

    @property
    def cost(self) -> int:
        return self.task.wcet + self.overhead


@dataclass(eq=False)
class Contest:
    """One lock and all its sections."""

    lock: Lock
    users: list[Task] = field(default_factory=list)
    by_core: dict[int, list["Section"]] = field(default_factory=dict)  # longest first
    by_priority: list["Section"] = field(default_factory=list)  # highest first
    is_global: bool = False


@dataclass(eq=False)
class Section:
    load: Load
    contest: Contest
    count: int
    length: int  # with the calls around it and its `signals`
    signals: int = 0  # the interrupts that hand it the lock and lend it priority
    spin: int = 0  # the longest wait for a spinlock
    boost: int = 0  # the highest priority at which it can run

    @property
    def spins(self) -> bool:
        return self.contest.lock.kind == SPINLOCK

    @property
    def suspends(self) -> bool:
        return self.contest.is_global and not self.spins


def loads(system: TaskSet, tariff: Tariff | None) -> list[Load]:
    """The tasks and then the handlers. With no tariff the kernel and the bus are free."""
    contests = {each.name: Contest(each) for each in system.locks}
    found = [Load(task) for task in system.everything]
    for load in found:
        for use in load.task.uses:
            contest = contests[use.lock]
            section = Section(load, contest, use.count, use.length)
            load.sections.append(section)
            contest.users.append(load.task)
            contest.by_priority.append(section)
            contest.by_core.setdefault(load.task.core, []).append(section)
            contest.is_global = len(contest.by_core) > 1
    if tariff:
        prices = _Prices(system, tariff, found)
        for load in found:
            prices.charge(load)
    for contest in contests.values():
        _rank(contest)
    return found


def _rank(contest: Contest) -> None:
    for sections in contest.by_core.values():
        sections.sort(key=lambda each: -each.length)
    contest.by_priority.sort(key=lambda each: -each.load.task.priority)
    all_longest = sum(sections[0].length for sections in contest.by_core.values())
    boost = max([contest.lock.ceiling, *(each.priority for each in contest.users)])
    for sections in contest.by_core.values():
        for section in sections:
            section.boost = boost
            if section.spins:
                section.spin = all_longest - sections[0].length
                section.load.spin += section.count * section.spin
            elif section.suspends:
                section.load.suspensions += section.count
                section.load.sleeps_for.add(contest)


@dataclass(frozen=True)
class _Call:
    time: int
    traffic: int

    def plus(self, other: "_Call") -> "_Call":
        return _Call(self.time + other.time, self.traffic + other.traffic)


class _Turns:
    """What waits for the kernel's inheritance lock add. It is first in, first out, but a core that
    is interrupted while it waits can lose its turn, and must then draw again."""

    def __init__(self, tariff: Tariff, cores: int, rivals: int, longest_queue: int) -> None:
        costs = tariff.costs
        # A look tests a bit for each core, as the search for an interrupt's line does, and reads a
        # word of each that has stepped aside. The lock lies idle for one whenever it moves on.
        wider = Cost().plus(costs["line_step"], cores)
        wider = wider.plus(costs["line_step"].plus(Cost(transfers=1)), rivals - 1)
        look = costs["look"].plus(wider)
        held = costs["held"].plus(costs["queue_step"], longest_queue).plus(look)
        if tariff.waits_in_full:
            taking, passing = tariff.time(held), tariff.time(costs["aside"].plus(look))
        else:
            # At each move, some of the rivals look and the rest may be aside. A call's own
            # `exclusive` has the time for which it holds the lock.
            ticket = look.cycles + rivals * look.exclusive + rivals * rivals // 4 * ONE_READ
            again = costs["aside"].exclusive + costs["redraw"].exclusive - costs["look"].exclusive
            taking, passing = tariff.padded(ticket), tariff.padded(ticket + again)
        turn = rivals * tariff.time(held) * tariff.turns_in_full
        self.call = _Call(tariff.time(look) + turn, taking)
        self.aside = _Call(tariff.time(costs["aside"]), passing)  # in the interrupt
        self.giving_way = tariff.time(costs["redraw"].plus(wider))
        self.redraw = self.giving_way + turn  # after it


class _Prices:
    """The kernel's costs for one task set: its lists are as long as the set makes them."""

    def __init__(self, system: TaskSet, tariff: Tariff, found: list[Load]) -> None:
        self.tariff, self.shared = tariff, system.chip.memory == "shared"
        self.access_cycles = ACCESS_CYCLES[system.chip.memory]
        self.crowd: dict[int, int] = defaultdict(int)
        self.on_bus: set[int] = set()
        self.inheriting: dict[int, set[Load]] = {}  # by core: who takes the inheritance lock
        self.outsiders = bool(system.longest_bus_cycle)  # on any core, below the set's tasks
        longest_queue = 0
        for load in found:
            task = load.task
            self.crowd[task.core] += 1
            if task.bus_accesses or task.uses or task.is_handler or self.shared or self.outsiders:
                self.on_bus.add(task.core)
            for each in load.sections:
                if each.suspends or (not each.spins and each.contest.lock.kind != RESOURCE):
                    self.inheriting.setdefault(task.core, set()).add(load)
                    longest_queue = max(longest_queue, len(each.contest.users) - 2)
        rivals = len(self.inheriting) - 1
        self.turns = (
            _Turns(tariff, system.chip.cores, rivals, longest_queue) if rivals > 0 else None
        )
        self._known: dict[tuple[object, ...], _Call] = {}
        self._lenders: dict[tuple[Contest, int], int] = {}

    def _call(self, name: str, core: int, ready: int = 0, queue: int = 0) -> _Call:
        """An operation that walks the ready list `ready` times and past `queue` waiters."""
        key = (name, core, ready, queue)
        if key not in self._known:
            costs, others = self.tariff.costs, self.crowd[core] - 1
            cost = costs[name].plus(costs["ready_step"], ready * others)
            cost = cost.plus(costs["queue_step"], queue)
            if name == "job":
                cost = cost.plus(costs["timer_step"], others)
            if name == "handler":
                cost = cost.plus(costs["line_step"], INTERRUPT_LINES - 1)
            if name == "signal" and not self.shared:
                cost = cost.plus(REFUSED)
            if name in ("job", "handler", "signal") and self.outsiders:
                cost = cost.plus(BRIEF)
            if name in ("release", "handler", "signal"):
                # A transfer that is under way finishes first, and an atomic is made again.
                again = int(core in self.on_bus)
                held = again * (self.tariff.longest_cycle + 1)
                cost = cost.plus(Cost(INTERRUPT_CYCLES, again, int(self.shared), held))
            call = _Call(self.tariff.time(cost), self._on_bus(self.tariff.padded(cost.exclusive)))
            if name in ("lock", "unlock") and self.turns:
                call = call.plus(self.turns.call)
            self._known[key] = call
        return self._known[key]

    def _on_bus(self, ns: int) -> int:
        """Time at a slave is traffic, unless those who wait for it are charged in full."""
        return 0 if self.tariff.waits_in_full else ns

    def _interrupting(self, load: Load, is_asleep: bool) -> tuple[_Call, int]:
        """What an interrupt for this task adds if it finds its core waiting for the inheritance
        lock: to the interrupt, and to the wait."""
        waiting = self.inheriting.get(load.task.core, ())
        if not self.turns or len(waiting) <= (is_asleep and load in waiting):
            return _Call(0, 0), 0
        return self.turns.aside, self.turns.redraw

    def _accesses(self, task: Task) -> int | None:
        """In a job. Its sections' count even where the task gives no figure of its own."""
        if task.bus_accesses is not None or self.shared:
            return task.bus_accesses
        return sum(each.count * (each.bus_accesses or 0) for each in task.uses)

    def _waits(self, ns: int, accesses: int | None) -> int:
        """What the bus can add to this much of a task's own code."""
        tariff, cycles = self.tariff, self.tariff.cycles(ns)
        if accesses is None:
            accesses = -(-cycles // self.access_cycles)
        fetches = -(-cycles // FETCH_CYCLES)
        return tariff.ns(accesses * tariff.data_wait + fetches * tariff.fetch_wait)

    def charge(self, load: Load) -> None:
        task, tariff = load.task, self.tariff
        accesses = self._accesses(task)
        load.overhead = self._waits(task.wcet, accesses)
        load.traffic = self._on_bus(tariff.ns((accesses or 0) * (tariff.longest_cycle + 1)))
        aside, load.redraw = self._interrupting(load, is_asleep=True)
        if task.is_handler:
            self._pay(load, self._call("handler", task.core).plus(aside))
        else:
            release = self._call("release", task.core, ready=1).plus(aside)
            load.release = release.time
            load.traffic += release.traffic
            brief = BRIEF._replace(transfers=min(accesses or 0, BRIEF.transfers))
            load.masked = max(self._pay(load, self._call("job", task.core)), tariff.time(brief))
        for use, section in zip(task.uses, load.sections, strict=True):
            self._charge_section(use, section)

    def _pay(self, load: Load, call: _Call, times: int = 1) -> int:
        load.overhead += times * call.time
        load.traffic += times * call.traffic
        return call.time

    def _charge_section(self, use: Use, section: Section) -> None:
        load, contest = section.load, section.contest
        core = load.task.core
        if section.spins:
            calls = [self._call("spin_lock", core), self._call("spin_unlock", core)]
        elif core in self.inheriting:
            ahead = max(len(contest.users) - 2, 0)
            calls = [self._call("lock", core, 2, ahead), self._call("unlock", core, 2)]
        else:
            calls = [self._call("get", core), self._call("put", core, 1)]
        times = [self._pay(load, each, use.count) for each in calls]
        if section.spins:
            # Each unlock of a ticket lock makes the cores that wait for it read it again.
            reads = use.count * (len(contest.by_core) - 1)
            load.traffic += self._on_bus(self.tariff.ns(reads * ONE_READ))
        else:
            pinned = self.turns.giving_way if self.turns and core in self.inheriting else 0
            load.masked = max(load.masked, max(times) + pinned)
        if section.suspends:
            section.signals = self._charge_signals(use, section)
        section.length += sum(times) + section.signals
        if self.tariff.waits_in_full:
            inside = use.bus_accesses
            if inside is None and (in_job := self._accesses(load.task)) is not None:
                inside = min(in_job, -(-self.tariff.cycles(use.length) // self.access_cycles))
            section.length += self._waits(use.length, inside)

    def _charge_signals(self, use: Use, section: Section) -> int:
        """One interrupt hands it the lock, and one more comes for each priority that is lent."""
        load, contest = section.load, section.contest
        core = load.task.core
        if (contest, core) not in self._lenders:
            lent = {each.priority for each in contest.users if each.core != core}
            self._lenders[contest, core] = len(lent)
        lenders, signal = self._lenders[contest, core], self._call("signal", core, 2)
        aside, redraw = self._interrupting(load, is_asleep=True)
        handing = self._pay(load, signal.plus(aside).plus(_Call(redraw, 0)), use.count)
        # One interrupt serves all that are lent to at once, and leaves all but one to the clerk.
        aside, redraw = self._interrupting(load, is_asleep=False)
        lending = max(signal.time, self._call("clerk", core, 2).time) + aside.time + redraw
        load.overhead += use.count * lenders * lending
        # For traffic it is the request that counts: each lends at most once, to whichever core.
        caused = signal.plus(self.turns.aside) if self.turns else signal
        load.lent_traffic += use.count * caused.traffic
        load.traffic += use.count * caused.traffic
        return handing + lenders * lending
