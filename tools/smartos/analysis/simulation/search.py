"""Searches for the releases, and the places of sections, that make each task respond the latest.

It climbs from the plans of `scenarios`: it changes a task's best plan, and keeps the change if
`prediction` finds the response no shorter. A blind change would hardly ever hit a short section, so
each one aims a job at an event of that plan's trace.
"""

from collections.abc import Iterable, Sequence
from random import Random
from typing import NamedTuple

from smartos.analysis.model import SPINLOCK, UNBOUNDED, Bound, Lock, Task, TaskSet
from smartos.analysis.simulation.driver import Job, Layout, Plan
from smartos.analysis.simulation.prediction import Predictor, Request, Run, Times, Trace

TRIES = 150  # for each task
MOST_JOBS = 100_000  # that are predicted in all
CLOSE = 1.25  # a response this near its bound is left as it is
LONGEST_PLAN = 4  # periods of the task

# The RTL's times are never quite the predicted ones, so a plan counts for the lesser of two tries.
_OTHER_TIMES = Times(wake=250, second=130, walk=180, end=260, waited_for=450, handed=330)


class Found(NamedTuple):
    response: int
    plan: Plan
    trace: Trace
    run: Run  # of the job with that response

    def responses(self) -> dict[str, int]:
        """Of the tasks that end a job by then."""
        runs = [each for each in self.trace.runs if each.ended <= self.run.ended]
        return Trace([each for each in runs if not each.task.is_handler], []).worst()


class Search:
    def __init__(self, system: TaskSet, random: Random) -> None:
        self.system, self.random = system, random
        self.predictor, self._check = Predictor(system, Times()), Predictor(system, _OTHER_TIMES)
        self.best: dict[str, Found] = {}
        self._jobs = 0

    def consider(self, plan: Plan, victim: Task | None = None) -> None:
        """Keeps a plan for each task whose response it lengthens, and for a victim's equal one."""
        trace, checked = self._predict(self.predictor, plan), None
        for run in trace.runs:
            name, response = run.task.name, run.ended - run.job.release
            to_beat = self.best[name].response - (run.task is victim) if name in self.best else 0
            if response > to_beat and not run.task.is_handler:
                checked = checked or self._predict(self._check, plan).worst()
                if (response := min(response, checked[name])) > to_beat:
                    self.best[name] = Found(response, until(plan, run.ended), trace, run)

    def _predict(self, predictor: Predictor, plan: Plan) -> Trace:
        self._jobs += sum(map(len, plan.values()))
        return predictor.run(plan)

    def climb(self, bounds: Sequence[Bound]) -> None:
        for _ in range(TRIES):
            for bound in bounds:
                found = self.best.get(bound.task.name)
                if found and (bound.response or UNBOUNDED) > CLOSE * found.response:
                    if self._jobs > MOST_JOBS:
                        return
                    self.consider(_Change(self, found).make(), found.run.task)


def until(plan: Plan, time: int) -> Plan:
    """Without the jobs that come too late to delay one that ends at this time."""
    kept = {name: [job for job in jobs if job.ready < time] for name, jobs in plan.items()}
    return {name: jobs for name, jobs in kept.items() if jobs}


def _legal(task: Task, wanted: Iterable[tuple[int, Layout]]) -> list[Job]:
    """Jobs that are ready at these times, or as soon after as the period lets them. Each has the
    earliest release that it can, since its response counts from then."""
    jobs: list[Job] = []
    for ready, layout in wanted:
        release = ready - task.jitter
        if jobs:
            release = max(release, jobs[-1].release + task.period)
        jobs.append(Job(release, max(ready - release, 0), layout))
    return jobs


