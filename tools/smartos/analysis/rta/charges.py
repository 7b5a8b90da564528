"""Inflates each task's demand by the kernel's calls and interrupts, and by its waits for the bus.

An operation costs its row of the table, and one step for each entry that its lists can have in this
task set.
"""

import bisect
from collections import defaultdict
from collections.abc import Sequence

from smartos.analysis.model import RESOURCE, Task, TaskSet, Use
from smartos.analysis.overheads import mutex_waits, timer_walks
from smartos.analysis.overheads.costs import (
    ACCESS_CYCLES,
    FETCH_CYCLES,
    FLOAT_HANDOVER,
    FLOAT_HANDOVER_OVER_THE_BUS,
    INTERRUPT_CYCLES,
    READ_CYCLES,
    Charge,
    Cost,
    CostModel,
)
from smartos.analysis.overheads.derived import IPI_LISTS_OVER_THE_BUS, SHORT_MASKED_CALL
from smartos.analysis.overheads.mutex_waits import Rivalry, Waits
from smartos.analysis.rta.demand import Demand, Section, SharedLock
from smartos.chip import memory_map

# The FPU changes hands at most once for each time that other code starts to run. Each of these lets
# other code in, and later the first code again; a job's pair includes the switch at its release.
HANDOVERS = {"job": 2, "handler": 2, "ipi": 2, "lock": 2}
_FEW_WAITERS = 16


def charge(system: TaskSet, model: CostModel, demands: Sequence[Demand]) -> None:
    charges = _Charges(system, model, demands)
    for demand in demands:
        charges.add_to(demand)


