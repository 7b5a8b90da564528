"""Patterns of releases that are meant to come as close to a task set's bounds as a run can.

The first scenario releases all tasks together. Each of the others aims at one task's bound: whoever
the analysis blames arrives just in time to be in the way. `search` goes on from these.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from random import Random

from smartos.analysis.model import MUTEX, SPINLOCK, Analysis, Bound, Part, Task
from smartos.analysis.overheads import costs
from smartos.analysis.rta.busy_window import arrivals
from smartos.analysis.simulation.driver import Job, Layout, Plan

LONGEST_WINDOW = 3  # periods that a scenario lasts, for a task whose jobs can queue


@dataclass
class Scenario:
    """When each task's first job can run, with its layout; the later ones come until `end`."""

    end: int = 0
    first: dict[Task, tuple[int, Layout]] = field(default_factory=dict)
    once: set[Task] = field(default_factory=set)

    def add(self, task: Task, time: int, lock: str = "", once: bool = False) -> bool:
        """Adds a task, unless it is there already. Its sections come first, and those on `lock`
        before the others. If it is there only for a lock, or only once, it does no other work."""
        if task in self.first:
            return False
        order = sorted(range(len(task.uses)), key=lambda index: task.uses[index].lock != lock)
        self.first[task] = (time, Layout(tuple(order), brief=once or bool(lock)))
        if once:
            self.once.add(task)
        return True

    def preempt(self, task: Task, time: int) -> bool:
        """Adds a task with all its work, which comes after the lock if it is there for one already.
        Returns whether that is more work than before."""
        if task not in self.first:
            return self.add(task, time)
        time, layout = self.first[task]
        self.first[task] = (time, layout._replace(brief=False))
        return layout.brief

    def count(self, task: Task) -> int:
        span = max(self.end - self.first[task][0], 1)
        return 1 if task in self.once else arrivals(span, task.period, task.jitter)

    def plan(self) -> Plan:
        """Each task's first job is as late as its jitter allows, and the others as early."""
        plan = {}
        for task, (time, layout) in self.first.items():
            releases = (time - task.jitter + n * task.period for n in range(self.count(task)))
            plan[task.name] = [Job(each, max(time - each, 0), layout) for each in releases]
        return plan


