"""The work that was still under way when a run ended.

Its length is unknown. That does no harm while it has done no more than some job that ended, as any
later job might. But once it has done more, the run has shown that its own figures are too low.
"""

from collections import defaultdict, deque
from dataclasses import dataclass, field

from smartos.tracing.events import Actor, Event, Hold, Job, Miss, Running
from smartos.tracing.summary import ActorFigures


@dataclass
class _Progress:
    """A job counts from the end of the one before, so the kernel's part is the same in all."""

    execution: int = 0  # of the present job, or of a handler's last run, as are the next two
    transfers: int = 0
    has_longest_section: bool = False  # and is still in it
    most_execution: int = 0  # of those before it, as is the next
    most_transfers: int = 0
    release: int | None = None  # of a task's oldest job that has not ended, if the run tells
    last_end: int = 0  # of its time on the core
    job_ends: deque[int] = field(default_factory=deque)  # within that time, if not yet emitted

    def end_job(self) -> None:
        self.most_execution = max(self.most_execution, self.execution)
        self.most_transfers = max(self.most_transfers, self.transfers)
        self.execution = self.transfers = 0


class Unfinished:
    def __init__(self) -> None:
        self._actors: dict[Actor, _Progress] = defaultdict(_Progress)

    def add(self, event: Event, figures: dict[Actor, ActorFigures]) -> None:
        """`figures` do not have this event yet."""
        if isinstance(event, Running):
            self._run(event, self._actors[event.actor])
        elif isinstance(event, Job) and event.actor.periodic:
            self._actors[event.actor].job_ends.append(event.end)
            self._actors[event.actor].release = event.release + event.actor.periodic.period
        elif isinstance(event, Miss) and event.actor.periodic and not event.number:
            progress = self._actors[event.actor]
            progress.release = progress.release or event.time - event.actor.periodic.deadline
        elif isinstance(event, Hold) and not event.finished:
            longest = figures[event.actor].uses[event.lock].worst_execution
            self._actors[event.actor].has_longest_section |= event.execution > longest

    def _run(self, run: Running, progress: _Progress) -> None:
        if run.actor.kind == "handler":
            progress.end_job()
        progress.transfers += run.transfers
        progress.last_end, start = run.end, run.start
        while progress.job_ends:
            progress.execution += progress.job_ends[0] - start
            start = progress.job_ends.popleft()
            progress.end_job()
        progress.execution += run.end - start

    def age(self, actor: Actor, end: int) -> int:
        """How long before the run's end a task's oldest open job was released, or 0."""
        release = self._actors[actor].release
        return 0 if release is None else max(end - release, 0)

    def exceeds(self, actor: Actor, figures: ActorFigures, end: int) -> bool:
        """Whether its open job, or a handler's open run, has done more than any before it."""
        progress = self._actors[actor]
        if not (self.age(actor, end) or (actor.kind == "handler" and progress.last_end >= end)):
            return False
        return (
            progress.execution > progress.most_execution
            or progress.transfers > progress.most_transfers
            or progress.has_longest_section
            or any(n > figures.uses[lock].most_per_job for lock, n in figures.job_uses.items())
        )
