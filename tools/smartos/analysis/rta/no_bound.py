"""Says why a task has no bound, and whom to blame."""

from collections.abc import Mapping, Sequence

from smartos.analysis.model import DELAYED, HORIZON, Part, Share, Task, TaskSet
from smartos.analysis.overheads.costs import CostModel
from smartos.analysis.rta import busy_window
from smartos.analysis.rta.busy_window import Term
from smartos.analysis.rta.context import Response
from smartos.chip import arbiters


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
    if endless := [each for each in level if each.no_bound]:
        first = max(endless, key=lambda each: each.priority)
        return f"{DELAYED} {first.owner}, which has no bound", Share(0, Part.PREEMPTION, first.name)
    if busy_window.is_overloaded(work):
        load, heaviest = _load(work, task)
        return f"core {task.core} is overloaded: {load}", heaviest
    if flooding := [each for each in level if each.jitter >= HORIZON]:
        first = task if task in flooding else flooding[0]
        who = "it is" if first is task else f"{DELAYED} {first.name}, which is"
        why = f"{who} triggered by {first.triggered_by}, and that has no bound"
        return why, Share(0, Part.PREEMPTION, first.name)
    starves = model and arbiters.pass_bound(arbiters.data_crossbar(system.chip)) is None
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
            f"there is no bound on how long {worst.task or 'another task'} can keep the lock "
            f"{worst.lock} from it: {_holder_cause(system, worst.task)}"
        ), culprit
    if unbounded := [each for each in terms if each.jitter >= HORIZON and each.task]:
        unbounded.sort(key=lambda each: given_up.get(each.task, 0))
        term = max(unbounded, key=lambda each: each.part is Part.PREEMPTION)
        does = "uses the bus" if term.part is Part.OVERHEAD else "sleeps for a lock"
        why = f"{DELAYED} {term.task}, which {does} and has no bound itself"
        return why, Share(0, *term[3:])
    above_all = f", above all the lock {worst.lock}" * bool(worst.lock)
    if not terms:
        return f"its bound and others' keep raising each other{above_all}", culprit
    load, heaviest = _load(terms, task)
    return f"with blocking and overheads{above_all}, {load}", culprit if worst.lock else heaviest


def _holder_cause(system: TaskSet, name: str) -> str:
    reasons = (each.no_bound for each in system.everything if each.name == name)
    return next(reasons, "") or "that task's core or that lock is overloaded"


def _load(terms: Sequence[Term], task: Task) -> tuple[str, Share]:
    """The terms' utilisation in words, rounded up, and the largest of them."""
    shares = [each.cost * 10**18 // each.period for each in terms]
    largest = terms[shares.index(max(shares))]
    most = f", {largest.task} the most" if largest.task else ""
    whole, tenth = divmod(-(-sum(shares) // 10**15), 10)
    part = Part.OWN if largest.task == task.name else largest.part
    text = f"it and those above it need {whole}.{tenth}% of the time{most}"
    return text, Share(0, part, largest.task, largest.lock)
