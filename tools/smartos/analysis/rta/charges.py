"""Inflates each task's demand by the kernel's calls and interrupts, and by its waits for the bus.

An operation costs its row of the table, and one step for each entry that its lists can have in this
task set.
"""

import bisect
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from smartos.analysis.bus import KERNEL_TAG, Bus
from smartos.analysis.model import (
    ANY,
    CRITICAL,
    KERNEL,
    PERIPHERALS,
    RESOURCE,
    SPINLOCK,
    Accesses,
    Task,
    TaskSet,
    Use,
)
from smartos.analysis.overheads import mutex_waits, timer_walks
from smartos.analysis.overheads.costs import (
    ACCESS_CYCLES,
    FETCH_CYCLES,
    FLOAT_HANDOVER,
    FLOAT_HANDOVER_OVER_THE_BUS,
    FLOAT_REGISTERS,
    INTERRUPT_CYCLES,
    READ_CYCLES,
    UNMASKED,
    Charge,
    Cost,
    CostModel,
)
from smartos.analysis.overheads.derived import IPI_LISTS_OVER_THE_BUS
from smartos.analysis.overheads.mutex_waits import LOST_TICKETS, SEARCH_STEPS, Rivalry, Waits
from smartos.analysis.rta.busy_window import arrivals
from smartos.analysis.rta.demand import Demand, Section, SharedLock
from smartos.chip import memory_map

# The FPU changes hands at most once for each time that other code starts to run. Each of these lets
# other code in, and later the first code again; a job's pair includes the switch at its release.
HANDOVERS = {
    "job": 2,
    "resume": 2,
    "handler": 2,
    "ipi": 2,
    "update": 2,
    "lock": 2,
    "slow_get": 2,
    "joined": 2,
}
_INTERRUPTS = ("release", "top_release", "timer_walk", "timer_sort", "handler", "ipi", "update")
_FEW_WAITERS = 16
_DIVISION_CYCLES = 18
# On `shared`, interrupted code fetches again the words that it had, which overlapped its work.
_REFETCH = Cost(cycles=2 * FETCH_CYCLES + 1, fetches=1)
# For each other core, the search for a deadlock of spinlocks reads up to three words of each core.
_SEARCH_STEP = Cost(cycles=24, transfers=3, fetches=16, exclusive=9)


def charge(system: TaskSet, model: CostModel, demands: Sequence[Demand]) -> None:
    charges = _Charges(system, model, demands)
    for demand in demands:
        charges.add_to(demand)


def charge_waits(model: CostModel, demands: Sequence[Demand]) -> None:
    """What interrupts add to the waits for the locks of events, mailboxes and their kin, once those
    waits are known. Each pauses the wait, and may lose its ticket: see os/kernel/lock.c."""
    cores = defaultdict(list)
    for demand in demands:
        cores[demand.task.core].append(demand)
    costs = model.costs
    pause = model.time(costs["step_aside"].plus(costs["preempted_ticket"]))
    traffic = model.ns(costs["step_aside"].plus(costs["preempted_ticket"]).exclusive)
    for found in cores.values():
        tasks = (each for each in found if not each.task.is_handler)
        waits = [e for task in tasks for e in task.sections if e.lock.kind == KERNEL and e.spin]
        if not waits:
            continue
        per_call = _loses_by_the_call(found, waits)
        again = pause + max(each.spin for each in waits) * (not per_call)
        for each in waits if per_call else ():
            each.owner.overhead += each.count * LOST_TICKETS * each.spin
        owners = {each.owner.task.owner for each in waits}
        for demand in found:
            demand.masked += pause * (demand.task.owner in owners)
            if owners == {demand.task.owner} and not demand.suspensions:
                continue  # its own interrupts come only while it sleeps
            interrupts = demand.task.burst + sum(e.count for e in demand.sections if e.suspends)
            demand.lost_ticket += interrupts * again
            demand.traffic += interrupts * traffic * (not model.bus_per_request)
            demand.wake_up += again * bool(demand.wake_up)


