"""One task's response time, given the others'. There are two bounds, and both are safe."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from smartos.analysis import window
from smartos.analysis.demand import Contest, Load
from smartos.analysis.locks import Blocking, total
from smartos.analysis.model import Part, Share
from smartos.analysis.window import ENDLESS, HORIZON, Term, arrivals

MOST_ROUNDS = 200  # of the close bound, before the plain one is used


class Response(NamedTuple):
    ns: int  # ENDLESS if there is no bound
    shares: Sequence[Share]  # that add up to it
    terms: Sequence[Term] = ()  # where there is no bound: all that recurs


def respond(load: Load, blocking: Blocking) -> Response:
    above = [
        each
        for each in blocking.cores[load.task.core]
        if each.task.priority >= load.task.priority and each is not load
    ]
    close = _one_job(load, above, blocking) if blocking.closely else None
    return close or _any_jobs(load, above, blocking)


def _work(load: Load, jobs: int, part: Part = Part.PREEMPTION) -> list[Share]:
    task = load.task
    return [Share(jobs * task.wcet, part, task.name), Share(jobs * load.overhead, Part.OVERHEAD)]


def _meets(load: Load, other: Load) -> bool:
    """Whether `other` can be handed a lock while `load` sleeps in the same queue."""
    wanted = [each.contest for each in load.sections if each.suspends]
    return any(each.contest in wanted for each in other.sections)


def _any_jobs(load: Load, above: Sequence[Load], blocking: Blocking) -> Response:
    """The plain bound: every job meets its worst blocking, and jobs may queue behind each other."""
    task = load.task
    lower = blocking.lower(task.core, task.priority)
    each_job = _work(load, 1, Part.OWN)
    each_job += [Share(each.ns * load.suspensions, *each[1:]) for each in lower]
    each_job += [_spin(each.count * each.spin, each.contest) for each in load.sections]
    terms = blocking.releases[task.core] + blocking.traffic()
    for other in above:
        cost, period = other.cost + other.spin, other.task.period
        late = blocking.lateness(other, cost)
        terms.append(Term(cost, period, late, Part.PREEMPTION, other.task.name))
        if load.suspensions and other.suspensions and _meets(load, other):
            late = blocking.response(other)
            terms += [Term(e.ns * other.suspensions, period, late, *e[1:]) for e in lower]
    if all(each.jitter < HORIZON for each in terms):  # or else there is no bound in any case
        each_job += blocking.sleeping(
            load, blocking.response(load) if blocking.closely else ENDLESS
        )
    own = Term(total(each_job), task.period, task.jitter, Part.OWN, task.name)
    found = window.solve(terms, total(lower), own)
    blocking.steps += found.steps + 8 * len(terms)
    if found.response >= HORIZON:
        return Response(ENDLESS, [*each_job, *lower], [*terms, own])

    shares = [*lower, *(Share(each.ns * found.jobs, *each[1:]) for each in each_job)]
    loads = {each.task.name: each for each in above}
    for term in terms:
        jobs = arrivals(found.window, term.period, term.jitter)
        if term.part is Part.PREEMPTION:
            other = loads[term.task]
            shares += _work(other, jobs)
            shares += [_spin(jobs * e.count * e.spin, e.contest) for e in other.sections if e.spin]
        else:
            shares.append(Share(jobs * term.cost, *term[3:]))
    if total(shares) != found.response - task.jitter:
        shares = _one_of_many(shares, each_job, found.response - task.jitter)
    return Response(found.response, [*shares, Share(task.jitter, Part.JITTER)])


def _spin(ns: int, contest: Contest) -> Share:
    return Share(ns, Part.BLOCKING, "", contest.lock.name)


def _one_of_many(shares: Sequence[Share], each_job: Sequence[Share], ns: int) -> list[Share]:
    """A late job's response, split as its whole busy window is, but with one job's own work."""
    own = each_job[0]
    rest = [
        Share(each.ns - own.ns, Part.PREEMPTION, own.task) if each.part is Part.OWN else each
        for each in shares
    ]
    whole = max(total(rest), 1)
    rest = [Share(each.ns * (ns - own.ns) // whole, *each[1:]) for each in rest]
    return [own, *rest, Share(ns - own.ns - total(rest), Part.PREEMPTION, own.task)]


def _one_job(load: Load, above: Sequence[Load], blocking: Blocking) -> Response | None:
    """The close bound, for a job that ends before the next is due: it counts only the sections
    that its window has room for, and each only once."""
    task = load.task
    keeps_place = not task.is_handler and all(each.spins for each in load.sections)
    single: list[Load] = []
    steady: list[Load] = []
    sleepers: list[Load] = []
    for other in above:
        # First in, first out. But a task that is late starts its next job without queueing again.
        is_equal = keeps_place and other.task.priority == task.priority
        if is_equal and blocking.response(other) < other.task.period:
            single.append(other)
        else:
            (sleepers if other.suspensions else steady).append(other)
    kernel = blocking.releases[task.core] + blocking.traffic()
    terms = kernel + [Term(e.cost, e.task.period, e.task.jitter, Part.PREEMPTION) for e in steady]
    fixed = load.cost + sum(each.cost for each in single)
    lockers = [each for each in steady if each.sections]
    has_locks = any(each.sections for each in blocking.cores[task.core])

    span, delays = fixed, blocking.lower(task.core, task.priority)
    for _ in range(MOST_ROUNDS):
        if task.jitter + span > task.period:
            break
        if has_locks:
            jobs = dict.fromkeys([load, *single], 1)
            jobs |= {e: arrivals(span, e.task.period, e.task.jitter) for e in lockers}
            delays = _delays(load, jobs, sleepers, span, blocking)
        asked = fixed + window.demand(terms, span) + total(delays)
        blocking.steps += len(terms) + 8
        if asked > span:
            span = asked
            continue
        shares = [*_work(load, 1, Part.OWN), *delays, Share(task.jitter, Part.JITTER)]
        shares.append(Share(window.demand(kernel, span), Part.OVERHEAD))
        for each in single:
            shares += _work(each, 1)
        for each in steady:
            shares += _work(each, arrivals(span, each.task.period, each.task.jitter))
        blocking.steps += 4 * len(shares)
        rest = Share(span - asked, Part.BLOCKING)
        return Response(task.jitter + span, [*shares, rest])
    return None


def _delays(
    load: Load, jobs: dict[Load, int], sleepers: Sequence[Load], span: int, blocking: Blocking
) -> list[Share]:
    """All that locks add to a window, with the work of the higher tasks that sleep for them."""
    jobs = jobs | {each: blocking.jobs(each, span) for each in sleepers}
    requests: Counter[Contest] = Counter()
    for each, count in jobs.items():
        for section in each.sections:
            requests[section.contest] += count * section.count
    shares = blocking.sleeping(load, span)
    for contest, count in requests.items():
        if contest.is_global and contest.by_core[load.task.core][0].spins:
            shares += blocking.spinning(load.task.core, contest, count, span)

    # A higher task that sleeps can do its work late. Or else its sleep can count as work, and then
    # lower tasks get a chance in each sleep.
    late: list[Share] = []
    either: list[Share] = []
    for each in sleepers:
        period = each.task.period
        as_late = _work(each, arrivals(span, period, blocking.lateness(each, each.cost)))
        count = arrivals(span, period, each.task.jitter)
        sleeps = blocking.sleeping(each, blocking.response(each))
        as_work = _work(each, count) + [Share(count * e.ns, *e[1:]) for e in sleeps]
        late += as_late
        either += min(as_late, as_work, key=total)
    gaps = load.suspensions
    met = sum(jobs[each] * each.suspensions for each in sleepers if _meets(load, each))
    choices = [late + blocking.lower_in(load, requests, gaps + met, span)]
    if total(either) < total(late):
        gaps += sum(count * each.suspensions for each, count in jobs.items() if each is not load)
        choices.append(either + blocking.lower_in(load, requests, gaps, span))
    blocking.steps += 30 * len(jobs)
    return shares + min(choices, key=total)
