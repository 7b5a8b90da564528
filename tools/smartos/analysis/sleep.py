"""For how long tasks sleep while other cores have the mutexes and resources that they want.

In each such moment the holder's core runs its section, or something that keeps the holder from it.
Nothing there counts more often than the requests can meet it, or than it can occur in the window.
"""

import bisect
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, takewhile
from typing import NamedTuple

from smartos.analysis import window
from smartos.analysis.demand import Contest, Load, Section
from smartos.analysis.locks import Blocking, longest, share_of, total
from smartos.analysis.model import HANDLER_PRIORITY, Part, Share
from smartos.analysis.window import ENDLESS, HORIZON, Term, arrivals


class _Below(NamedTuple):
    """The tasks of a core that are below a holder's priority."""

    core: int
    rank: int


class _Interrupts(NamedTuple):
    """The kernel's own, on a core."""

    core: int


_Cause = Load | _Below | _Interrupts


class _Delay(NamedTuple):
    """What a holder's own core adds to its section."""

    ns: int
    causes: Mapping[_Cause, int]  # that add up to it, where the close bound is used


class _Hold(NamedTuple):
    """One section, from when it has the lock, with a waiter behind it, until it lets go."""

    section: Section
    delay: _Delay
    ns: int  # both together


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
        self._rivals: dict[Contest, tuple[list[_Hold], list[Term]]] = {}
        self._lowest_rival = HANDLER_PRIORITY  # among those
        self._rooms: dict[int, dict[tuple[_Cause, int], int]] = defaultdict(dict)  # by core

    def forget(self, load: Load) -> None:
        """Drops what was worked out from this task's response."""
        self.blocking.forget(load)
        self._rooms[load.task.core].clear()
        if self.blocking.senders:
            self._delays.clear()
        known = self._delays[load.task.core]
        for rank in [each for each in known if each <= load.task.priority]:
            del known[rank]
            self._queues.clear()
        if self.blocking.senders or load.task.priority >= self._lowest_rival:
            self._rivals.clear()
            self._queues.clear()

    def of_job(self, load: Load, span: int = ENDLESS) -> list[Share]:
        """In one job of at most `span`, each section with all that can delay it."""
        met = self._met(load, 1, span, span)
        return _in_full(met) if self.blocking.closely else _by_lock(met)

    def in_window(self, jobs: Mapping[Load, int], own: Load, span: int) -> list[Share]:
        """While any of these jobs, all of one core, sleeps in the window of the task `own`."""
        blocking = self.blocking
        every: list[_Met] = []
        delays: Counter[_Cause] = Counter()
        for waiter, count in jobs.items():
            life = span if waiter is own else min(span, blocking.response(waiter))
            every += (met := self._met(waiter, count, life, span))
            for cause, ns in _delays(met).items():
                delays[cause] += min(ns, count * self._room(cause, life)) if life < span else ns
        in_full = _in_full(every)
        counted = sum(map(_sections, every))
        counted += sum(min(ns, self._room(cause, span)) for cause, ns in delays.items())
        blocking.steps += 8 * (len(in_full) + len(delays))
        holds = (hold for each in every for hold, times in (*each.lower, *each.ahead) if times)
        if counted >= total(in_full) or any(each.ns >= HORIZON for each in holds):
            return in_full
        return _scaled(in_full, counted)

    def _room(self, cause: _Cause, span: int) -> int:
        """The most that it can run in any span of time."""
        known = self._rooms[cause.task.core if isinstance(cause, Load) else cause.core]
        if (cause, span) not in known:
            known[cause, span] = self._work(cause, span)
        return known[cause, span]

    def _work(self, cause: _Cause, span: int) -> int:
        blocking = self.blocking
        if isinstance(cause, _Below):
            return blocking.all_lower(cause.core, cause.rank, span)
        if isinstance(cause, _Interrupts):
            # One of each can have been held back from before the span.
            terms = blocking.interrupts(cause.core, 0)
            return window.demand(terms, span) + sum(each.cost for each in terms)
        cost = cause.cost + cause.spin
        late = blocking.lateness(cause, cost, held_back=True)
        return arrivals(span, cause.task.period, late) * cost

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
            ahead = queue.ahead
            if count > 1:
                ahead = [(hold, count * times) for hold, times in ahead]
            if life < ENDLESS:
                ahead = [(hold, min(times, made(hold))) for hold, times in ahead]
            # An unlock hands the lock on, so no task has it twice in a row while another waits.
            turns = count + sum([times for _, times in ahead])
            ahead = [
                (hold, times if 2 * times <= turns else turns - times)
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
        higher, terms = self._higher(load, contest)
        rest = contest.by_priority[len(higher) :]
        equals = list(takewhile(lambda each: each.load.task.priority == priority, rest))
        equal = [self._hold(each, load) for each in equals if each.load is not load]
        below = rest[len(equals) :]
        if not blocking.closely:  # the holders of one core share their delay, so its longest does
            below = [
                each
                for sections in contest.by_core.values()
                for each in islice((e for e in sections if e.load.task.priority < priority), 1)
            ]
        lower = [self._hold(each, load) for each in below]
        once = max((each.ns for each in lower), default=0) + sum(each.ns for each in equal)
        wait = self._solve(terms + blocking.traffic(), max(once, 1))
        ahead = [(each, 1) for each in equal]
        ahead += [
            (hold, hold.section.count * arrivals(wait, term.period, term.jitter))
            for hold, term in zip(higher, terms, strict=True)
        ]
        queue = self._queues[load, contest] = _Queue(lower, ahead)
        return queue

    def _higher(self, load: Load, contest: Contest) -> tuple[list[_Hold], list[Term]]:
        """The sections of higher tasks, and what each asks of the lock. Which lower task waits
        makes no difference to them."""
        count = bisect.bisect_left(
            contest.by_priority, -load.task.priority, key=lambda each: -each.load.task.priority
        )
        holds, terms = self._rivals.setdefault(contest, ([], []))
        for each in contest.by_priority[len(holds) : count]:
            rival, hold = each.load, self._hold(each, load)
            response = self.blocking.response(rival)
            holds.append(hold)
            terms.append(Term(hold.ns * each.count, rival.task.period, response, Part.BLOCKING))
            self._lowest_rival = min(self._lowest_rival, rival.task.priority)
        return holds[:count], terms[:count]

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
        return _Hold(section, known[key], section.length + known[key].ns)

    def _delay(self, section: Section, rank: int, absent: Load | None) -> _Delay:
        """A busy window on the holder's core: inheritance does not lift it above higher tasks."""
        blocking, core = self.blocking, section.load.task.core
        if blocking.closely:
            length, blocked = section.length, blocking.beside(section, rank)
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
        releases, traffic = blocking.interrupts(core, rank), blocking.traffic()
        span = self._solve([*releases, *traffic, *above.values()], length + blocked)
        if span >= HORIZON:
            return _Delay(ENDLESS, {})
        # The waiter is charged the traffic of its whole window, this span's included.
        ns = span - window.demand(traffic, span) - length
        if not blocking.closely:
            return _Delay(ns, {})
        causes: dict[_Cause, int] = {e: window.demand([term], span) for e, term in above.items()}
        causes[_Below(core, rank)] = blocked
        causes[_Interrupts(core)] = ns - sum(causes.values())
        return _Delay(ns, causes)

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


def _by_lock(met: Iterable[_Met]) -> list[Share]:
    """The same time, with all that goes ahead of a request put down to whoever takes the most."""
    shares = []
    for each in met:
        shares += _in_full([each._replace(ahead=[])])
        if spans := [times * hold.ns for hold, times in each.ahead]:
            shares.append(share_of(sum(spans), each.ahead[spans.index(max(spans))][0].section))
    return shares


def _sections(met: _Met) -> int:
    """Their time with nothing in their way."""
    lower = [(share_of(hold.section.length, hold.section), times) for hold, times in met.lower]
    ahead = sum(times * hold.section.length for hold, times in met.ahead)
    return total(longest(met.requests, lower)) + ahead


def _delays(met: Iterable[_Met]) -> Counter[_Cause]:
    """The most that each cause can keep these sections from running."""
    delays: Counter[_Cause] = Counter()
    for requests, lower, ahead in met:
        for hold, times in ahead:
            for cause, ns in hold.delay.causes.items():
                delays[cause] += times * ns
        most: Counter[_Cause] = Counter()
        every: Counter[_Cause] = Counter()
        for hold, times in lower:
            for cause, ns in hold.delay.causes.items():
                most[cause] = max(most[cause], requests * ns)
                every[cause] += times * ns
        delays += most & every
    return delays


def _scaled(shares: Sequence[Share], ns: int) -> list[Share]:
    """The same causes, in the same proportions, adding up to `ns`."""
    whole = total(shares)
    rest = [Share(each.ns * ns // whole, *each[1:]) for each in shares[1:]]
    return [Share(ns - total(rest), *shares[0][1:]), *rest]
