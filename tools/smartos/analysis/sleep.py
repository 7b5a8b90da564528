"""For how long tasks sleep while other cores have the mutexes and resources that they want.

In each such moment the holder's core runs its section, or something that keeps the holder from it.
Nothing there counts more often than the requests can meet it, or than it can occur in the window.
"""

import bisect
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from smartos.analysis import window
from smartos.analysis.demand import Contest, Load, Section
from smartos.analysis.locks import Blocking, longest, share_of, total
from smartos.analysis.model import Part, Share
from smartos.analysis.window import ENDLESS, HORIZON, Term, arrivals


class _Delay(NamedTuple):
    """What a holder's own core adds to its section."""

    ns: int
    rest: int  # all of it but `jobs`
    jobs: Mapping[Load, int]  # of the tasks that can run first


class _Hold(NamedTuple):
    """One section, from when it has the lock, with a waiter behind it, until it lets go."""

    section: Section
    delay: _Delay

    @property
    def ns(self) -> int:
        return self.section.length + self.delay.ns


class _Queue(NamedTuple):
    """What can come before one request."""

    lower: list[_Hold]  # one of these: whoever holds the lock already
    ahead: list[tuple[_Hold, int]]  # and each of these, up to so many times


class _Met(NamedTuple):
    """The sections of other cores that some requests for one lock can wait for."""

    requests: int
    lower: list[tuple[_Hold, int]]  # one of these for each request, each up to so many times
    ahead: list[tuple[_Hold, int]]


class Sleep:
    def __init__(self, blocking: Blocking) -> None:
        self.blocking, cores = blocking, blocking.cores
        self._longest = {
            core: max((s.length for e in found for s in e.sections if s.suspends), default=0)
            for core, found in cores.items()
        }
        self._priorities = {
            core: sorted({0, *(each.task.priority for each in found)})
            for core, found in cores.items()
        }
        # By the holder's core and priority.
        self._delays: dict[int, dict[int, dict[object, _Delay]]] = defaultdict(dict)
        self._queues: dict[tuple[Load, Contest], _Queue] = {}

    def forget(self, load: Load) -> None:
        """Drops what was worked out from this task's response."""
        self.blocking.forget(load)
        if self.blocking.senders:
            self._delays.clear()
        known = self._delays[load.task.core]
        for rank in [each for each in known if each <= load.task.priority]:
            del known[rank]
        self._queues.clear()

    def of_job(self, load: Load, span: int = ENDLESS) -> list[Share]:
        """In one job of at most `span`, each section with all that can delay it."""
        return _in_full(self._met(load, 1, span, span))

    def in_window(self, jobs: Mapping[Load, int], own: Load, span: int) -> list[Share]:
        """While any of these jobs, all of one core, sleeps in the window of the task `own`."""
        blocking = self.blocking
        every: list[_Met] = []
        preemptions: Counter[Load] = Counter()
        for waiter, count in jobs.items():
            life = span if waiter is own else min(span, blocking.response(waiter))
            every += (met := self._met(waiter, count, life, span))
            for other, times in _preemptions(met).items():
                preemptions[other] += min(times, count * self._room(other, life))
        in_full = _in_full(every)
        counted = sum(map(_unpreempted, every))
        for other, times in preemptions.items():
            counted += min(times, self._room(other, span)) * (other.cost + other.spin)
        blocking.steps += 8 * len(in_full)
        return _scaled(in_full, counted) if counted < total(in_full) else in_full

    def _room(self, load: Load, span: int) -> int:
        """How many jobs' worth of work another core's task can do in any span of time."""
        late = self.blocking.lateness(load, load.cost + load.spin, held_back=True)
        return arrivals(span, load.task.period, late)

    def _met(self, load: Load, jobs: int, life: int, span: int) -> list[_Met]:
        """For `jobs` that last up to `life` each, all within `span`."""
        blocking, core = self.blocking, load.task.core

        def made(hold: _Hold) -> int:
            other = hold.section.load
            times = blocking.jobs(other, span)
            if life < span:
                times = min(times, jobs * blocking.jobs(other, life))
            return hold.section.count * times

        requests: Counter[Contest] = Counter()
        for each in load.sections:
            if each.suspends:
                requests[each.contest] += jobs * each.count
        found = []
        for contest, count in requests.items():
            queue = self._queue(load, contest)
            lower = [(e, made(e)) for e in queue.lower if e.section.load.task.core != core]
            ahead = [(hold, min(count * times, made(hold))) for hold, times in queue.ahead]
            # An unlock hands the lock on, so no task has it twice in a row while another waits.
            turns = count + sum([times for _, times in ahead])
            ahead = [
                (hold, min(times, turns - times))
                for hold, times in ahead
                if hold.section.load.task.core != core
            ]
            found.append(_Met(count, lower, ahead))
            blocking.steps += 8 * (len(queue.lower) + len(queue.ahead))
        return found

    def _queue(self, load: Load, contest: Contest) -> _Queue:
        if (load, contest) in self._queues:
            return self._queues[load, contest]
        blocking, priority = self.blocking, load.task.priority
        lower: list[_Hold] = []
        equal, higher = [], []
        for sections in contest.by_core.values():
            for each in sections:
                other = each.load.task.priority
                if other > priority:
                    higher.append(self._hold(each, load))
                elif each.load is load:
                    continue
                elif other == priority:
                    equal.append(self._hold(each, load))
                elif blocking.closely or not (lower and lower[-1].section in sections):
                    lower.append(self._hold(each, load))
        once = max((each.ns for each in lower), default=0) + sum(each.ns for each in equal)
        terms = []
        for hold in higher:
            rival, cost = hold.section.load, hold.ns * hold.section.count
            terms.append(Term(cost, rival.task.period, blocking.response(rival), Part.BLOCKING))
        wait = self._solve(terms + blocking.traffic(), max(once, 1))
        ahead = [(each, 1) for each in equal]
        ahead += [(e, e.section.count * blocking.jobs(e.section.load, wait)) for e in higher]
        queue = self._queues[load, contest] = _Queue(lower, ahead)
        return queue

    def _hold(self, section: Section, waiter: Load) -> _Hold:
        task = section.load.task
        rank = max(task.priority, waiter.task.priority, section.contest.lock.ceiling)
        absent = waiter if (waiter.task.core, waiter.task.priority) == (task.core, rank) else None
        key: object = (section, absent)
        if not self.blocking.closely and task.priority < rank:
            # In a large set, holders that have the same tasks above them share one figure.
            priorities = self._priorities[task.core]
            key, rank = absent, priorities[bisect.bisect_left(priorities, rank) - 1] + 1
        known = self._delays[task.core].setdefault(rank, {})
        if key not in known:
            known[key] = self._delay(section, rank, absent)
        return _Hold(section, known[key])

    def _delay(self, section: Section, rank: int, absent: Load | None) -> _Delay:
        """A busy window on the holder's core: inheritance does not lift it above higher tasks."""
        blocking, core = self.blocking, section.load.task.core
        if blocking.closely:
            length, blocked = section.length, total(blocking.beside(section, rank))
        else:
            length, blocked = self._longest[core], total(blocking.lower(core, rank))
        above = {}
        for load in blocking.cores[core]:
            task = load.task
            if task.priority >= rank and load is not section.load and load is not absent:
                above[load] = term = blocking.preemption(load)
                if task.priority == rank:
                    late = blocking.lateness(load, term.cost, held_back=True)
                    above[load] = term._replace(jitter=late)
        releases, traffic = blocking.releases[core], blocking.traffic()
        span = self._solve([*releases, *traffic, *above.values()], length + blocked)
        if span >= HORIZON:
            return _Delay(ENDLESS, ENDLESS, {})
        # The waiter is charged the traffic of its whole window, this span's included.
        ns = span - window.demand(traffic, span) - length
        if not blocking.closely:
            return _Delay(ns, ns, {})
        jobs = {load: arrivals(span, each.period, each.jitter) for load, each in above.items()}
        return _Delay(ns, blocked + window.demand(releases, span), jobs)

    def _solve(self, terms: Sequence[Term], once: int) -> int:
        solution = window.solve(terms, once)
        self.blocking.steps += solution.steps + 4 * len(terms)
        return solution.response


