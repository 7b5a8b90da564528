"""A run's worst cases and totals for each task, handler and lock, in constant memory."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from smartos.tracing.events import (
    Actor,
    Attempt,
    Event,
    Hold,
    Inversion,
    Job,
    Lock,
    Miss,
    Priority,
    Running,
    Wait,
)


@dataclass
class Use:
    """One actor's sections on one lock."""

    count: int = 0
    most_per_job: int = 0
    worst_execution: int = 0  # its own time on the core while it held the lock
    worst_length: int = 0  # the same, with the time that it was preempted
    most_transfers: int = 0
    inside: set[Lock] = field(default_factory=set)  # the locks that a section was nested in


@dataclass
class ActorFigures:
    execution: int = 0
    # Stretches on the core: for a handler, its interrupts.
    runs: int = 0
    worst_run: int = 0
    least_interval: int | None = None  # from the start of one to that of the next

    jobs: int = 0
    deadline_misses: int = 0
    worst_response: int = 0
    worst_execution: int = 0  # of a job, without its spinning
    most_transfers: int = 0  # of a job, or of a handler's run
    worst_blocked: int = 0

    uses: defaultdict[Lock, Use] = field(default_factory=lambda: defaultdict(Use))
    waits: set[tuple[str, str]] = field(default_factory=set)  # kind and target, made or attempted
    priorities: set[int] = field(default_factory=set)  # its base priorities

    last_start: int | None = None
    blocked: int = 0  # so far in this job, or else since it last ran
    job_uses: Counter[Lock] = field(default_factory=Counter)


@dataclass
class LockFigures:
    holds: int = 0
    held: int = 0
    worst_hold: int = 0
    waits: int = 0
    waited: int = 0
    worst_wait: int = 0
    timeouts: int = 0


class Summary:
    """A listener that adds each event to the figures."""

    def __init__(self) -> None:
        self.actors: defaultdict[Actor, ActorFigures] = defaultdict(ActorFigures)
        self.locks: defaultdict[Lock, LockFigures] = defaultdict(LockFigures)

    def __call__(self, event: Event) -> None:
        match event:
            case Running():
                self._run(event, self.actors[event.actor])
            case Hold():
                self._hold(event, self.actors[event.actor])
            case Wait():
                self._wait(event, self.actors[event.actor])
            case Attempt():
                self.actors[event.actor].waits.add((event.kind, event.target))
            case Job():
                self._job(event, self.actors[event.actor])
            case Inversion():
                self._block(event, self.actors[event.actor])
            case Miss():
                self.actors[event.actor].deadline_misses += event.count
            case Priority():
                self.actors[event.actor].priorities.add(event.base)

    def _run(self, run: Running, figures: ActorFigures) -> None:
        figures.execution += run.end - run.start
        figures.runs += 1
        figures.worst_run = max(figures.worst_run, run.end - run.start)
        if figures.last_start is not None:
            interval = run.start - figures.last_start
            figures.least_interval = min(figures.least_interval or interval, interval)
        figures.last_start = run.start
        if run.actor.kind != "task":
            figures.most_transfers = max(figures.most_transfers, run.transfers)
            self._end_uses(figures)
        if not run.actor.periodic:
            figures.blocked = 0

    def _hold(self, hold: Hold, figures: ActorFigures) -> None:
        lock, length = self.locks[hold.lock], hold.end - hold.start
        lock.holds += 1
        lock.held += length
        lock.worst_hold = max(lock.worst_hold, length)
        use = figures.uses[hold.lock]
        use.count += 1
        use.worst_execution = max(use.worst_execution, hold.execution)
        use.worst_length = max(use.worst_length, length)
        use.most_transfers = max(use.most_transfers, hold.transfers)
        if hold.outer:
            use.inside.add(hold.outer)
        figures.job_uses[hold.lock] += 1

    def _wait(self, wait: Wait, figures: ActorFigures) -> None:
        figures.waits.add((wait.kind, wait.target))
        if wait.lock:
            lock, length = self.locks[wait.lock], wait.end - wait.start
            lock.waits += 1
            lock.waited += length
            lock.worst_wait = max(lock.worst_wait, length)
            lock.timeouts += wait.timed_out
            if wait.kind == "spinlock" and not wait.actor.periodic:
                figures.blocked = 0  # it has run since its last wait
            self._block(wait, figures)

    def _block(self, stretch: Wait | Inversion, figures: ActorFigures) -> None:
        figures.blocked += stretch.end - stretch.start
        figures.worst_blocked = max(figures.worst_blocked, figures.blocked)

    def _job(self, job: Job, figures: ActorFigures) -> None:
        figures.jobs += 1
        figures.worst_response = max(figures.worst_response, job.end - job.release)
        figures.worst_execution = max(figures.worst_execution, job.execution - job.spinning)
        figures.most_transfers = max(figures.most_transfers, job.transfers)
        figures.blocked = 0
        self._end_uses(figures)

    def _end_uses(self, figures: ActorFigures) -> None:
        for lock, count in figures.job_uses.items():
            figures.uses[lock].most_per_job = max(figures.uses[lock].most_per_job, count)
        figures.job_uses.clear()