class _Charges:
    def __init__(self, system: TaskSet, model: CostModel, demands: Sequence[Demand]) -> None:
        self.model, self.shared = model, system.chip.memory == "shared"
        self.access_cycles = ACCESS_CYCLES[system.chip.memory]
        self.short_call = SHORT_MASKED_CALL[system.chip.memory]
        self.priorities: dict[int, list[int]] = defaultdict(list)  # of each core's tasks, sorted
        self.with_handlers = {each.task.core for each in demands if each.task.is_handler}
        self.cores_on_bus: set[int] = set()
        self.contending: set[int] = set()  # the cores on which a lock call can find an owner
        self.queueing: dict[int, set[Demand]] = defaultdict(set)  # by core: who waits for tickets
        self.waits: dict[SharedLock, Waits] = {}
        # Whether any core may run tasks that are not in the set, below those that are.
        self.has_background = bool(system.longest_bus_cycle)
        self.handover = FLOAT_HANDOVER[system.chip.memory] if system.chip.fpu else Cost()
        if system.chip.fpu and self.has_background and not self.shared:
            self.handover = self.handover.plus(FLOAT_HANDOVER_OVER_THE_BUS)
        for demand in demands:
            task = demand.task
            if not task.is_handler:
                bisect.insort(self.priorities[task.core], task.priority)
            uses_bus = task.bus_accesses or task.uses or task.is_handler
            if uses_bus or self.shared or self.has_background:
                self.cores_on_bus.add(task.core)
            for each in demand.sections:
                # A local resource is never contended: its ceiling keeps its other users out.
                if each.suspends or (not each.spins and each.lock.kind != RESOURCE):
                    self.contending.add(task.core)
                if each.suspends:
                    self.queueing[task.core].add(demand)
                    if each.lock not in self.waits:
                        rivalry = _rivalry(each.lock)
                        self.waits[each.lock] = mutex_waits.waits(model, system.chip.cores, rivalry)
        self.levels = {core: sorted(set(each)) for core, each in self.priorities.items()}
        self._most_step_aside = max((e.step_aside.traffic for e in self.waits.values()), default=0)
        self._operations: dict[tuple[object, ...], Charge] = {}
        self._lenders: dict[tuple[SharedLock, int], list[int]] = {}
        self._interrupted: dict[tuple[int, Demand | None], tuple[Charge, int]] = {}

    def add_to(self, demand: Demand) -> None:
        task, model = demand.task, self.model
        accesses = self._accesses(task)
        demand.overhead = self._bus_waits(task.wcet, accesses)
        demand.traffic = self._as_traffic(model.ns((accesses or 0) * (model.longest_cycle + 1)))
        step_aside, demand.lost_ticket = self._interrupted_wait(demand, is_asleep=True)
        if task.is_handler:
            _pay(demand, self._operation("handler", task.core).plus(step_aside), task.burst)
            demand.lost_ticket *= task.burst
        else:
            self._add_timers(demand, step_aside)
            transfers = min(accesses or 0, self.short_call.transfers)
            short_call = model.time(self.short_call._replace(transfers=transfers))
            job = _pay(demand, self._operation("job", task.core)) + self._batch(task.core).time
            demand.masked = max(job, short_call, demand.timer_interrupt)
        for use, section in zip(task.uses, demand.sections, strict=True):
            self._add_to_section(use, section)
        demand.traffic += demand.walks * self._walk(task.core, 0).traffic

    def _at_least(self, core: int, priority: int) -> int:
        """How many tasks of a core have at least this priority."""
        return len(self.priorities[core]) - bisect.bisect_left(self.priorities[core], priority)

    def _add_timers(self, demand: Demand, step_aside: Charge) -> None:
        core, priority = demand.task.core, demand.task.priority
        higher = self._at_least(core, priority + 1)
        equals = self._at_least(core, priority) - higher - 1
        # A task that an interrupt or another task wakes goes behind each higher one that is ready.
        release = self._operation("release", core, higher).plus(step_aside)
        expiry = self._operation("release", core).plus(step_aside)
        demand.timer_interrupt = expiry.plus(self._batch(core)).time
        # In `--simulate`, a handler has a timer above those of all tasks.
        if not higher and not equals and core not in self.with_handlers:
            release = self._operation("top_release", core).plus(step_aside)
        release = release.plus(self._timers(core, timer_walks.sort(equals)))
        demand.release = release.time
        demand.traffic += release.traffic
        demand.walks, demand.walk = 1, self._walk(core, priority).time

    def _walk(self, core: int, priority: int) -> Charge:
        levels = sum(each >= priority for each in self.levels.get(core, ()))
        return self._timers(core, timer_walks.walk(self._at_least(core, priority), levels))

    def _batch(self, core: int) -> Charge:
        steps = min(self._at_least(core, 0), timer_walks.BATCH_STEPS)
        return self._timers(core, timer_walks.Work(steps))

    def _timers(self, core: int, work: timer_walks.Work) -> Charge:
        steps = self._charge(Cost().plus(self.model.costs["timer_step"], work.steps))
        time, traffic = self._operation("timer_walk", core)
        return steps.plus(Charge(work.interrupts * time, work.interrupts * traffic))

    def _charge(self, cost: Cost) -> Charge:
        traffic = self._as_traffic(self.model.with_margin(cost.exclusive))
        return Charge(self.model.time(cost), traffic)

    def _operation(self, name: str, core: int, ready: int = 0, queue: int = 0) -> Charge:
        """One that passes `ready` tasks in the ready list, and `queue` waiters."""
        key = (name, core, ready, queue)
        if key not in self._operations:
            costs = self.model.costs
            cost = costs[name].plus(costs["ready_step"], ready)
            cost = cost.plus(costs["queue_step"], queue)
            cost = cost.plus(self.handover, HANDOVERS.get(name, 0))
            if name == "handler":  # the search passes all lines but the last
                cost = cost.plus(costs["irq_step"], memory_map.load().irq["lines"] - 1)
            if name == "ipi" and not self.shared:
                cost = cost.plus(IPI_LISTS_OVER_THE_BUS)
            if name in ("job", "handler", "ipi") and self.has_background:
                # Of a background task, just before.
                cost = cost.plus(self.short_call).plus(self.handover)
            if name in ("release", "top_release", "timer_walk", "handler", "ipi"):
                # A transfer that is under way finishes first, and an atomic is made again.
                again = int(core in self.cores_on_bus)
                held = again * (self.model.longest_cycle + 1)
                cost = cost.plus(Cost(INTERRUPT_CYCLES, again, int(self.shared), held))
            self._operations[key] = self._charge(cost)
        return self._operations[key]

    def _as_traffic(self, ns: int) -> int:
        """Time at a slave is traffic, unless those who wait for it are charged per request."""
        return 0 if self.model.bus_per_request else ns

    def _interrupted_wait(self, demand: Demand, is_asleep: bool) -> tuple[Charge, int]:
        """What an interrupt for this task adds if it finds its core waiting for a mutex's lock: to
        the interrupt, and to the wait. A task that is asleep cannot be the waiter."""
        core = demand.task.core
        waiters = self.queueing[core]
        # To leave one task out of many would gain little, and take a pass for each.
        asleep = demand if is_asleep and len(waiters) <= _FEW_WAITERS else None
        if (core, asleep) not in self._interrupted:
            found = [self.waits[lock] for e in waiters - {asleep} for lock in _global_locks(e)]
            step_aside = Charge(
                *map(max, zip(Charge(), *(e.step_aside for e in found), strict=True))
            )
            lost_ticket = max((each.lost_ticket for each in found), default=0)
            self._interrupted[core, asleep] = step_aside, lost_ticket
        return self._interrupted[core, asleep]

    def _accesses(self, task: Task) -> int | None:
        """In a job. Those of its sections count even if the task gives no figure of its own."""
        if task.bus_accesses is not None or self.shared:
            return task.bus_accesses
        return sum(each.count * (each.bus_accesses or 0) for each in task.uses)

    def _bus_waits(self, ns: int, accesses: int | None) -> int:
        """What the bus can add to `ns` of a task's own code: the longest wait, for each access and
        each fetch. Where their number is unknown, it is as many as fit in that time."""
        model, cycles = self.model, self.model.cycles(ns)
        if accesses is None:
            accesses = -(-cycles // self.access_cycles)
        fetches = -(-cycles // FETCH_CYCLES)
        return model.ns(accesses * model.data_wait + fetches * model.fetch_wait)

    def _add_to_section(self, use: Use, section: Section) -> None:
        """Its calls lengthen the job, and also the section, for those who wait behind it."""
        demand, lock = section.owner, section.lock
        core, operation, waits = demand.task.core, self._operation, self.waits.get(lock, Waits())
        others = len(self.priorities[core]) - 1
        if section.spins:
            calls = [operation("spin_lock", core), operation("spin_unlock", core)]
        elif core in self.contending:
            # Each call can move two tasks in the ready list: its caller, and the old or new owner.
            calls = [
                operation("lock", core, 2 * others, _waiters_ahead(lock)).plus(waits.lock),
                operation("unlock", core, 2 * others).plus(waits.unlock),
            ]
        else:
            above = self._at_least(core, demand.task.priority) - 1
            calls = [operation("get", core), operation("put", core, above)]
        times = [_pay(demand, each, use.count) for each in calls]
        if section.spins:
            # Each unlock of a ticket lock makes the cores that wait for it read it again.
            reads = use.count * (len(lock.by_core) - 1)
            demand.traffic += self._as_traffic(self.model.ns(reads * READ_CYCLES))
        else:
            # After an interrupt, a lock call keeps its core until it has passed its old ticket on.
            longest = max(times[0] + waits.new_ticket, times[1]) + self._batch(core).time
            demand.masked = max(demand.masked, longest)
            demand.walks += use.count
            section.length += demand.walk
        if section.suspends:
            section.ipis = self._add_ipis(use, section)
        # The holder's first use of the FPU may fall inside, even if it did not in a measured run.
        section.length += sum(times) + section.ipis + self.model.time(self.handover)
        if self.model.bus_per_request:
            inside = use.bus_accesses
            if inside is None and (in_job := self._accesses(demand.task)) is not None:
                inside = min(in_job, -(-self.model.cycles(use.length) // self.access_cycles))
            section.length += self._bus_waits(use.length, inside)

    def _add_ipis(self, use: Use, section: Section) -> int:
        """Their time in one section. One hands it the lock. Each other one raises its priority, so
        there is at most one for each higher priority that the lock's users on other cores have.
        Below a ceiling there is none."""
        demand, lock = section.owner, section.lock
        core = demand.task.core
        if (lock, core) not in self._lenders:
            self._lenders[lock, core] = sorted({e.priority for e in lock.users if e.core != core})
        remote, own = self._lenders[lock, core], max(demand.task.priority, lock.ceiling)
        lenders, moves = (
            len(remote) - bisect.bisect(remote, own),
            2 * len(self.priorities[core]) - 2,
        )
        ipi = self._operation("ipi", core, moves)
        demand.walks += use.count * lenders
        step_aside, lost_ticket = self._interrupted_wait(demand, is_asleep=True)
        handing = _pay(demand, ipi.plus(step_aside).plus(Charge(lost_ticket)), use.count)
        # An interrupt updates one priority, and leaves any others to the deferred-work task.
        step_aside, lost_ticket = self._interrupted_wait(demand, is_asleep=False)
        update = max(ipi.time, self._operation("deferred_work", core, moves).time)
        lending = update + step_aside.time + lost_ticket
        demand.overhead += use.count * lenders * lending
        # For traffic it is the request that counts: each lends at most once, to whichever core.
        if demand.task.priority > max(remote[0], lock.ceiling):
            caused = ipi.traffic + self._most_step_aside
            demand.remote_traffic += use.count * caused
            demand.traffic += use.count * caused
        return handing + lenders * lending + (1 + lenders) * self._batch(core).time


def _global_locks(demand: Demand) -> set[SharedLock]:
    """Its mutexes and resources that other cores use too."""
    return {each.lock for each in demand.sections if each.suspends}


def _rivalry(lock: SharedLock) -> Rivalry:
    others = max(len(_global_locks(each.owner)) for each in lock.by_priority) - 1
    return Rivalry(len(lock.by_core) - 1, len(lock.users), others)


def _waiters_ahead(lock: SharedLock) -> int:
    """All of its users but the holder and the one that asks."""
    return max(len(lock.users) - 2, 0)


def _pay(demand: Demand, each: Charge, times: int = 1) -> int:
    demand.overhead += times * each.time
    demand.traffic += times * each.traffic
    return each.time