def _in_full(met: Iterable[_Met]) -> list[Share]:
    shares = []
    for requests, lower, ahead in met:
        shares += longest(requests, [(share_of(e.ns, e.section), times) for e, times in lower])
        shares += [share_of(times * hold.ns, hold.section) for hold, times in ahead]
    return shares


def _unpreempted(met: _Met) -> int:
    lower = [(share_of(e.section.length + e.delay.rest, e.section), n) for e, n in met.lower]
    ahead = sum(times * (hold.section.length + hold.delay.rest) for hold, times in met.ahead)
    return total(longest(met.requests, lower)) + ahead


def _preemptions(met: Iterable[_Met]) -> Counter[Load]:
    """The most jobs of each task that can keep these sections from running."""
    jobs: Counter[Load] = Counter()
    for requests, lower, ahead in met:
        for hold, times in ahead:
            for other, count in hold.delay.jobs.items():
                jobs[other] += times * count
        most: Counter[Load] = Counter()
        every: Counter[Load] = Counter()
        for hold, times in lower:
            for other, count in hold.delay.jobs.items():
                most[other] = max(most[other], requests * count)
                every[other] += times * count
        jobs += most & every
    return jobs


def _scaled(shares: Sequence[Share], ns: int) -> list[Share]:
    """The same causes, in the same proportions, adding up to `ns`."""
    whole = total(shares)
    rest = [Share(each.ns * ns // whole, *each[1:]) for each in shares[1:]]
    return [Share(ns - total(rest), *shares[0][1:]), *rest]
