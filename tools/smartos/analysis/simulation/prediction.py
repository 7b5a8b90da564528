"""Predicts what the driver does with a plan, a thousand times as fast as the RTL.

It has the scheduler's rules, and the kernel's usual times. It only guides `search`: no figure that
is reported comes from here.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from smartos.analysis.model import RESOURCE, SPINLOCK, Lock, Task, TaskSet
from smartos.analysis.simulation.driver import Job, Layout, Plan

_MASKED = 1000  # as a priority
_NEVER = 1 << 100


class Times(NamedTuple):
    """The kernel's usual times. The defaults are in cycles, as the driver takes them on `local`."""

    wake: int = 220  # from a job's release to its start, for the highest task of a core
    second: int = 105  # more, for the next priority
    walk: int = 225  # and for any lower one, which also takes
    step: int = 28  # for each priority above it
    end: int = 180  # from its end to the next task
    call: int = 20  # on a spinlock or a mutex that nobody else wants
    ceiling: int = 180  # on such a resource
    waited_for: int = 330  # what the first waiter adds to a holder
    handed: int = 240  # and a hand-over to a waiter

    def on(self, system: TaskSet) -> "Times":
        """In nanoseconds."""
        slower = 2 if system.chip.memory == "shared" else 1
        return Times(*(slower * each * 10**9 // system.chip.clock_hz for each in self))


class Request(NamedTuple):
    task: Task
    lock: Lock
    asked: int
    granted: int
    given: int


class Run(NamedTuple):
    task: Task
    job: Job
    ended: int


class Trace(NamedTuple):
    runs: list[Run]
    requests: list[Request]

    def worst(self) -> dict[str, int]:
        found: dict[str, int] = {}
        for task, job, ended in self.runs:
            found[task.name] = max(found.get(task.name, 0), ended - job.release)
        return found


_Step = tuple[int, Lock | None]  # work, and then the lock to take or give, or the job's end


@dataclass(eq=False, slots=True)
class _Thread:
    task: Task
    core: "_Core"
    jobs: Sequence[Job]
    priority: int  # effective
    ready: int = 0  # how many of its jobs have become so
    ended: int = 0
    steps: Sequence[_Step] = ()
    step: int = 0
    left: int = 0  # of that step's work
    spins: bool = False
    asked: int = 0
    granted: int = 0


@dataclass(eq=False, slots=True)
class _Core:
    ready: list[_Thread] = field(default_factory=list)  # the first one runs
    since: int = 0  # up to when its work is accounted for


class Predictor:
    def __init__(self, system: TaskSet, times: Times) -> None:
        self.times = times.on(system)
        self._tasks = {each.name: each for each in system.everything}
        self._locks = {each.name: each for each in system.locks}
        self._steps: dict[tuple[str, Layout], list[_Step]] = {}
        self._levels = {(each.core, each.priority) for each in system.everything}

    def wake(self, task: Task) -> int:
        above = sum(core == task.core and each > task.priority for core, each in self._levels)
        times = self.times
        return times.wake + (times.walk + above * times.step if above > 1 else above * times.second)

    def call(self, lock: Lock) -> int:
        return self.times.ceiling if lock.kind == RESOURCE else self.times.call

    def steps(self, task: Task, layout: Layout) -> Sequence[_Step]:
        if (task.name, layout) not in self._steps:
            uses = layout.sections(task)
            gaps = layout.split(max(task.wcet - sum(each.length for each in uses), 0), len(uses))
            gaps[0] += 0 if task.is_handler else self.wake(task)
            steps = self._steps[task.name, layout] = []
            after = 0
            for gap, use in zip(gaps, uses, strict=False):
                lock = self._locks[use.lock]
                call = self.call(lock)
                steps += [(after + gap + call // 4, lock), (call + use.length, lock)]
                after = call * 3 // 4
            steps.append((after + gaps[-1], None))
        return self._steps[task.name, layout]

    def run(self, plan: Plan) -> Trace:
        cores: dict[int, _Core] = {}
        threads = []
        for name, jobs in plan.items():
            task = self._tasks[name]
            threads.append(_Thread(task, cores.setdefault(task.core, _Core()), jobs, task.priority))
        return _Chip(self, list(cores.values())).run(threads)


class _Chip:
    def __init__(self, predictor: Predictor, cores: list[_Core]) -> None:
        self.predictor, self.times, self.cores = predictor, predictor.times, cores
        self.queues: dict[str, list[_Thread]] = {}  # each lock's holder, and then its waiters
        self.trace, self.now = Trace([], []), 0

    def run(self, threads: Sequence[_Thread]) -> Trace:
        arrivals = [(job.ready, n) for n, each in enumerate(threads) for job in each.jobs]
        arrivals.append((_NEVER, 0))
        heapq.heapify(arrivals)
        while True:
            self.now, due = arrivals[0][0], None
            for core in self.cores:
                first = core.ready[0] if core.ready else None
                if first and not first.spins and core.since + first.left < self.now:
                    self.now, due = core.since + first.left, first
            if due:
                self._step(due)
            elif self.now == _NEVER:
                return self.trace
            else:
                self._arrive(threads[heapq.heappop(arrivals)[1]])

    def _account(self, core: _Core) -> None:
        """Before any change to a core."""
        if core.ready and not core.ready[0].spins:
            core.ready[0].left -= self.now - core.since
        core.since = self.now

    def _queue(self, thread: _Thread, before_equals: bool = False) -> None:
        self._account(thread.core)
        ready, place, least = thread.core.ready, 0, thread.priority + before_equals
        while place < len(ready) and ready[place].priority >= least:
            place += 1
        ready.insert(place, thread)

    def _set_priority(self, thread: _Thread, priority: int) -> None:
        if priority != thread.priority:
            self._account(thread.core)
            thread.core.ready.remove(thread)
            falls, thread.priority = priority < thread.priority, priority
            self._queue(thread, falls)

    def _start(self, thread: _Thread) -> None:
        thread.steps = self.predictor.steps(thread.task, thread.jobs[thread.ended].layout)
        thread.step, thread.left = 0, thread.steps[0][0]

    def _arrive(self, thread: _Thread) -> None:
        thread.ready += 1
        if thread.ready == thread.ended + 1:
            self._start(thread)
            self._queue(thread)

    def _step(self, thread: _Thread) -> None:
        self._account(thread.core)
        lock = thread.steps[thread.step][1]
        if not lock:
            self._end(thread)
            return
        thread.step += 1
        thread.left = thread.steps[thread.step][0]
        (self._take if thread.step % 2 else self._give)(thread, lock)

    def _end(self, thread: _Thread) -> None:
        self.trace.runs.append(Run(thread.task, thread.jobs[thread.ended], self.now))
        thread.ended += 1
        if thread.ended < thread.ready:
            self._start(thread)
            return
        ready = thread.core.ready
        del ready[0]
        if ready and not thread.task.is_handler:
            ready[0].left += self.times.end

    def _take(self, thread: _Thread, lock: Lock) -> None:
        queue = self.queues.setdefault(lock.name, [])
        thread.asked = thread.granted = self.now
        if lock.kind == SPINLOCK:
            thread.priority, thread.spins = _MASKED, bool(queue)
            queue.append(thread)
        elif not queue:
            thread.priority = max(thread.priority, lock.ceiling)
            queue.append(thread)
        else:
            del thread.core.ready[0]
            queue.insert(1 + sum(e.priority >= thread.priority for e in queue[1:]), thread)
            holder = queue[0]
            holder.left += self.times.waited_for * (len(queue) == 2)
            self._set_priority(holder, max(holder.priority, thread.priority))

    def _give(self, thread: _Thread, lock: Lock) -> None:
        request = Request(thread.task, lock, thread.asked, thread.granted, self.now)
        self.trace.requests.append(request)
        queue = self.queues[lock.name]
        del queue[0]
        self._set_priority(thread, thread.task.priority)
        if queue:
            heir = queue[0]
            heir.granted = self.now
            if heir.spins:
                self._account(heir.core)
                heir.spins = False
            else:
                heir.left += self.times.handed + self.times.waited_for * (len(queue) > 1)
                heir.priority = max(heir.priority, lock.ceiling)
                self._queue(heir)
