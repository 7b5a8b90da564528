"""The kernel's scheduling rules with no overheads, a nanosecond at a time. It shares no code with
the analysis, and tries far more release patterns than the RTL has time for."""

from collections import deque
from dataclasses import dataclass, field


@dataclass(eq=False)
class Thread:
    task: object
    effective: int
    releases: deque  # of (when it can run, its nominal release)
    steps: deque = field(default_factory=deque)  # of [time left, lock]
    release: int | None = None  # of the job under way
    holds: object = None
    spins: bool = False
    worst: int = 0


def _steps(task, rng):
    sections = [[use.length, use.lock] for use in task.uses for _ in range(use.count)]
    rng.shuffle(sections)
    if sections and rng.random() < 0.2:  # a job may take fewer locks, and for less time
        sections = [[rng.randint(1, length), lock] for length, lock in sections]
        sections = sections[: rng.randint(1, len(sections))]
    rest = task.wcet - sum(length for length, _ in sections)
    rest = rng.choice((rest,) * 5 + (rng.randint(not sections, max(rest, 1)),)) if rest else 0
    cuts = sorted(rng.choice((0, rest, rng.randint(0, rest))) for _ in sections)
    gaps = [[high - low, None] for low, high in zip([0, *cuts], [*cuts, rest], strict=True)]
    steps = [each for pair in zip(gaps, [*sections, [0, None]], strict=True) for each in pair]
    return deque(each for each in steps if each[0])


def _releases(task, rng, end):
    time, actual, found = rng.randrange(task.period), 0, deque()
    while time < end:
        actual = max(actual, time + rng.choice((0, task.jitter, rng.randint(0, task.jitter))))
        found.append((actual, time))
        time += task.period + rng.choice((0, 0, 0, 1, rng.randrange(task.period)))
    return found


class Kernel:
    def __init__(self, system, rng, end):
        self.rng, self.end = rng, end
        self.threads = [Thread(e, e.priority, _releases(e, rng, end)) for e in system.everything]
        self.locks = {each.name: each for each in system.locks}
        self.owner = dict.fromkeys(self.locks)
        self.queue = {name: [] for name in self.locks}
        self.ready = {core: [] for core in range(1, system.chip.cores + 1)}
        self.masked = dict.fromkeys(self.ready)  # who has the core for a spinlock

    def insert(self, thread, before_equals=False):
        ready = self.ready[thread.task.core]
        ready.insert(
            sum(each.effective >= thread.effective + before_equals for each in ready), thread
        )

    def update_priority(self, thread):
        effective, ready = thread.task.priority, self.ready[thread.task.core]
        if lock := thread.holds:
            effective = max(
                effective, lock.ceiling, *(each.effective for each in self.queue[lock.name])
            )
        falls = effective < thread.effective
        if effective != thread.effective:
            thread.effective = effective
            if thread in ready:
                ready.remove(thread)
                self.insert(thread, falls)

    def take(self, thread, lock):
        queue, owner = self.queue[lock.name], self.owner[lock.name]
        if not owner:
            self.owner[lock.name], thread.holds = thread, lock
        if lock.kind == "spinlock":
            self.masked[thread.task.core], thread.spins = thread, bool(owner)
            queue += [thread] * bool(owner)
            return
        if owner:
            self.ready[thread.task.core].remove(thread)
            queue.insert(sum(each.effective >= thread.effective for each in queue), thread)
        self.update_priority(owner or thread)

    def give(self, thread):
        lock, thread.holds = thread.holds, None
        queue = self.queue[lock.name]
        heir = self.owner[lock.name] = queue.pop(0) if queue else None
        if heir:
            heir.holds, heir.spins = lock, False
        if lock.kind == "spinlock":
            self.masked[thread.task.core] = None
            return
        self.update_priority(thread)
        if heir:
            self.update_priority(heir)
            self.insert(heir)

    def start(self, thread, now):
        if not thread.releases or thread.releases[0][0] > now:
            return False
        thread.release, thread.steps = (
            thread.releases.popleft()[1],
            _steps(thread.task, self.rng),
        )
        return True

    def running(self, core):
        return self.masked[core] or next(iter(self.ready[core]), None)

    def run(self):
        """The worst response of each task, counting the jobs that have not ended."""
        self.rng.shuffle(self.threads)
        cores = list(self.ready)
        for now in range(self.end):
            for thread in self.threads:
                if thread.release is None and self.start(thread, now):
                    self.insert(thread)
            self.rng.shuffle(cores)
            while asking := [e for e in map(self.running, cores) if e and self.asks(e)]:
                self.take(asking[0], self.locks[asking[0].steps[0][1]])
            for thread in [e for e in map(self.running, cores) if e and not e.spins]:
                self.advance(thread, now + 1)
        return {
            each.task.name: max(each.worst, 0 if each.release is None else self.end - each.release)
            for each in self.threads
        }

    def asks(self, thread):
        return thread.steps[0][1] and not thread.holds and not thread.spins

    def advance(self, thread, then):
        thread.steps[0][0] -= 1
        if thread.steps[0][0]:
            return
        if thread.steps.popleft()[1]:
            self.give(thread)
        if not thread.steps:
            thread.worst, thread.release = max(thread.worst, then - thread.release), None
            if not self.start(thread, then - 1):  # a late job does not queue again
                self.ready[thread.task.core].remove(thread)
