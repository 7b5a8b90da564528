"""`--simulate`: releases a task set's jobs at times that are meant to be the worst, on the RTL.

A run is a series of scenes, far apart. The first releases all tasks together. Each of the others
acts out one task's bound: whoever the analysis blames arrives just in time to be in the way.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from smartos.analysis import costs, player
from smartos.analysis.model import MUTEX, SPINLOCK, Analysis, Bound, Part, Task
from smartos.analysis.player import Job, Layout
from smartos.analysis.window import arrivals
from smartos.host.errors import UserError
from smartos.host.units import format_time
from smartos.run.outcome import RunOptions

BUDGET_CYCLES = 200_000_000  # of all cores together, by default
MOST_JOBS = 8000
LONGEST_WINDOW = 3  # periods that a scene lasts, for a task whose jobs can queue


@dataclass(frozen=True)
class Observed:
    worst: Mapping[str, int]
    jobs: int
    scenes: int
    skipped: int  # scenes that the budget had no room for
    stretched: tuple[str, ...]


@dataclass
class _Scene:
    """When each task's first job can run, with its layout; the later ones come until `end`."""

    end: int = 0
    first: dict[Task, tuple[int, Layout]] = field(default_factory=dict)
    once: set[Task] = field(default_factory=set)

    def add(self, task: Task, time: int, lock: str = "", once: bool = False) -> bool:
        """With its sections first, and those on `lock` before the others. If it is there only for
        a lock, or only once, it does no other work."""
        if task in self.first:
            return False
        order = sorted(range(len(task.uses)), key=lambda index: task.uses[index].lock != lock)
        self.first[task] = (time, Layout(tuple(order), brief=once or bool(lock)))
        if once:
            self.once.add(task)
        return True

    def preempt(self, task: Task, time: int) -> bool:
        """With all its work. If it is there for a lock already, that work comes after the lock."""
        if task not in self.first:
            return self.add(task, time)
        time, layout = self.first[task]
        self.first[task] = (time, layout._replace(brief=False))
        return layout.brief

    def count(self, task: Task) -> int:
        span = max(self.end - self.first[task][0], 1)
        return 1 if task in self.once else arrivals(span, task.period, task.jitter)

    def jobs(self, task: Task, origin: int) -> Iterator[Job]:
        """The first is as late as its jitter allows, and the others as early."""
        time, layout = self.first[task]
        for number in range(self.count(task)):
            release = time - task.jitter + number * task.period
            yield Job(origin + release, max(time - release, 0), layout)

    def work(self, each_job: int) -> Counter[int]:
        cores: Counter[int] = Counter()
        for task, (_, layout) in self.first.items():
            locked = sum(each.count * (each.length + each_job) for each in task.uses)
            work = locked if layout.brief else task.wcet
            cores[task.core] += self.count(task) * (work + each_job)
        return cores