class _Change:
    """One random change to the plan that is worst for a task, the victim."""

    def __init__(self, search: Search, found: Found) -> None:
        self.random, self.predictor = search.random, search.predictor
        self.tasks, self.locks = search.system.everything, search.system.locks
        self.victim, self.job, self.end = found.run
        self.plan = dict(found.plan)
        self.runs = [each for each in found.trace.runs if each.job.ready < self.end]
        self.requests = [each for each in found.trace.requests if each.asked < self.end]
        self.margin = self.predictor.times.waited_for

    def make(self) -> Plan:
        moves = [self._block, self._align, self._rearrange, self._drop]
        if self.requests:
            moves += [self._contend] * 3 + [self._preempt_holder] * 2
        for _ in range(self.random.choice((1, 1, 2))):
            self.random.choice(moves)()
        self._fill()
        return self.plan

    def _above(self, core: int, priority: int) -> list[Task]:
        return [each for each in self.tasks if each.core == core and each.priority >= priority]

    def _fill(self) -> None:
        """Those who can preempt the victim go on coming, for as long as it might now take."""
        victim = self.victim
        start = min(each.ready for each in self.plan.get(victim.name) or [self.job])
        end = min(2 * self.end - self.job.ready, start + LONGEST_PLAN * victim.period)
        for task in self._above(victim.core, victim.priority):
            jobs = self.plan.get(task.name)
            while jobs and (release := jobs[-1].release + task.period) < end:
                jobs = self.plan[task.name] = [*jobs, Job(release, 0, jobs[-1].layout)]

    def _place(self, task: Task, ready: int, layout: Layout) -> None:
        """A job of the task is ready just then. Its others give way."""
        jobs, half = self.plan.get(task.name, ()), task.period // 2
        before = [(e.ready, e.layout) for e in jobs if e.ready < ready - half]
        after = [(e.ready, e.layout) for e in jobs if e.ready > ready + half]
        for back, (time, its) in enumerate(reversed(before), 1):
            before[-back] = min(time, ready - back * task.period + task.jitter), its
        self.plan[task.name] = _legal(task, [*before, (ready, layout), *after])

    def _layout(self, task: Task, first: Lock | None = None) -> Layout:
        """Any, but that it starts with its sections on `first`."""
        random, name = self.random, first.name if first else ""
        order = random.sample(range(len(task.uses)), len(task.uses))
        order.sort(key=lambda index: task.uses[index].lock != name)
        # Work of a tenth between sections lets others in.
        places = (0, 0, 100, 900, 1000, random.randrange(1000))
        cuts = sorted(random.choice(places) for use in task.uses for _ in range(use.count))
        cuts = [0, *cuts[1:]] if first else cuts
        gaps = tuple(high - low for low, high in zip([0, *cuts], [*cuts, 1000], strict=True))
        return Layout(tuple(order), gaps=gaps)

    def _request(self) -> Request:
        """Most often one that is made on the victim's core while it has its job."""
        near = [each for each in self.requests if each.given > self.job.ready]
        own = [each for each in near if each.task.core == self.victim.core]
        return self.random.choice(
            self.random.choice((own, own, near, self.requests)) or self.requests
        )

    def _ask(self, task: Task, lock: Lock, time: int) -> None:
        """A job of the task asks for the lock at about this time, if its core is free."""
        self._place(task, time - self.predictor.wake(task), self._layout(task, lock))

    def _users(self, lock: Lock, but: Task) -> list[Task]:
        users = (each for each in self.tasks if any(use.lock == lock.name for use in each.uses))
        return [each for each in users if each is not but]

    def _early_in(self, task: Task, lock: Lock) -> int:
        """How long after it has the lock it surely has it still."""
        length = min(each.length for each in task.uses if each.lock == lock.name)
        return min(length // 2 + self.predictor.call(lock) // 2, 2 * self.margin)

    def _contend(self) -> None:
        """Another user takes the lock just before a request, or joins the queue while it waits."""
        task, lock, asked, granted, given = self._request()
        if not (users := self._users(lock, task)):
            return
        rival = self.random.choice(users)
        if self.random.random() < 0.4:
            self._ask(rival, lock, self.random.choice((granted, given)) - 2 * self.margin)
            return
        inside = self._early_in(rival, lock)
        if lock.kind != SPINLOCK and self.random.random() < 0.7:
            # It is preempted, so it can take the lock well before.
            asked -= self.random.choice((0, 2 * self.margin))
            self._preempt(rival, max(rival.priority, lock.ceiling), asked)
        self._ask(rival, lock, asked - inside)

    def _preempt_holder(self) -> None:
        task, lock, asked, granted, given = self._request()
        inside = min((given - granted) // 2, 2 * self.margin)
        times = [granted + inside, given - inside] + [granted - self.margin] * (granted > asked)
        self._preempt(task, max(task.priority, lock.ceiling), self.random.choice(times))

    def _preempt(self, holder: Task, priority: int, time: int) -> None:
        above = [each for each in self._above(holder.core, priority) if each is not holder]
        for task in self.random.choice((above, self.random.sample(above, bool(above)))):
            self._place(task, time, self._layout(task))

    def _block(self) -> None:
        """A lower task takes a lock just before a job starts, and another may then ask for it."""
        run = self.random.choice([e for e in self.runs if e.task.core == self.victim.core])
        core, priority = self.victim.core, self.victim.priority
        lower = [e for e in self.tasks if e.core == core and e.priority < priority and e.uses]
        if not lower:
            return
        task = self.random.choice(lower)
        name = self.random.choice(task.uses).lock
        lock = next(each for each in self.locks if each.name == name)
        starts = (each.job.ready for each in self.runs if each.task.core == core)
        time = self.random.choice((run.job.ready, min(starts)))
        self._ask(task, lock, time - self._early_in(task, lock))
        if (users := self._users(lock, task)) and self.random.random() < 0.5:
            self._ask(self.random.choice(users), lock, time + self.margin)

    def _align(self) -> None:
        """The victim, or some who can preempt it, come at an event on its core."""
        core, random = self.victim.core, self.random
        times = [self.job.ready, self.end - 2 * self.margin]
        times += [each.granted for each in self.requests if each.task.core == core]
        time, above = random.choice(times), self._above(core, self.victim.priority)
        time += random.choice((-1, 0, 1)) * self.margin // 2
        others = [each for each in above if each is not self.victim]
        for task in random.choice((others, [random.choice(above)], [random.choice(above)])):
            old = self.plan.get(task.name)
            layout = random.choice(old).layout if old else self._layout(task)
            self._place(task, time, layout._replace(brief=False))

    def _rearrange(self) -> None:
        run = self.random.choice([each for each in self.runs if each.task.uses] or self.runs)
        self._place(run.task, run.job.ready, self._layout(run.task))

    def _drop(self) -> None:
        """What does not delay the victim only costs time to simulate."""
        task, job, _ = self.random.choice(self.runs)
        jobs = self.plan.get(task.name, ())
        self.plan[task.name] = _legal(task, ((e.ready, e.layout) for e in jobs if e != job))
