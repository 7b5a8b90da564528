"""Inflates each task's demand by the kernel's calls and interrupts, and by its waits for the bus.

An operation costs its row of the table, and one step for each entry that its lists can have in this
task set.
"""

from collections import defaultdict
from collections.abc import Sequence

from smartos.analysis.model import RESOURCE, Task, TaskSet, Use
from smartos.analysis.overheads import inheritance_lock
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
from smartos.analysis.rta.demand import Demand, Section, SharedLock
from smartos.chip import memory_map

# The FPU changes hands at most once for each time that other code starts to run. Each of these lets
# other code in, and later the first code again; a job's pair includes the switch at its release.
HANDOVERS = {"job": 2, "handler": 2, "ipi": 2, "lock": 2}


def charge(system: TaskSet, model: CostModel, demands: Sequence[Demand]) -> None:
    charges = _Charges(system, model, demands)
    for demand in demands:
        charges.add_to(demand)


class _Charges:
    def __init__(self, system: TaskSet, model: CostModel, demands: Sequence[Demand]) -> None:
        self.model, self.shared = model, system.chip.memory == "shared"
        self.access_cycles = ACCESS_CYCLES[system.chip.memory]
        self.short_call = SHORT_MASKED_CALL[system.chip.memory]
        self.tasks_on: dict[int, int] = defaultdict(int)  # by core
        self.cores_on_bus: set[int] = set()
        self.inheriting: dict[int, set[Demand]] = {}  # by core: who takes the inheritance lock
        # Whether any core may run tasks that are not in the set, below those that are.
        self.has_background = bool(system.longest_bus_cycle)
        self.handover = FLOAT_HANDOVER[system.chip.memory] if system.chip.fpu else Cost()
        if system.chip.fpu and self.has_background and not self.shared:
            self.handover = self.handover.plus(FLOAT_HANDOVER_OVER_THE_BUS)
        longest_queue = 0
        for demand in demands:
            task = demand.task
            self.tasks_on[task.core] += 1
            uses_bus = task.bus_accesses or task.uses or task.is_handler
            if uses_bus or self.shared or self.has_background:
                self.cores_on_bus.add(task.core)
            for each in demand.sections:
                # A local resource is never contended: its ceiling keeps its other users out.
                if each.suspends or (not each.spins and each.lock.kind != RESOURCE):
                    self.inheriting.setdefault(task.core, set()).add(demand)
                    longest_queue = max(longest_queue, _waiters_ahead(each.lock))
        self.tickets = None
        if (rivals := len(self.inheriting) - 1) > 0:
            self.tickets = inheritance_lock.waits(model, system.chip.cores, rivals, longest_queue)
        self._operations: dict[tuple[object, ...], Charge] = {}
        self._lenders: dict[tuple[SharedLock, int], int] = {}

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
            release = self._operation("release", task.core, ready=1).plus(step_aside)
            demand.release = release.time
            demand.traffic += release.traffic
            transfers = min(accesses or 0, self.short_call.transfers)
            short_call = model.time(self.short_call._replace(transfers=transfers))
            demand.masked = max(_pay(demand, self._operation("job", task.core)), short_call)
        for use, section in zip(task.uses, demand.sections, strict=True):
            self._add_to_section(use, section)

    def _operation(self, name: str, core: int, ready: int = 0, queue: int = 0) -> Charge:
        """One that walks the ready list `ready` times, and past `queue` waiters."""
        key = (name, core, ready, queue)
        if key not in self._operations:
            costs, others = self.model.costs, self.tasks_on[core] - 1
            cost = costs[name].plus(costs["ready_step"], ready * others)
            cost = cost.plus(costs["queue_step"], queue)
            cost = cost.plus(self.handover, HANDOVERS.get(name, 0))
            if name == "job":
                cost = cost.plus(costs["timer_step"], others)
            if name == "handler":  # the search passes all lines but the last
                cost = cost.plus(costs["irq_step"], memory_map.load().irq["lines"] - 1)
            if name == "ipi" and not self.shared:
                cost = cost.plus(IPI_LISTS_OVER_THE_BUS)
            if name in ("job", "handler", "ipi") and self.has_background:
                # Of a background task, just before.
                cost = cost.plus(self.short_call).plus(self.handover)
            if name in ("release", "handler", "ipi"):
                # A transfer that is under way finishes first, and an atomic is made again.
                again = int(core in self.cores_on_bus)
                held = again * (self.model.longest_cycle + 1)
                cost = cost.plus(Cost(INTERRUPT_CYCLES, again, int(self.shared), held))
            traffic = self._as_traffic(self.model.with_margin(cost.exclusive))
            found = Charge(self.model.time(cost), traffic)
            if name in ("lock", "unlock") and self.tickets:
                found = found.plus(self.tickets.call)
            self._operations[key] = found
        return self._operations[key]

    def _as_traffic(self, ns: int) -> int:
        """Time at a slave is traffic, unless those who wait for it are charged per request."""
        return 0 if self.model.bus_per_request else ns

    def _interrupted_wait(self, demand: Demand, is_asleep: bool) -> tuple[Charge, int]:
        """What an interrupt for this task adds if it finds its core waiting for the inheritance
        lock: to the interrupt, and to the wait. A task that is asleep cannot be the waiter."""
        waiters = self.inheriting.get(demand.task.core, ())
        if not self.tickets or len(waiters) <= (is_asleep and demand in waiters):
            return Charge(), 0
        return self.tickets.step_aside, self.tickets.lost_ticket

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
        core, operation = demand.task.core, self._operation
        if section.spins:
            calls = [operation("spin_lock", core), operation("spin_unlock", core)]
        elif core in self.inheriting:
            # Each call can move two tasks in the ready list: its caller, and the old or new owner.
            calls = [operation("lock", core, 2, _waiters_ahead(lock)), operation("unlock", core, 2)]
        else:
            calls = [operation("get", core), operation("put", core, 1)]
        times = [_pay(demand, each, use.count) for each in calls]
        if section.spins:
            # Each unlock of a ticket lock makes the cores that wait for it read it again.
            reads = use.count * (len(lock.by_core) - 1)
            demand.traffic += self._as_traffic(self.model.ns(reads * READ_CYCLES))
        else:
            # After an interrupt, a call keeps its core until it has passed its old ticket on.
            kept = self.tickets.new_ticket if self.tickets and core in self.inheriting else 0
            demand.masked = max(demand.masked, max(times) + kept)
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
        there is at most one for each priority that the lock's users on other cores have."""
        demand, lock = section.owner, section.lock
        core = demand.task.core
        if (lock, core) not in self._lenders:
            self._lenders[lock, core] = len({e.priority for e in lock.users if e.core != core})
        lenders, ipi = self._lenders[lock, core], self._operation("ipi", core, 2)
        step_aside, lost_ticket = self._interrupted_wait(demand, is_asleep=True)
        handing = _pay(demand, ipi.plus(step_aside).plus(Charge(lost_ticket)), use.count)
        # An interrupt updates one priority, and leaves any others to the deferred-work task.
        step_aside, lost_ticket = self._interrupted_wait(demand, is_asleep=False)
        update = max(ipi.time, self._operation("deferred_work", core, 2).time)
        lending = update + step_aside.time + lost_ticket
        demand.overhead += use.count * lenders * lending
        # For traffic it is the request that counts: each lends at most once, to whichever core.
        caused = ipi.plus(self.tickets.step_aside) if self.tickets else ipi
        demand.remote_traffic += use.count * caused.traffic
        demand.traffic += use.count * caused.traffic
        return handing + lenders * lending


def _waiters_ahead(lock: SharedLock) -> int:
    """All of its users but the holder and the one that asks."""
    return max(len(lock.users) - 2, 0)


def _pay(demand: Demand, each: Charge, times: int = 1) -> int:
    demand.overhead += times * each.time
    demand.traffic += times * each.traffic
    return each.time
