"""For how long tasks sleep while other cores have the mutexes and resources that they want.

The lock's queue is sorted by priority, and first in, first out among equals. So one request waits
for the lower task that holds the lock already, for each equal once, and for every higher request
that comes before it is served. `holders` bounds how long each of those keeps the lock.

Holders on the waiter's own core are left out of the result: they run in the busy window, which has
them already, as preemption or as local blocking.
"""

import bisect
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, takewhile
from typing import NamedTuple

from smartos.analysis.model import HORIZON, UNBOUNDED, Part, Share
from smartos.analysis.rta import busy_window
from smartos.analysis.rta.blocking import Blocking
from smartos.analysis.rta.busy_window import Term, arrivals
from smartos.analysis.rta.demand import Demand, SharedLock
from smartos.analysis.rta.holders import Cause, Hold, Holders, Span
from smartos.analysis.rta.shares import blocked_by, longest, scaled, total
from smartos.program.priorities import HANDLER_PRIORITY

# For one request's wait by cause: the rounds, and the effort so far past which it is not tried.
_MOST_ROUNDS, _MOST_EFFORT = 30, 750_000


class _Queue(NamedTuple):
    """What can come before one request."""

    lower: list[Hold]  # one of these: whoever holds the lock already
    ahead: list[tuple[Hold, int]]  # and each of these, up to so many times
    wait: int  # for all of them


class _Waits(NamedTuple):
    """The sections of other cores that some requests for one lock can wait for."""

    requests: int
    lower: list[tuple[Hold, int]]  # one of these for each request, each up to so many times
    ahead: list[tuple[Hold, int]]  # and each of these, so many times
    wait: int = UNBOUNDED  # of any one of the requests


class Suspension:
    def __init__(self, blocking: Blocking, per_request: Span | None = None) -> None:
        self.interference, self.holders = blocking.interference, Holders(blocking, per_request)
        self._queues: dict[tuple[Demand, SharedLock], _Queue] = {}
        self._rivals: dict[SharedLock, tuple[list[Hold], list[Term]]] = {}
        self._is_by_cause = False  # some of `_queues` are, and so depend on all responses
        self._lowest_rival = HANDLER_PRIORITY  # the lowest priority in `_rivals`

    def forget(self, demand: Demand) -> None:
        """Drops what was worked out from this task's response."""
        if self.holders.forget(demand) or self._is_by_cause:
            self._is_by_cause = False
            self._queues.clear()
        if self.interference.senders or demand.task.priority >= self._lowest_rival:
            self._rivals.clear()
            self._queues.clear()

    def of_job(self, demand: Demand, span: int = UNBOUNDED) -> list[Share]:
        """In one job that lasts at most `span`, with every holder delayed as long as it can be."""
        waits = self._waits(demand, 1, span, span)
        return _whole_holds(waits) if self.interference.tight else _by_lock(waits)

    def in_window(self, jobs: Mapping[Demand, int], own: Demand, span: int) -> list[Share]:
        """While any of these jobs, all of one core, sleeps in the busy window of the task `own`.
        It is the lesser of the sum of the holds, and `_by_cause`."""
        supply = self.holders.supply
        every: list[_Waits] = []
        delays: Counter[Cause] = Counter()
        for waiter, count in jobs.items():
            life = span if waiter is own else min(span, self.interference.response(waiter))
            every += (waits := self._waits(waiter, count, life, span))
            found: Counter[Cause] = Counter()
            for each in waits:
                for cause, ns in _delays(each).items():
                    found[cause] += min(ns, each.requests * supply(cause, each.wait))
            for cause, ns in found.items():
                delays[cause] += min(ns, count * supply(cause, life)) if life < span else ns
        whole = _whole_holds(every)
        by_cause = self._by_cause(every, delays, span)
        self.interference.steps += 8 * (len(whole) + len(delays))
        return whole if by_cause >= total(whole) else scaled(whole, by_cause)

    def _by_cause(self, waits: Sequence[_Waits], delays: Mapping[Cause, int], span: int) -> int:
        """The sum of the holds can count one preemption once for each hold that it might hit. This
        takes the bare sections, and for each cause of delay no more than it can run in the span.
        What a task runs in its own holds, it cannot run to delay another's."""
        holds = [each for found in waits for each in (*found.lower, *found.ahead)]
        if any(hold.ns >= HORIZON for hold, times in holds if times):
            return UNBOUNDED
        held: Counter[Cause] = Counter()
        for hold, times in (each for found in waits for each in found.ahead):
            held[hold.section.owner] += times * hold.section.in_cost
        left = ((ns, self.holders.supply(e, span) - held[e]) for e, ns in delays.items())
        return sum(map(_bare_sections, waits)) + sum(min(ns, max(most, 0)) for ns, most in left)

    def _waits(self, demand: Demand, jobs: int, life: int, span: int) -> list[_Waits]:
        """For each lock of a task, in `jobs` that last up to `life` each, all within `span`."""
        interference, core = self.interference, demand.task.core

        def entries(hold: Hold) -> int:
            """How often that section can be entered meanwhile."""
            other = hold.section.owner
            times = interference.jobs(other, span)
            if life < span:
                times = min(times, jobs * interference.jobs(other, life))
            return hold.section.count * times

        requests: Counter[SharedLock] = Counter()
        for each in demand.sections:
            if each.suspends:
                requests[each.lock] += jobs * each.count
        found = []
        for lock, count in requests.items():
            queue = self._queue(demand, lock)
            lower = [(e, entries(e)) for e in queue.lower if e.section.owner.task.core != core]
            ahead = queue.ahead
            if count > 1:
                ahead = [(hold, count * times) for hold, times in ahead]
            if life < UNBOUNDED:
                ahead = [(hold, min(times, entries(hold))) for hold, times in ahead]
            ahead = [e for e in _in_turn(ahead, count) if e[0].section.owner.task.core != core]
            found.append(_Waits(count, lower, ahead, queue.wait))
            interference.steps += 8 * (len(queue.lower) + len(queue.ahead))
        return found

    def _queue(self, demand: Demand, lock: SharedLock) -> _Queue:
        """The lock is a processor of its own, on which one request waits for the least
        w = the longest lower hold + each equal's hold + the higher tasks' holds(w).
        A small set also tries `_by_cause` on the right side."""
        if (demand, lock) in self._queues:
            return self._queues[demand, lock]
        holders, priority = self.holders, demand.task.priority
        higher, terms = self._higher(demand, lock)
        rest = lock.by_priority[len(higher) :]
        equals = list(takewhile(lambda each: each.owner.task.priority == priority, rest))
        equal = [holders.hold(each, demand) for each in equals if each.owner is not demand]
        below = rest[len(equals) :]
        if not self.interference.tight:  # a core's holders share one delay, so its longest will do
            below = [
                each
                for sections in lock.by_core.values()
                for each in islice((e for e in sections if e.owner.task.priority < priority), 1)
            ]
        lower = [holders.hold(each, demand) for each in below]
        once = max((each.ns for each in lower), default=0) + sum(each.ns for each in equal)
        # With w = 0 no higher request would count, though one can come at the same instant.
        wait = holders.solve(terms + self.interference.traffic(), max(once, 1))

        def ahead(span: int) -> list[tuple[Hold, int]]:
            counts = (arrivals(span, each.period, each.jitter) for each in terms)
            return [(each, 1) for each in equal] + [
                (hold, hold.section.count * jobs) for hold, jobs in zip(higher, counts, strict=True)
            ]

        span, is_tried = 1, self.interference.tight and self.interference.steps < _MOST_EFFORT
        self._is_by_cause |= is_tried
        for _ in range(_MOST_ROUNDS * is_tried):
            waits = _Waits(1, [(each, 1) for each in lower], _in_turn(ahead(span), 1))
            asked = min(total(_whole_holds([waits])), self._by_cause([waits], _delays(waits), span))
            asked += busy_window.demand(self.interference.traffic(), span)
            self.interference.steps += 20 * len(lock.by_priority)
            if asked <= span or asked >= min(wait, HORIZON):
                wait = span if asked <= span else wait
                break
            span = asked
        queue = self._queues[demand, lock] = _Queue(lower, ahead(wait), wait)
        return queue

    def _higher(self, demand: Demand, lock: SharedLock) -> tuple[list[Hold], list[Term]]:
        """The holds of higher tasks, and what each asks of the lock: a job can ask at any time
        until it ends, so the jitter is R. Which lower task waits makes no difference to them."""
        count = bisect.bisect_left(
            lock.by_priority, -demand.task.priority, key=lambda each: -each.owner.task.priority
        )
        holds, terms = self._rivals.setdefault(lock, ([], []))
        for each in lock.by_priority[len(holds) : count]:
            rival, hold = each.owner, self.holders.hold(each, demand)
            response = self.interference.response(rival)
            holds.append(hold)
            terms.append(Term(hold.ns * each.count, rival.task.period, response, Part.BLOCKING))
            self._lowest_rival = min(self._lowest_rival, rival.task.priority)
        return holds[:count], terms[:count]


