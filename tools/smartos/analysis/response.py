"""One task's response time, given the others'. There are two bounds, and both are safe."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from smartos.analysis import window
from smartos.analysis.demand import Contest, Load
from smartos.analysis.locks import repeated, total
from smartos.analysis.model import Part, Share
from smartos.analysis.sleep import Sleep
from smartos.analysis.window import ENDLESS, HORIZON, Term, arrivals

MOST_ROUNDS, MOST_JOBS = 1000, 100  # of the close bound's window, before the plain one is used


class Response(NamedTuple):
    ns: int  # ENDLESS if there is no bound
    shares: Sequence[Share]  # that add up to it
    terms: Sequence[Term] = ()  # where there is no bound: all that recurs


def respond(load: Load, sleep: Sleep, in_haste: bool) -> Response:
    """`in_haste`, a task whose jobs queue gets only the plain bound."""
    blocking = sleep.blocking
    above = [
        each
        for each in blocking.cores[load.task.core]
        if each.task.priority >= load.task.priority and each is not load
    ]
    if not blocking.closely:
        return _plain(load, above, sleep)
    # A higher task that sleeps can do its work late. Or else its sleep can count as work.
    sleepers = [each for each in above if each.suspensions]
    best: Response | None = None
    for late in (sleepers, []) if sleepers else ([],):
        close = _Window(load, above, late, sleep)
        best = close.respond(best.ns if best else HORIZON, 1 if in_haste else MOST_JOBS) or best
    if best and best.ns <= load.task.period:
        return best
    plain = _plain(load, above, sleep)
    return best if best and best.ns < plain.ns else plain


def _work(load: Load, jobs: int, part: Part = Part.PREEMPTION) -> list[Share]:
    task = load.task
    return [Share(jobs * task.wcet, part, task.name), Share(jobs * load.overhead, Part.OVERHEAD)]


def _meets(load: Load, other: Load) -> bool:
    """Whether `other` can be handed a lock while `load` sleeps in the same queue."""
    return not load.sleeps_for.isdisjoint(other.sleeps_for)


def _plain(load: Load, above: Sequence[Load], sleep: Sleep) -> Response:
    """The plain bound: every job meets its worst blocking, and jobs may queue behind each other."""
    task, blocking = load.task, sleep.blocking
    lower = blocking.lower(task.core, task.priority)
    each_job = _work(load, 1, Part.OWN)
    each_job += repeated(lower, load.suspensions)
    each_job += [_spin(each.count * each.spin, each.contest) for each in load.sections]
    traffic = blocking.traffic_in(load, bool(load.suspensions))
    kernel = blocking.interrupts(task.core, task.priority) + traffic
    work = [blocking.preemption(each) for each in above]
    blocked, worst = total(lower), max(lower, key=lambda each: each.ns, default=None)
    again = [
        Term(blocked * each.suspensions, each.task.period, blocking.response(each), *worst[1:])
        for each in above
        if worst and _meets(load, each)
    ]
    terms = kernel + work + again
    if all(each.jitter < HORIZON for each in terms):  # or else there is no bound in any case
        each_job += sleep.of_job(load, blocking.response(load) if blocking.closely else ENDLESS)
    own = Term(total(each_job), task.period, task.jitter, Part.OWN, task.name)
    found = window.solve(terms, blocked, own, ENDLESS if blocking.closely else task.deadline)
    blocking.steps += found.steps + 8 * len(terms)
    if found.response >= HORIZON:
        return Response(ENDLESS, [*each_job, *lower], [*terms, own])

    chances = 1 + window.demand(again, found.window) // max(blocked, 1)
    shares = [*repeated(lower, chances), *repeated(each_job, found.jobs)]
    overhead = window.demand(kernel, found.window)
    for other, term in zip(above, work, strict=True):
        jobs = arrivals(found.window, term.period, term.jitter)
        overhead += jobs * other.overhead
        shares.append(Share(jobs * other.task.wcet, Part.PREEMPTION, term.task))
        if other.spin:
            shares += [_spin(jobs * e.count * e.spin, e.contest) for e in other.sections if e.spin]
    shares.append(Share(overhead, Part.OVERHEAD))
    if total(shares) != found.response - task.jitter:
        shares = _one_of_many(shares, load, found.response - task.jitter)
    return Response(found.response, [*shares, Share(task.jitter, Part.JITTER)])


def _spin(ns: int, contest: Contest) -> Share:
    return Share(ns, Part.BLOCKING, "", contest.lock.name)


def _one_of_many(shares: Sequence[Share], load: Load, ns: int) -> list[Share]:
    """A late job's response, split as its whole busy window is, but with one job's own work."""
    own = Share(load.task.wcet, Part.OWN, load.task.name)
    rest = [
        Share(each.ns - own.ns, Part.PREEMPTION, own.task) if each.part is Part.OWN else each
        for each in shares
    ]
    whole = max(total(rest), 1)
    rest = [Share(each.ns * (ns - own.ns) // whole, *each[1:]) for each in rest]
    return [own, *rest, Share(ns - own.ns - total(rest), Part.PREEMPTION, own.task)]


class _Window:
    """The close bound: it counts only the sections that a busy window has room for, and each only
    once. The window lasts while the task, or one above it that is not `late`, has a job."""

    def __init__(
        self, load: Load, above: Sequence[Load], late: Sequence[Load], sleep: Sleep
    ) -> None:
        self.load, self.sleep, self.blocking = load, sleep, sleep.blocking
        task, blocking = load.task, sleep.blocking
        # First in, first out. But a task that is late starts its next job without queueing again.
        keeps_place = not task.is_handler and all(each.spins for each in load.sections)
        keeps_place = keeps_place and all(e in late for e in above if e.suspensions)
        self.single = [
            each
            for each in (above if keeps_place else ())
            if each.task.priority == task.priority and blocking.response(each) < each.task.period
        ]
        self.above, self.late = above, late
        sleeps = any(each.suspensions and each not in late for each in (load, *above))
        traffic = blocking.traffic_in(load, sleeps)
        self.kernel = blocking.interrupts(task.core, task.priority) + traffic
        self.has_locks = any(each.sections for each in blocking.cores[task.core])

    def respond(self, to_beat: int, most_jobs: int) -> Response | None:
        if self.single and (found := self._solve(self.single, to_beat, most_jobs=1)):
            return found
        # Without locks, the plain bound is as close for a task whose jobs queue.
        return self._solve((), to_beat, most_jobs if self.has_locks else 1)

    def _solve(self, single: Sequence[Load], to_beat: int, most_jobs: int) -> Response | None:
        load, blocking, task = self.load, self.blocking, self.load.task
        late = [each for each in self.late if each not in single]
        terms = {
            each: Term(each.cost, each.task.period, each.task.jitter, Part.PREEMPTION)
            for each in self.above
            if each not in single
        }
        for each in late:
            terms[each] = terms[each]._replace(jitter=blocking.lateness(each, each.cost))
        recurring = [*self.kernel, *terms.values()]
        if window.is_overloaded([*recurring, Term(load.cost, task.period, 0, Part.OWN)]):
            return None
        lockers = {e: term for e, term in terms.items() if e.sections and e not in late}

        def demand(jobs: int, span: int) -> tuple[int, list[Share]]:
            delays = blocking.lower(task.core, task.priority)
            if self.has_locks:
                counts = {load: jobs} | dict.fromkeys(single, 1)
                counts |= {e: arrivals(span, t.period, t.jitter) for e, t in lockers.items()}
                delays = self._delays(counts, single, late, span)
            work = jobs * load.cost + sum(each.cost for each in single)
            blocking.steps += len(recurring) + 8
            return work + window.demand(recurring, span) + total(delays), delays

        span, jobs, worst = load.cost, 1, Response(0, ())
        longest = most_jobs * task.period - task.jitter
        for _ in range(MOST_ROUNDS):
            response = task.jitter + span - (jobs - 1) * task.period
            if response >= to_beat or span > longest:
                break
            asked, delays = demand(jobs, span)
            if asked > span:
                span = asked
                continue
            if response > worst.ns:
                shares = [*_work(load, jobs, Part.OWN), *delays]
                shares.append(Share(window.demand(self.kernel, span), Part.OVERHEAD))
                shares.append(Share(span - asked, Part.BLOCKING))
                for each in single:
                    shares += _work(each, 1)
                for each, term in terms.items():
                    shares += _work(each, arrivals(span, term.period, term.jitter))
                blocking.steps += 4 * len(shares)
                if jobs > 1:
                    shares = _one_of_many(shares, load, response - task.jitter)
                worst = Response(response, [*shares, Share(task.jitter, Part.JITTER)])
            if response <= task.period:
                return worst
            if jobs == 1 and demand(most_jobs, longest)[0] > longest:
                break  # it is unlikely to close
            span, jobs = span + load.cost, jobs + 1
        return None

    def _delays(
        self, jobs: dict[Load, int], single: Sequence[Load], late: Sequence[Load], span: int
    ) -> list[Share]:
        """All that locks add to a window with these jobs, and those of the `late` tasks."""
        load, blocking = self.load, self.blocking
        sleepers = {e: count for e, count in jobs.items() if e.suspensions and e not in single}
        shares = self.sleep.in_window(sleepers, load, span) if sleepers else []
        jobs = jobs | {each: blocking.jobs(each, span) for each in late}
        requests: Counter[Contest] = Counter()
        for each, count in jobs.items():
            for section in each.sections:
                requests[section.contest] += count * section.count
        for contest, count in requests.items():
            if contest.is_global and contest.by_core[load.task.core][0].spins:
                shares += blocking.spinning(load.task.core, contest, count, span)
        # Lower tasks get a chance in each sleep, and in that of a late task in the same queue.
        asleep = [*sleepers, *(e for e in late if any(_meets(s, e) for s in sleepers))]
        gaps = sum(jobs[each] * each.suspensions for each in asleep)
        blocking.steps += 30 * len(jobs)
        return shares + blocking.lower_in(load, requests, gaps, span)