def _loses_by_the_call(core: Sequence[Demand], waits: Sequence[Section]) -> bool:
    """Each interrupt loses one ticket at most, and each call LOST_TICKETS. Both counts are safe, so
    a core is charged the one that is less within the deadline of its most urgent waiter."""
    task = max((each.owner.task for each in waits), key=lambda each: each.priority)
    span = min(task.deadline, task.period)
    others = (each.task for each in core if each.task.owner != task.owner)
    above = (each for each in others if each.priority >= task.priority)
    interrupts = sum(each.burst * arrivals(span, each.period, each.jitter) for each in above)
    calls = sum(each.count for each in waits if each.owner.task.owner == task.owner)
    return not task.no_bound and LOST_TICKETS * calls < interrupts


class _Charges:
    def __init__(self, system: TaskSet, model: CostModel, demands: Sequence[Demand]) -> None:
        self.model, self.bus, self.shared = model, model.bus, system.chip.memory == "shared"
        self.cores = system.chip.cores
        self.access_cycles = ACCESS_CYCLES[system.chip.memory]
        self.short_call = model.costs["short_call"]
        self.priorities: dict[int, list[int]] = defaultdict(list)  # of each core's tasks, sorted
        self.with_handlers = {each.task.core for each in demands if each.task.is_handler}
        self.core_of = {each.task.name: each.task.core for each in demands}
        self.contending: set[int] = set()  # the cores on which a lock call can find an owner
        self.inheriting: set[str] = set()  # the tasks that make those calls
        self.nesting = {e.core for e in system.tasks if any(u.takes or u.sleeps for u in e.uses)}
        self.queueing: dict[int, set[Demand]] = defaultdict(set)  # by core: who waits for tickets
        self.waits: dict[tuple[SharedLock, int], Waits] = {}  # for each core that uses it
        # Whether any core may run tasks that are not in the set, below those that are.
        self.has_background = bool(system.longest_bus_cycle)
        # A task's own accesses are left to the traffic only if all who could meet them are counted.
        is_counted = all(each.task.bus_accesses is not None for each in demands)
        self.job_bus = model.bus if is_counted or model.bus_per_request else Bus(system)
        self.handover = FLOAT_HANDOVER[system.chip.memory] if system.chip.fpu else Cost()
        if system.chip.fpu and self.has_background and not self.shared:
            self.handover = self.handover.plus(FLOAT_HANDOVER_OVER_THE_BUS)
        else:
            self.handover = self.handover.plus(model.costs["far_handover"])
        for task in {each.owner: each for each in system.tasks}.values():
            bisect.insort(self.priorities[task.core], task.priority)
        self.owners: dict[int, set[str]] = defaultdict(set)  # each core's tasks and handlers
        for demand in demands:
            self.owners[demand.task.core].add(demand.task.owner)
            for each in demand.sections:
                # A local resource is never contended: its ceiling keeps its other users out.
                if each.suspends or (not each.spins and each.lock.kind != RESOURCE):
                    self.contending.add(demand.task.core)
                    self.inheriting.add(demand.task.owner)
                if each.suspends:
                    self.queueing[demand.task.core].add(demand)
                    if (key := (each.lock, demand.task.core)) not in self.waits:
                        self.waits[key] = self._waits(*key)
        self.loses_by_the_call = {
            core: _loses_by_the_call(
                [each for each in demands if each.task.core == core],
                [each for demand in waiters for each in demand.sections if each.suspends],
            )
            for core, waiters in self.queueing.items()
        }
        self.levels = {core: sorted(set(each)) for core, each in self.priorities.items()}
        self._most_step_aside = max((e.step_aside.traffic for e in self.waits.values()), default=0)
        self._operations: dict[tuple[object, ...], Charge] = {}
        self._lenders: dict[tuple[SharedLock, int], list[int]] = {}
        self._interrupted: dict[tuple[int, Demand | None], tuple[Charge, int]] = {}
        self._woken: set[str] = set()  # the tasks of which one part has a `wake_up`

    def _waits(self, lock: SharedLock, core: int) -> Waits:
        model = self.model
        if model.flooded & lock.by_core.keys():
            model = replace(model, tickets_per_request=True)
        is_only = len(self.priorities[core]) == 1 and not self.has_background
        rivalry = _rivalry(lock, core)._replace(is_only_task=is_only)
        return mutex_waits.waits(model, self.cores, rivalry)

    def add_to(self, demand: Demand) -> None:
        task, model = demand.task, self.model
        accesses = self._accesses(task)
        demand.overhead = self._bus_waits(task, task.wcet, accesses, self.job_bus)
        demand.traffic = self._as_traffic(model.ns(self._occupancy(task, accesses or 0)))
        step_aside, demand.lost_ticket = self._interrupted_wait(demand)
        if task.is_handler:
            _pay(demand, self._operation("handler", task.core).plus(step_aside), task.burst)
        else:
            self._add_releases(demand, step_aside)
            end = "resume" if task.includes_wait else "job"
            job = _pay(demand, self._operation(end, task.core), task.burst)
            job += self._batch(task.core).time
            demand.masked = max(job, self._short_call(task, accesses), demand.timer_interrupt)
        demand.lost_ticket *= task.burst
        for use, section in zip(task.uses, demand.sections, strict=True):
            self._add_to_section(use, section)
        demand.traffic += demand.walks * self._walk(task.core, 0).traffic

    def _short_call(self, task: Task, accesses: Accesses | None) -> int:
        """A call that masks interrupts and takes no lock, if some of the accesses can be its."""
        listed = [each for each in self.bus.listed(accesses or 0) if each.masked]
        transfers = min(sum(each.number for each in listed), self.short_call.transfers)
        waits = (
            self.bus.wait(e.slave, task.core, KERNEL_TAG) + self.bus.stall(e.slave) for e in listed
        )
        time = self.model.time(
            self.short_call._replace(transfers=self.short_call.transfers * self.shared)
        )
        return time + self.model.ns(transfers * max(waits, default=0))

    def _at_least(self, core: int, priority: int) -> int:
        """How many tasks of a core have at least this priority."""
        return len(self.priorities[core]) - bisect.bisect_left(self.priorities[core], priority)

    def _add_releases(self, demand: Demand, step_aside: Charge) -> None:
        task = demand.task
        core, priority = task.core, task.priority
        higher = self._at_least(core, priority + 1)
        equals = self._at_least(core, priority) - higher - 1
        # A task that an interrupt or another task wakes goes behind each higher one that is ready.
        release = self._operation("release", core, higher).plus(step_aside)
        expiry = self._operation("release", core).plus(step_aside)
        demand.timer_interrupt = expiry.plus(self._batch(core)).time
        # In `--simulate`, a handler has a timer above those of all tasks.
        if not higher and not equals and core not in self.with_handlers:
            release = self._operation("top_release", core).plus(step_aside)
        sort = self._timers(core, timer_walks.sort(equals))
        demand.walks, demand.walk = task.burst, self._walk(core, priority).time
        if task.sleeps or any(each.sleeps for each in task.uses):
            nap = release.plus(sort).plus(self._operation("job", core))
            demand.nap = nap.time + demand.lost_ticket + self._walk(core, 0).time
        # A task with no bound names no trigger, but it may wait for any object that it uses.
        # So may one that sleeps inside its job.
        has_objects = any(each.lock.kind == KERNEL for each in demand.sections)
        may_wait = has_objects and bool(task.no_bound or task.sleeps)
        if task.triggered_by or may_wait:  # on one core too, to wake a higher task may take an IPI
            ipi = self._operation("ipi", core, higher).plus(step_aside)
            release = Charge(*map(max, release, ipi))
            is_remote = may_wait or self.core_of[task.triggered_by] != core
            if is_remote and self.cores > 1 and task.owner not in self._woken:
                self._woken.add(task.owner)
                demand.wake_up = ipi.time + demand.lost_ticket
        release = release.plus(sort)
        demand.release = task.burst * release.time
        demand.traffic += task.burst * release.traffic

    def _walk(self, core: int, priority: int) -> Charge:
        levels = sum(each >= priority for each in self.levels.get(core, ()))
        return self._timers(core, timer_walks.walk(self._at_least(core, priority), levels))

    def _batch(self, core: int) -> Charge:
        steps = min(self._at_least(core, 0), timer_walks.BATCH_STEPS)
        return self._timers(core, timer_walks.Work(steps))

    def _timers(self, core: int, work: timer_walks.Work) -> Charge:
        steps = self._charge(Cost().plus(self.model.costs["timer_step"], work.steps))
        time, traffic = self._operation(work.row, core)
        return steps.plus(Charge(work.interrupts * time, work.interrupts * traffic))

    def _charge(self, cost: Cost) -> Charge:
        traffic = self._as_traffic(self.model.ns(cost.exclusive))
        return Charge(self.model.time(cost), traffic)

    def _has_one_user(self, core: int) -> bool:
        return len(self.owners[core]) == 1 and not self.has_background

    def _operation(self, name: str, core: int, ready: int = 0, queue: int = 0) -> Charge:
        """One that passes `ready` tasks in the ready list, and `queue` waiters."""
        key = (name, core, ready, queue)
        if key not in self._operations:
            costs = self.model.costs
            # "resume" is what is left of "job" if the task's own figures have its wait.
            cost = (Cost() if name == "resume" else costs[name]).plus(costs["ready_step"], ready)
            cost = cost.plus(mutex_waits.search(costs, queue)).plus(mutex_waits.stops(costs, queue))
            handovers = HANDOVERS.get(name, 0)
            if self._has_one_user(core):  # which is handed the FPU once, and keeps it
                handovers = min(handovers, 1)
            cost = cost.plus(self.handover, handovers)
            if name == "handler" and self.handover.cycles:
                # Each handover is to it or from it; and with no task, nobody's registers are there.
                spared = handovers + (handovers == 1)
                cost = cost.plus(FLOAT_REGISTERS["shared" if self.shared else "local"], -spared)
            if name == "handler":  # the search passes all lines but the last
                cost = cost.plus(costs["irq_step"], memory_map.load().irq["lines"] - 1)
            if name in ("ipi", "update") and not self.shared:
                cost = cost.plus(IPI_LISTS_OVER_THE_BUS)
            if name in ("job", "resume", "handler", "ipi", "update") and self.has_background:
                # Of a background task, just before.
                cost = cost.plus(self.short_call).plus(self.handover)
            if name in _INTERRUPTS:
                # A transfer that is under way finishes first, and an atomic is made again.
                # That comes in place of the division which INTERRUPT_CYCLES allows for.
                again = max(self.bus.under_way(core) - _DIVISION_CYCLES, 0)
                held = bool(self.bus.under_way(core)) * (self.model.longest_cycle + 1)
                cost = cost.plus(Cost(INTERRUPT_CYCLES + again, 0, int(self.shared), held))
                cost = cost.plus(_REFETCH, self.shared)
            self._operations[key] = self._charge(cost)
        return self._operations[key]

    def _as_traffic(self, ns: int) -> int:
        """Time at a slave is traffic, unless those who wait for it are charged per request."""
        return 0 if self.model.bus_per_request else ns

    def _interrupted_wait(self, demand: Demand) -> tuple[Charge, int]:
        """What an interrupt for this task adds if it finds its core waiting for a mutex's lock: to
        the interrupt, and to the wait. That task itself cannot be the waiter."""
        core = demand.task.core
        waiters = self.queueing[core]
        # To leave one task out of many would gain little, and take a pass for each.
        asleep = demand if len(waiters) <= _FEW_WAITERS else None
        if (core, asleep) not in self._interrupted:
            found = [
                self.waits[lock, core] for e in waiters - {asleep} for lock in _global_locks(e)
            ]
            if self.loses_by_the_call.get(core):
                found = [e._replace(step_aside=e.pause, lost_ticket=e.resume) for e in found]
            step_aside = Charge(
                *map(max, zip(Charge(), *(e.step_aside for e in found), strict=True))
            )
            lost_ticket = max((each.lost_ticket for each in found), default=0)
            self._interrupted[core, asleep] = step_aside, lost_ticket
        return self._interrupted[core, asleep]

    def _accesses(self, task: Task) -> Accesses | None:
        """In a job. Those of its sections count even if the task gives no figure of its own."""
        if task.bus_accesses is not None or self.shared:
            return task.bus_accesses
        listed = ((use, self.bus.listed(use.bus_accesses or 0)) for use in task.uses)
        return tuple(
            e._replace(number=use.count * e.number) for use, found in listed for e in found
        )

    def _bus_waits(self, task: Task, ns: int, accesses: Accesses | None, bus: Bus) -> int:
        """What the bus can add to `ns` of a task's own code: the longest wait, for each access and
        each fetch. Where their number is unknown, it is as many as fit in that time."""
        model, cycles = self.model, self.model.cycles(ns)
        if accesses is None:
            accesses = -(-cycles // self.access_cycles)
        clocks = 0
        for each in self.bus.listed(accesses):
            # A bare number stands for accesses that may be masked, or may not.
            tag = KERNEL_TAG if each.masked and each.slave != ANY else task.priority
            clocks += bus.waits(task, each, tag) + each.number * bus.stall(each.slave)
        return model.ns(clocks + -(-cycles // FETCH_CYCLES) * model.fetch_wait)

    def _occupancy(self, task: Task, accesses: Accesses) -> int:
        """The clocks for which a job can keep another master from a slave. Each bus cycle may be
        followed by a clock in which the slave is held for the next."""
        met = (e for e in self.bus.listed(accesses) if self.bus.has_rivals(e.slave, task.core))
        return sum(each.number * (each.clocks + 1) for each in met if each.slave != PERIPHERALS)

    def _lock_call(self, name: str, task: Task, ready: int = 0, queue: int = 0) -> Charge:
        """On a mutex or a resource."""
        longer = self.bus.kernel_wait(task.priority) - self.model.data_wait
        unmasked = self.model.costs[UNMASKED.format(name)].transfers * max(longer, 0)
        return self._operation(name, task.core, ready, queue).plus(Charge(self.model.ns(unmasked)))

    def _holding(self, section: Section, row: str) -> Charge:
        """A kernel lock keeps other cores waiting as a slave does. Those of a mutex that one core
        alone uses can do so only if its owner holds another."""
        is_met = section.suspends or section.owner.task.core in self.nesting
        return self._charge(Cost(exclusive=self.model.costs[row].cycles * is_met))

    def _calls(self, section: Section) -> list[Charge]:
        """Those that take and give its lock. Those of the kernel's objects are in `length`."""
        task, lock = section.owner.task, section.lock
        core, waits = task.core, self.waits.get((lock, task.core), Waits())
        if lock.kind == CRITICAL:
            return []
        if lock.kind == KERNEL:  # the next core notices its turn
            return [self._charge(self.model.costs["spin_iteration"])] * lock.is_global
        if lock.kind == SPINLOCK:
            calls = [self._operation("spin_lock", core), self._operation("spin_unlock", core)]
            if lock.is_global and any(name == lock.name for e in task.uses for name, _ in e.takes):
                calls.append(self._charge(Cost().plus(_SEARCH_STEP, self.cores * (self.cores + 1))))
            return calls
        if not self._can_find_an_owner(section):
            above = self._at_least(core, task.priority) - 1
            return [self._lock_call("get", task), self._lock_call("put", task, above)]
        moves = self._moves(core)
        take, give = ("slow_get", "slow_put") if lock.kind == RESOURCE else ("lock", "unlock")
        taking = self._lock_call(take, task, moves, _waiters_ahead(lock)).plus(waits.lock)
        giving = self._lock_call(give, task, moves).plus(waits.unlock)
        return [
            taking.plus(self._holding(section, "held")),
            giving.plus(self._holding(section, "handing")),
        ]

    def _moves(self, core: int) -> int:
        """A call can move two tasks in the ready list: its caller, and the old or new owner."""
        return 2 * (len(self.priorities[core]) - 1)

    def _can_find_an_owner(self, section: Section) -> bool:
        """A ceiling keeps a local resource's other users out. One gets past it only by inheriting
        more, and then asks from inside that section, or has fallen back to the ceiling itself."""
        lock, core = section.lock, section.owner.task.core
        if core not in self.contending or lock.kind != RESOURCE or lock.is_global:
            return core in self.contending
        tops = (each for each in lock.users if each.priority >= lock.ceiling)
        return core in self.nesting or any(each.owner in self.inheriting for each in tops)

    def _add_to_section(self, use: Use, section: Section) -> None:
        """Its calls lengthen the job, and also the section, for those who wait behind it."""
        demand, lock = section.owner, section.lock
        task, waits = demand.task, self.waits.get((lock, demand.task.core), Waits())
        times = [_pay(demand, each, use.count) for each in self._calls(section)]
        if section.spins:
            # Each unlock of a ticket lock makes the cores that wait for it read it again.
            reads = use.count * (len(lock.by_core) - 1)
            demand.traffic += self._as_traffic(self.model.ns(reads * READ_CYCLES))
        else:
            # After an interrupt, a lock call keeps its core until it has passed its old ticket on.
            # It then goes no further, and has done less before its wait than a whole `get` does.
            before = waits.lock.time + self._lock_call("get", task).time
            before = times[0] if _waiters_ahead(lock) >= SEARCH_STEPS else min(before, times[0])
            longest = max(before + waits.new_ticket, *times) + self._batch(task.core).time
            demand.masked = max(demand.masked, longest)
            demand.walks += use.count
            section.length += demand.walk
        if section.suspends:
            section.ipis = self._add_ipis(use, section)
            if self.loses_by_the_call[task.core]:
                _pay(demand, waits.loss, use.count * LOST_TICKETS)
        section.calls = sum(times) + section.ipis
        # The holder's first use of the FPU may fall inside, even if it did not in a measured run.
        section.length += section.calls + self.model.time(self.handover)
        if section.suspends:  # no task can queue behind it while its call has the mutex open
            rests = (self._lock_call(e, task, self._moves(task.core)) for e in ("joined", "get"))
            section.queueing = max(times[0] - max(each.time for each in rests), waits.lock.time)
        section.length -= section.queueing
        if not use.takes and not use.sleeps:
            section.in_cost = use.length + sum(times) - section.queueing
        inside = use.bus_accesses
        if inside is None and (in_job := self._accesses(task)) is not None:
            fit = -(-self.model.cycles(use.length) // self.access_cycles)
            inside = tuple(e._replace(number=min(e.number, fit)) for e in self.bus.listed(in_job))
        section.length += self._bus_waits(task, use.length, inside, self.bus)

    def _add_ipis(self, use: Use, section: Section) -> int:
        """Their time in one section. One hands it the lock. Each other one raises its priority, so
        there is at most one for each higher priority that the lock's users on other cores have.
        Below a ceiling there is none."""
        demand, lock = section.owner, section.lock
        core = demand.task.core
        if (lock, core) not in self._lenders:
            self._lenders[lock, core] = sorted({e.priority for e in lock.users if e.core != core})
        remote, own = self._lenders[lock, core], max(demand.task.priority, lock.ceiling)
        lenders, moves = len(remote) - bisect.bisect(remote, own), self._moves(core)
        ipi = self._operation("ipi", core, moves)
        demand.walks += use.count * lenders
        section.lenders = lenders
        step_aside, lost_ticket = self._interrupted_wait(demand)
        handing = _pay(demand, ipi.plus(step_aside).plus(Charge(lost_ticket)), use.count)
        # A lender's IPI comes before the unlock returns, and so finds its task in no wait either.
        # An interrupt updates one priority, and leaves any others to the deferred-work task.
        # Either leaves the alarm to another, and the timer of a loan with a timeout is due at once.
        updates = (self._operation(each, core, moves) for each in ("update", "deferred_work"))
        update = Charge(*map(max, *updates)).plus(self._operation("timer_walk", core))
        update = update.plus(self._operation("loan_review", core))
        lending = update.time + step_aside.time + lost_ticket
        demand.overhead += use.count * lenders * lending
        # For traffic it is the request that counts: each lends at most once, to whichever core.
        if remote and demand.task.priority > max(remote[0], lock.ceiling):
            caused = update.traffic + self._most_step_aside
            demand.remote_traffic += use.count * caused
            demand.traffic += use.count * caused
        if self.model.flooded & lock.by_core.keys():  # whose requests are not counted
            demand.traffic += use.count * lenders * (update.traffic + self._most_step_aside)
        # The ticket of a lower task is lost in that one's `masked` time, or after this section.
        waiters = self.queueing[core]
        is_top = len(waiters) <= _FEW_WAITERS and core not in self.nesting
        is_top = is_top and all(e.task.priority < demand.task.priority for e in waiters - {demand})
        each = self._batch(core).time - lost_ticket * is_top
        return handing + lenders * lending + (1 + lenders) * each


def _global_locks(demand: Demand) -> set[SharedLock]:
    """Its mutexes and resources that other cores use too."""
    return {each.lock for each in demand.sections if each.suspends}


def _rivalry(lock: SharedLock, core: int) -> Rivalry:
    others = max(len(_global_locks(each.owner)) for each in lock.by_priority) - 1
    remote = len(lock.users) - len(lock.by_core[core])
    return Rivalry(len(lock.by_core) - 1, len(lock.users), remote, others)


def _waiters_ahead(lock: SharedLock) -> int:
    """All of its users but the holder and the one that asks."""
    return max(len(lock.users) - 2, 0)


def _pay(demand: Demand, each: Charge, times: int = 1) -> int:
    demand.overhead += times * each.time
    demand.traffic += times * each.traffic
    return each.time