def _in_turn(ahead: Sequence[tuple[Hold, int]], requests: int) -> list[tuple[Hold, int]]:
    """An unlock hands the lock on, so no task has it twice in a row while another waits. So each of
    a rival's holds is followed by one of the others', or by one of our requests. Those number
    grants - times, so the rival's holds are at most that many."""
    grants = requests + sum([times for _, times in ahead])
    return [(hold, min(times, grants - times)) for hold, times in ahead]


def _whole_holds(waits: Iterable[_Waits]) -> list[Share]:
    """Their time if every holder meets its longest delay."""
    shares = []
    for requests, lower, ahead, _ in waits:
        shares += longest(requests, [(blocked_by(e.section, e.ns), times) for e, times in lower])
        shares += [blocked_by(hold.section, times * hold.ns) for hold, times in ahead]
    return shares


def _by_lock(waits: Iterable[_Waits]) -> list[Share]:
    """The same time in fewer shares: all that goes ahead is blamed on whoever takes the most."""
    shares = []
    for each in waits:
        shares += _whole_holds([each._replace(ahead=[])])
        if spans := [times * hold.ns for hold, times in each.ahead]:
            shares.append(blocked_by(each.ahead[spans.index(max(spans))][0].section, sum(spans)))
    return shares


def _bare_sections(waits: _Waits) -> int:
    """Their time if no holder is delayed."""
    lower = [(blocked_by(hold.section, hold.section.length), times) for hold, times in waits.lower]
    ahead = sum(times * hold.section.length for hold, times in waits.ahead)
    return total(longest(waits.requests, lower)) + ahead


def _delays(waits: _Waits) -> Counter[Cause]:
    """The most that each cause can delay these holders."""
    # Of the lower holders: at most the worst for each request, and at most all that can occur.
    worst: Counter[Cause] = Counter()
    every: Counter[Cause] = Counter()
    for hold, times in waits.lower:
        for cause, ns in hold.delay.causes.items():
            worst[cause] = max(worst[cause], waits.requests * ns)
            every[cause] += times * ns
    delays = worst & every
    for hold, times in waits.ahead:
        for cause, ns in hold.delay.causes.items():
            delays[cause] += times * ns
    return delays
