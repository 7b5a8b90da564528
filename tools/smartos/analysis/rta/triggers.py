"""Interrupts that a task, or another handler, causes.

A job can cause its interrupts at any time from its release to its end. So they have its period, and
its response time as their jitter. That jitter can delay the job itself, so it is raised from 0
until it holds, as the responses are in `solver`.

Each rise solves the whole set again. So in a large set a task's jitter starts at its deadline,
which holds at once if it meets that. If it does not, its interrupts have no bound.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from smartos.analysis.model import Bound, Task, TaskSet
from smartos.analysis.rta.busy_window import HORIZON

ROUNDS = 20  # a jitter that still rises after these has no bound
LARGE = 1000  # tasks


def first_jitters(system: TaskSet) -> dict[str, int]:
    return {each.name: each.deadline for each in system.tasks} if len(system.tasks) > LARGE else {}


def as_periodic(system: TaskSet, jitters: Mapping[str, int]) -> TaskSet:
    """The set with each trigger's response as jitter, and each burst as one job."""
    if not any(each.triggered_by or each.burst > 1 for each in system.interrupts):
        return system
    handlers = (_one_job(each, jitters.get(each.triggered_by, 0)) for each in system.interrupts)
    return replace(system, interrupts=tuple(handlers))


def _one_job(handler: Task, jitter: int) -> Task:
    """`charges` multiplies the kernel's part."""
    burst, accesses = handler.burst, handler.bus_accesses
    return replace(
        handler,
        wcet=burst * handler.wcet,
        jitter=handler.jitter + jitter,
        bus_accesses=accesses and burst * accesses,
        uses=tuple(replace(each, count=burst * each.count) for each in handler.uses),
    )


def risen(
    system: TaskSet, bounds: Sequence[Bound], jitters: Mapping[str, int], rounds: int
) -> dict[str, int]:
    """The triggers whose responses are above their `jitters`, with the jitter to try next."""
    names = {each.triggered_by for each in system.interrupts}
    fixed, found = first_jitters(system), {}
    for each in bounds:
        name, response = each.task.name, each.response or HORIZON
        if name in names and response > jitters.get(name, 0):
            found[name] = response if rounds < ROUNDS and name not in fixed else HORIZON
    return found