class _Director:
    def __init__(self, analysis: Analysis, seed: int) -> None:
        self.system, self.chance = analysis.system, random.Random(seed)
        self.bounds = analysis.bounds
        self.tasks = {each.name: each for each in self.system.everything}
        self.locks = {each.name: each for each in self.system.locks}
        tariff = costs.tariff(self.system)
        cycles = {name: cost.cycles for name, cost in tariff.costs.items()}
        self.wake = tariff.ns(cycles["release"])
        self.rest = tariff.ns(cycles["job"])
        self.handover = tariff.ns(cycles["unlock"] + cycles["signal"])
        # From a task's release until it surely has, or waits for, the lock that it starts with.
        self.lead = tariff.ns(cycles["release"] + cycles["job"] + cycles["lock"] // 4)

    def span(self, bound: Bound) -> int:
        task = bound.task
        if bound.response is None or bound.response > task.period:
            return max(LONGEST_WINDOW * task.period, task.deadline)
        return bound.response - task.jitter

    def together(self) -> _Scene:
        """Without locks or equal priorities, this is the worst case of every task."""
        scene = _Scene(max(map(self.span, self.bounds)))
        for task in self.system.everything:
            scene.add(task, 0)
        return scene

    def scenes(self) -> Iterator[_Scene]:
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

    def _shuffled(self) -> _Scene:
        scene = self.together()
        for task in self.system.everything:
            order = tuple(self.chance.sample(range(len(task.uses)), len(task.uses)))
            before = self.chance.choice((0, 0, self.chance.randrange(101)))
            layout = Layout(order, before, self.chance.randrange(101 - before))
            scene.first[task] = (self.chance.randrange(task.wcet + self.lead), layout)
        return scene

    def _longest(self, task: Task, lock: str) -> int:
        return max((each.length for each in task.uses if each.lock == lock), default=0)

    def _against(self, bound: Bound, lower_first: bool) -> _Scene:
        """The task is released at 0, and asks for its locks as soon as it runs."""
        task, scene = bound.task, _Scene(self.span(bound))
        order = dict.fromkeys(each.lock for each in task.uses)
        scene.first[task] = (0, Layout(tuple(self._by_lock(task, list(order)))))
        lower = self._blamed_below(bound)
        # Those whose lock the task wants itself block it when it asks; the others, at once.
        if not lower_first:
            lower = [(other, lock) for other, lock in lower if self._is_local_mutex(lock)]
        now = self.wake + self._block(scene, task, lower)
        for lock in order:
            now = self._contend(scene, task, lock, now)
        sleeps = any(
            self.locks[each].kind != SPINLOCK and self._rivals(task, each) for each in order
        )
        spins = any(self._rivals(task, each) for each in order)
        # Higher tasks come once it has waited, lest they run in its sleep or spare it a spin.
        late = now if sleeps or spins else 0
        for other in self.system.everything:
            if other.core == task.core and other.priority > task.priority:
                if scene.add(other, late):
                    for use in other.uses[:1]:
                        self._contend(scene, other, use.lock, late + self.wake, spin_only=True)
            elif other.core == task.core and other.priority == task.priority:
                scene.add(other, now - self.handover if sleeps else -self.wake // 8)
        for other in self.system.tasks:
            if other.core == task.core:
                scene.add(other, late + self.wake, once=True)  # for its timer's interrupt
        return scene

    def _by_lock(self, task: Task, order: list[str]) -> list[int]:
        return sorted(range(len(task.uses)), key=lambda index: order.index(task.uses[index].lock))

    def _rivals(self, task: Task, lock: str) -> list[Task]:
        others = [each for each in self.system.everything if each.core != task.core]
        return [each for each in others if self._longest(each, lock)]

    def _is_local_mutex(self, lock: str) -> bool:
        cores = {each.core for each in self.system.tasks if self._longest(each, lock)}
        return self.locks[lock].kind == MUTEX and len(cores) == 1

    def _block(self, scene: _Scene, task: Task, lower: list[tuple[Task, str]]) -> int:
        """Lower tasks take their locks just before 0, lowest first. Returns how long they keep the
        core from then. Whoever cannot be preempted there comes last."""
        soft = [each for each in lower if self.locks[each[1]].kind == MUTEX]
        hard = [each for each in lower if each not in soft and each[0].priority < task.priority]
        chosen = sorted(soft, key=lambda each: each[0].priority)
        if hard:
            last = max(hard, key=lambda each: self._longest(*each))
            chosen = [each for each in chosen if each[0].priority < last[0].priority] + [last]
        time, kept = -self.lead * len(chosen), 0
        for other, lock in chosen:
            if scene.add(other, time, lock, once=True):
                kind = self.locks[lock].kind
                if kind == SPINLOCK:
                    kept += self._contend(scene, other, lock, time + self.lead) - time - self.lead
                elif kind == MUTEX and not self._longest(task, lock):
                    for rival in self._rivals(other, lock):  # who lends it a higher priority
                        if rival.priority >= task.priority and scene.add(rival, 0, lock):
                            kept += self._longest(other, lock)
                            break
                if kind != MUTEX:
                    kept += self._longest(other, lock)
            time += self.lead
        return kept

    def _contend(
        self, scene: _Scene, task: Task, lock: str, now: int, spin_only: bool = False
    ) -> int:
        """Other cores ask for a lock just before the task does, `now`. Returns when the task should
        have it for the last time."""
        rivals = [each for each in self._rivals(task, lock) if each not in scene.first]
        rivals.sort(key=lambda each: -self._longest(each, lock))
        count = sum(each.count for each in task.uses if each.lock == lock)
        again = (count - 1) * self._longest(task, lock)
        if self.locks[lock].kind == SPINLOCK:
            firsts = {each.core: each for each in reversed(rivals)}.values()
            for rival in firsts:
                scene.add(rival, now - self.lead, lock)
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
            scene.add(rival, now - min(early, self.lead + self._longest(queue[0], lock) // 2), lock)
        for rival in queue:
            for other in self._above(rival, task, lock):
                if scene.preempt(other, now + self.handover):
                    now += other.wcet + self.wake + self.rest
            times = count if rival not in ahead or rival.priority == task.priority else 1 << 40
            now += self._taken(rival, lock, times) + self.handover
        return now + again

    def _taken(self, task: Task, lock: str, most: int) -> int:
        count = sum(each.count for each in task.uses if each.lock == lock)
        return min(count, most) * self._longest(task, lock)

    def _above(self, holder: Task, waiter: Task, lock: str) -> list[Task]:
        """Who can preempt the holder of a sleeping lock, in spite of what the waiter lends it."""
        rank = max(holder.priority, waiter.priority, self.locks[lock].ceiling)
        return [e for e in self.system.everything if e.core == holder.core and e.priority > rank]


def rehearse(analysis: Analysis, seed: int = 0, budget_ns: int | None = None) -> Observed:
    """`budget_ns` limits the simulated time for which the chip is busy."""
    system, director = analysis.system, _Director(analysis, seed)
    chip = system.chip
    left = budget = budget_ns or BUDGET_CYCLES // chip.cores * 10**9 // chip.clock_hz
    plan: dict[str, list[Job]] = defaultdict(list)
    pause = max(each.period + each.jitter for each in system.everything)
    origin = jobs = played = skipped = 0
    for scene in director.scenes():
        while True:
            work = scene.work(director.lead + director.rest)
            busy = min(sum(work.values()), max(scene.end, 0) + max(work.values()))
            count = sum(map(scene.count, scene.first))
            fits = busy <= left and jobs + count <= MOST_JOBS
            if fits or played or not scene.end:
                break
            scene.end //= 2  # the first scene is cut short rather than left out
        if not fits and not played:
            raise UserError(
                f"one job of each task takes {format_time(busy)} to simulate, and the budget is "
                f"{format_time(budget)}: raise it with --budget"
            )
        if not fits:
            skipped += 1
            continue
        origin += pause - min(time for time, _ in scene.first.values())
        for task in scene.first:
            plan[task.name] += scene.jobs(task, origin)
        # Idle time costs nothing, so the next scene waits until this one is surely over.
        origin += max(scene.end, *(time for time, _ in scene.first.values()))
        origin += 64 * sum(work.values())
        left, jobs, played = left - busy, jobs + count, played + 1
    if origin >> 62:
        raise UserError("the task set's periods are too long for --simulate")
    result = player.play(system, plan, RunOptions(seed=seed))
    return Observed(result.worst, result.jobs, played, skipped, result.stretched)
