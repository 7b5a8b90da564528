"""Says why a task has no bound, and whom to blame."""

from collections.abc import Mapping, Sequence

from smartos.analysis.model import DELAYED, Part, Share, Task, TaskSet
from smartos.analysis.overheads.costs import CostModel
from smartos.analysis.rta import busy_window
from smartos.analysis.rta.busy_window import HORIZON, Term
from smartos.analysis.rta.context import Response


def explain(
    system: TaskSet,
    model: CostModel | None,
    task: Task,
    found: Response,
    given_up: Mapping[str, int],
) -> tuple[str, Share]:
    """The simplest cause comes first. `given_up` numbers the tasks as they lost their bounds."""
    shares, terms, overhead = found.shares, found.terms, Share(0, Part.OVERHEAD)
    level = [e for e in system.everything if e.core == task.core and e.priority >= task.priority]
    work = [Term(e.wcet, e.period, 0, Part.PREEMPTION, e.name) for e in level]
    if busy_window.is_overloaded(work):
        load, heaviest = _load(work, task)
        return f"core {task.core} is overloaded: {load}", heaviest
    if flooding := [each for each in level if each.jitter >= HORIZON]:
        handler = flooding[0]
        who = "it is" if handler is task else f"{DELAYED} {handler.name}, which is"
        why = f"{who} triggered by {handler.triggered_by}, and that has no bound"
        return why, Share(0, Part.PREEMPTION, handler.name)
    starves = model and max(model.data_wait, model.fetch_wait) >= HORIZON
    if starves and max([0, *(e.ns for e in shares), *(e.cost for e in terms)]) >= HORIZON:
        return (
            f"it depends on the bus, where the {system.chip.arbiter} arbiter has no bound "
            "on a wait: choose bounded, round-robin, tdm or token"
        ), overhead
    delays = [each for each in shares if each.part is not Part.OWN]
    worst = max(delays, key=lambda each: each.ns, default=overhead)
    culprit = worst._replace(ns=0)
    if worst.lock and worst.ns >= HORIZON:
        return (
            f"there is no bound on how long {worst.task} can keep the lock {worst.lock} "
            "from it: that task's core or that lock is overloaded"
        ), culprit
    if unbounded := [each for each in terms if each.jitter >= HORIZON]:
        unbounded.sort(key=lambda each: given_up.get(each.task, 0))
        first = max(unbounded, key=lambda each: each.part is Part.PREEMPTION)
        does = "sleeps for a lock" if first.part is Part.PREEMPTION else "uses the bus"
        why = f"{DELAYED} {first.task}, which {does} and has no bound itself"
        return why, Share(0, *first[3:])
    above_all = f", above all the lock {worst.lock}" * bool(worst.lock)
    if not terms:
        return f"its bound and others' keep raising each other{above_all}", culprit
    load, heaviest = _load(terms, task)
    return f"with blocking and overheads{above_all}, {load}", culprit if worst.lock else heaviest


def _load(terms: Sequence[Term], task: Task) -> tuple[str, Share]:
    """The terms' utilisation in words, rounded up, and the largest of them."""
    shares = [each.cost * 10**18 // each.period for each in terms]
    largest = terms[shares.index(max(shares))]
    most = f", {largest.task} the most" if largest.task else ""
    whole, tenth = divmod(-(-sum(shares) // 10**15), 10)
    part = Part.OWN if largest.task == task.name else largest.part
    text = f"it and those above it need {whole}.{tenth}% of the time{most}"
    return text, Share(0, part, largest.task, largest.lock)