class Generator:
    def __init__(self, analysis: Analysis, seed: int) -> None:
        self.system, self.random = analysis.system, Random(seed)
        self.bounds = analysis.bounds
        self.tasks = {each.name: each for each in self.system.everything}
        self.locks = {each.name: each for each in self.system.locks}
        model = costs.cost_model(self.system)
        cycles = {name: cost.cycles for name, cost in model.costs.items()}
        self.wake = model.ns(cycles["release"])
        self.job_end = model.ns(cycles["job"])
        self.handover = model.ns(cycles["unlock"] + cycles["ipi"])
        # From a task's release until it surely has, or waits for, the lock that it starts with.
        self.lead = model.ns(cycles["release"] + cycles["job"] + cycles["lock"] // 4)

    def span(self, bound: Bound) -> int:
        task = bound.task
        if bound.response is None or bound.response > task.period:
            return max(LONGEST_WINDOW * task.period, task.deadline)
        return bound.response - task.jitter

    def together(self) -> Scenario:
        """Without locks or equal priorities, this is the worst case of every task."""
        scenario = Scenario(max(map(self.span, self.bounds)))
        for task in self.system.everything:
            scenario.add(task, 0)
        return scenario

    def scenarios(self) -> Iterator[Scenario]:
        yield self.together()
        levels = Counter((each.core, each.priority) for each in self.system.tasks)
        blocked = [each for each in self.bounds if each.total(Part.BLOCKING)]
        equal = [each for each in self.bounds if levels[each.task.core, each.task.priority] > 1]
        # The shortest first, in case the budget runs out.
        for bound in sorted(dict.fromkeys(blocked + equal), key=self.span):
            yield self._against(bound, lower_first=True)
            if bound.task.uses and self._blamed_below(bound):
                yield self._against(bound, lower_first=False)
        for _ in range(2 * bool(self.system.locks)):
            yield self._shuffled()

    def _blamed_below(self, bound: Bound) -> list[tuple[Task, str]]:
        blamed = ((self.tasks[e.task], e.lock) for e in bound.shares if e.lock and e.task)
        return [each for each in dict.fromkeys(blamed) if each[0].core == bound.task.core]

    def _shuffled(self) -> Scenario:
        scenario = self.together()
        for task in self.system.everything:
            order = tuple(self.random.sample(range(len(task.uses)), len(task.uses)))
            before = self.random.choice((0, 0, self.random.randrange(101)))
            layout = Layout(order, before, self.random.randrange(101 - before))
            scenario.first[task] = (self.random.randrange(task.wcet + self.lead), layout)
        return scenario

    def _longest(self, task: Task, lock: str) -> int:
        return max((each.length for each in task.uses if each.lock == lock), default=0)

    def _against(self, bound: Bound, lower_first: bool) -> Scenario:
        """The task is released at 0, and asks for its locks as soon as it runs."""
        task, scenario = bound.task, Scenario(self.span(bound))
        order = dict.fromkeys(each.lock for each in task.uses)
        scenario.first[task] = (0, Layout(tuple(self._by_lock(task, list(order)))))
        lower = self._blamed_below(bound)
        # Those whose lock the task wants itself block it when it asks; the others, at once.
        if not lower_first:
            lower = [(other, lock) for other, lock in lower if self._is_local_mutex(lock)]
        now = self.wake + self._block(scenario, task, lower)
        for lock in order:
            now = self._contend(scenario, task, lock, now)
        sleeps = any(
            self.locks[each].kind != SPINLOCK and self._rivals(task, each) for each in order
        )
        spins = any(self._rivals(task, each) for each in order)
        # Higher tasks come once it has waited, lest they run in its sleep or spare it a spin.
        late = now if sleeps or spins else 0
        for other in self.system.everything:
            if other.core == task.core and other.priority > task.priority:
                if scenario.add(other, late):
                    for use in other.uses[:1]:
                        self._contend(scenario, other, use.lock, late + self.wake, spin_only=True)
            elif other.core == task.core and other.priority == task.priority:
                scenario.add(other, now - self.handover if sleeps else -self.wake // 8)
        for other in self.system.tasks:
            if other.core == task.core:
                scenario.add(other, late + self.wake, once=True)  # for its timer's interrupt
        return scenario

    def _by_lock(self, task: Task, order: list[str]) -> list[int]:
        return sorted(range(len(task.uses)), key=lambda index: order.index(task.uses[index].lock))

    def _rivals(self, task: Task, lock: str) -> list[Task]:
        others = [each for each in self.system.everything if each.core != task.core]
        return [each for each in others if self._longest(each, lock)]

    def _is_local_mutex(self, lock: str) -> bool:
        cores = {each.core for each in self.system.tasks if self._longest(each, lock)}
        return self.locks[lock].kind == MUTEX and len(cores) == 1

    def _block(self, scenario: Scenario, task: Task, lower: list[tuple[Task, str]]) -> int:
        """Lower tasks take their locks just before 0, lowest first. Returns how long they keep the
        core from then. Whoever cannot be preempted there comes last."""
        preemptible = [each for each in lower if self.locks[each[1]].kind == MUTEX]
        exclusive = [
            each for each in lower if each not in preemptible and each[0].priority < task.priority
        ]
        chosen = sorted(preemptible, key=lambda each: each[0].priority)
        if exclusive:
            last = max(exclusive, key=lambda each: self._longest(*each))
            chosen = [each for each in chosen if each[0].priority < last[0].priority] + [last]
        time, kept = -self.lead * len(chosen), 0
        for other, lock in chosen:
            if scenario.add(other, time, lock, once=True):
                kind = self.locks[lock].kind
                if kind == SPINLOCK:
                    kept += (
                        self._contend(scenario, other, lock, time + self.lead) - time - self.lead
                    )
                elif kind == MUTEX and not self._longest(task, lock):
                    for rival in self._rivals(other, lock):  # who lends it a higher priority
                        if rival.priority >= task.priority and scenario.add(rival, 0, lock):
                            kept += self._longest(other, lock)
                            break
                if kind != MUTEX:
                    kept += self._longest(other, lock)
            time += self.lead
        return kept

    def _contend(
        self, scenario: Scenario, task: Task, lock: str, now: int, spin_only: bool = False
    ) -> int:
        """Other cores ask for a lock just before the task does, `now`. Returns when the task should
        have it for the last time."""
        rivals = [each for each in self._rivals(task, lock) if each not in scenario.first]
        rivals.sort(key=lambda each: -self._longest(each, lock))
        count = sum(each.count for each in task.uses if each.lock == lock)
        again = (count - 1) * self._longest(task, lock)
        if self.locks[lock].kind == SPINLOCK:
            firsts = {each.core: each for each in reversed(rivals)}.values()
            for rival in firsts:
                scenario.add(rival, now - self.lead, lock)
            return now + again + sum(self._taken(each, lock, count) for each in firsts)
        if spin_only:
            return now
        # One lower holder, and then all who go ahead of the task.
        lower = [each for each in rivals if each.priority < task.priority]
        lower.sort(key=lambda each: -sum(e.wcet for e in self._above(each, task, lock)))
        ahead = sorted((e for e in rivals if e not in lower), key=lambda each: -each.priority)
        queue = lower[:1] + ahead + lower[1:count]
        for place, rival in enumerate(queue):
            # Each core's rivals come lowest first, so that none is kept from asking.
            later = sum(e.core == rival.core and e.priority > rival.priority for e in queue)
            early = self.lead * (1 + later) if place else self.lead * (2 + len(queue) // 2)
            scenario.add(
                rival, now - min(early, self.lead + self._longest(queue[0], lock) // 2), lock
            )
        for rival in queue:
            for other in self._above(rival, task, lock):
                if scenario.preempt(other, now + self.handover):
                    now += other.wcet + self.wake + self.job_end
            times = count if rival not in ahead or rival.priority == task.priority else 1 << 40
            now += self._taken(rival, lock, times) + self.handover
        return now + again

    def _taken(self, task: Task, lock: str, most: int) -> int:
        count = sum(each.count for each in task.uses if each.lock == lock)
        return min(count, most) * self._longest(task, lock)

    def _above(self, holder: Task, waiter: Task, lock: str) -> list[Task]:
        """Who can preempt the holder of a sleeping lock, in spite of what the waiter lends it."""
        effective = max(holder.priority, waiter.priority, self.locks[lock].ceiling)
        return [
            e for e in self.system.everything if e.core == holder.core and e.priority > effective
        ]
