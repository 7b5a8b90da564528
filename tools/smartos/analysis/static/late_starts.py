"""Signals that come before the task that waits for them has been created.

They wait in their object. If the task is created in its creator's first job, none waits longer than
that job's response, plus the time until the creator itself exists. So that sum is more jitter for
each job that a signal causes. It can delay the creator in turn, so it is raised until it holds.
After a wait of the creator's, nothing limits it. A layer's calls are numbered, and so can show that
the signaller is created later still.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from smartos.analysis.model import ONCE, Task, TaskSet
from smartos.analysis.rta import solver
from smartos.analysis.static.causes import Code
from smartos.analysis.static.created import creates
from smartos.analysis.static.jobs import Jobs
from smartos.analysis.wcet.layers.facts import Layers
from smartos.analysis.wcet.results import Call, Segment

_LATCHING = ("event", "semaphore", "mailbox", "flags")
_ROUNDS = 8


def delayed(system: TaskSet, codes: Sequence[Code], jobs: Jobs, layers: Layers) -> TaskSet:
    handles = {part.task.name: code.actor.entry.handle for code in codes for part in code.parts}
    waiting = {
        part.task.name: code
        for code in codes
        for part in code.parts
        if code.actor.creator_core and part.task.triggered_by
        if part.key and part.key.kind in _LATCHING
        if not layers.precedes(code.actor.entry.handle, handles[part.task.triggered_by])
    }
    if not waiting:
        return system
    delays: dict[str, int | None] = dict.fromkeys(waiting, 0)

    def with_delay(task: Task) -> Task:
        if (delay := delays.get(task.name, 0)) is not None:
            return replace(task, jitter=task.jitter + delay)
        sites = (call.site for _, _, call in _creations(waiting[task.name], codes))
        why = (
            f"nothing limits how long signals wait until it is created{jobs.place(next(sites, 0))}"
            ": create it in start-up code, or in a first job that has a bound"
        )
        why += ", or before those that signal it" * bool(waiting[task.name].actor.layer)
        return replace(task, no_bound=task.no_bound or why)

    rounds = 0
    while True:
        found = replace(system, tasks=tuple(map(with_delay, system.tasks)))
        responses = {each.task.name: each.response for each in solver.analyse(found).bounds}
        needed = {name: _start(code, codes, responses) for name, code in waiting.items()}
        risen = {
            name: ns if rounds < _ROUNDS else None
            for name, ns in needed.items()
            if (old := delays[name]) is not None and (ns is None or ns > old)
        }
        if not risen:
            return found
        delays, rounds = delays | risen, rounds + 1


def _creations(code: Code, codes: Sequence[Code]) -> Iterator[tuple[Code, Segment, Call]]:
    """Those of any task with the same function."""
    for creator in (each for each in codes if each is not code):
        for segment in filter(None, (each for each, _ in creator.jobs)):
            for call in filter(creates, segment.calls):
                if code.actor.entry.address in call.arguments:
                    yield creator, segment, call


def _start(code: Code, codes: Sequence[Code], responses: Mapping[str, int | None]) -> int | None:
    """The latest that a task is created, from the scheduler's start."""
    latest, others = 0, [each for each in codes if each is not code]
    for creator, segment, _ in _creations(code, codes) if code.actor.creator_core else ():
        tasks = (each.task for each in creator.parts)
        first = [responses.get(e.name) for e in tasks if e.period == ONCE and not e.triggered_by]
        before = _start(creator, others, responses)
        if segment.after or not first or None in first or before is None:
            return None
        latest = max(latest, before + max(filter(None, first), default=0))
    return latest
