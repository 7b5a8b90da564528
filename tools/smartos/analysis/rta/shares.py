"""Arithmetic on delays that remember their causes, so that the report can say whom to blame."""

from collections.abc import Iterable, Sequence

from smartos.analysis.model import Part, Share, Task
from smartos.analysis.rta.demand import Demand, Section


def total(shares: Iterable[Share]) -> int:
    return sum([each.ns for each in shares])


def repeated(shares: Sequence[Share], times: int) -> list[Share]:
    if times == 1:
        return list(shares)
    return [Share(each.ns * times, *each[1:]) for each in shares]


def blocked_by(section: Section, ns: int) -> Share:
    return Share(ns, Part.BLOCKING, section.owner.task.name, section.lock.name)


def work_of(demand: Demand, jobs: int, part: Part = Part.PREEMPTION) -> list[Share]:
    task = demand.task
    return [Share(jobs * task.wcet, part, task.name), Share(jobs * demand.overhead, Part.OVERHEAD)]


def longest(wanted: int, delays: Iterable[tuple[Share, int]]) -> list[Share]:
    """The `wanted` longest of some delays, each of which comes with how often it can occur."""
    taken = []
    for share, times in sorted(delays, key=lambda delay: -delay[0].ns):
        if wanted <= 0:
            break
        taken.append(Share(min(times, wanted) * share.ns, *share[1:]))
        wanted -= times
    return taken


def scaled(shares: Sequence[Share], ns: int) -> list[Share]:
    """The same causes, in the same proportions, adding up to `ns`."""
    whole = total(shares)
    rest = [Share(each.ns * ns // whole, *each[1:]) for each in shares[1:]]
    return [Share(ns - total(rest), *shares[0][1:]), *rest]


def of_one_job(window: Sequence[Share], task: Task, ns: int) -> list[Share]:
    """Splits `ns`, the response of a job that queued behind others of its task, in the proportions
    of the whole busy window. The task's earlier jobs count as preemption."""
    own = Share(task.wcet, Part.OWN, task.name)
    rest = [
        Share(each.ns - own.ns, Part.PREEMPTION, own.task) if each.part is Part.OWN else each
        for each in window
    ]
    whole = max(total(rest), 1)
    rest = [Share(each.ns * (ns - own.ns) // whole, *each[1:]) for each in rest]
    return [own, *rest, Share(ns - own.ns - total(rest), Part.PREEMPTION, own.task)]
