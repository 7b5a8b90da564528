"""For how long a critical section keeps a mutex or a resource, once another task waits for it.

The holder then runs at the waiter's priority at least. But that does not lift it above the higher
tasks of its own core, so its time is a busy window there:

    w = the section + local blocking + higher and equal tasks' jobs(w) + overheads(w)
"""

import bisect
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from smartos.analysis.model import HORIZON, UNBOUNDED
from smartos.analysis.rta import busy_window
from smartos.analysis.rta.blocking import Blocking
from smartos.analysis.rta.busy_window import Term, arrivals
from smartos.analysis.rta.demand import Demand, Section
from smartos.analysis.rta.shares import total


class LowerTasks(NamedTuple):
    """The tasks of a core that are below a holder's priority."""

    core: int
    priority: int


class Interrupts(NamedTuple):
    """The kernel's own interrupts on a core."""

    core: int


Cause = Demand | LowerTasks | Interrupts  # what can keep a holder from running
Span = Callable[[Section, int, Demand | None], int]


class Delay(NamedTuple):
    """What a holder's own core adds to its section."""

    ns: int
    causes: Mapping[Cause, int]  # add up to `ns`, but only the tight analysis fills them in


class Hold(NamedTuple):
    """One section, from when it has the lock, with a waiter behind it, until it unlocks."""

    section: Section
    delay: Delay
    ns: int  # the section and the delay together


class Holders:
    def __init__(self, blocking: Blocking, per_request: Span | None = None) -> None:
        """If these costs are by traffic, `per_request` is the `span` of those that are not."""
        self._per_request = per_request
        self.blocking, self.interference = blocking, blocking.interference
        cores = self.interference.cores
        self._longest = {
            core: max((s.length for e in found for s in e.sections if s.suspends), default=0)
            for core, found in cores.items()
        }
        self._priorities = {
            core: sorted({0, *(each.task.priority for each in found)})
            for core, found in cores.items()
        }
        # By the holder's core and effective priority.
        self._delays: dict[int, dict[int, dict[object, Delay]]] = defaultdict(dict)
        self._supplies: dict[int, dict[tuple[Cause, int], int]] = defaultdict(dict)  # by core

    def forget(self, demand: Demand) -> bool:
        """Drops what was worked out from this task's response. Returns whether a hold on the task's
        own core may have changed."""
        self._supplies[demand.task.core].clear()
        if self.interference.senders:
            self._delays.clear()
        known = self._delays[demand.task.core]
        below = [each for each in known if each <= demand.task.priority]
        for priority in below:
            del known[priority]
        return bool(below)

    def hold(self, section: Section, waiter: Demand) -> Hold:
        task = section.owner.task
        priority = max(task.priority, waiter.task.priority, section.lock.ceiling)
        # The waiter sleeps, so it cannot preempt the holder as an equal.
        is_equal = (waiter.task.core, waiter.task.priority) == (task.core, priority)
        asleep = waiter if is_equal else None
        key: object = (section, asleep)
        if not self.interference.tight and task.priority < priority:
            # In a large set, holders that have the same tasks above them share one figure: that of
            # the lowest such priority, which is one above the next lower task of the core.
            priorities = self._priorities[task.core]
            key, priority = asleep, priorities[bisect.bisect_left(priorities, priority) - 1] + 1
        delay = self._known(key, section, priority, asleep)
        return Hold(section, delay, section.length + delay.ns)

    def span(self, section: Section, priority: int, asleep: Demand | None) -> int:
        """For how long the section keeps its lock, at this priority."""
        return section.length + self._known((section, asleep), section, priority, asleep).ns

    def _known(self, key: object, section: Section, priority: int, asleep: Demand | None) -> Delay:
        known = self._delays[section.owner.task.core].setdefault(priority, {})
        if key not in known:
            known[key] = self._delay(section, priority, asleep)
        return known[key]

    def _delay(self, section: Section, priority: int, asleep: Demand | None) -> Delay:
        interference, core = self.interference, section.owner.task.core
        if interference.tight:
            length, blocked = section.length, self.blocking.of_holder(section, priority)
        else:
            length, blocked = self._longest[core], total(self.blocking.once(core, priority))
        above = {}
        for demand in interference.cores[core]:
            task = demand.task
            if task.priority >= priority and demand is not section.owner and demand is not asleep:
                above[demand] = term = interference.preemption(demand)
                if task.priority == priority:  # the holder goes behind it, however long it waited
                    jitter = interference.jitter(demand, term.cost, held_back=True)
                    above[demand] = term._replace(jitter=jitter)
        holder = section.owner if interference.tight and not section.use.takes else None
        releases, traffic = interference.interrupts(core, priority, holder), interference.traffic()
        # Each rise of its priority starts a walk, past the timers of those above and its own.
        walkers = [*above, section.owner] if section.owner.task.priority >= priority else above
        walks = section.lenders * max((each.walk for each in walkers), default=0) * bool(holder)
        span = self.solve([*releases, *traffic, *above.values()], length + blocked + walks)
        if self._per_request:  # where a hold's few transfers meet less than all the traffic
            span = min(span, self._per_request(section, priority, asleep))
        if span >= HORIZON:
            return Delay(UNBOUNDED, {})
        # The waiter is charged the traffic of its whole window, this span's included.
        ns = blocked + walks + busy_window.demand([*releases, *above.values()], span)
        if not interference.tight:
            return Delay(ns, {})
        causes: dict[Cause, int] = {e: busy_window.demand([t], span) for e, t in above.items()}
        causes[LowerTasks(core, priority)] = blocked
        causes[Interrupts(core)] = ns - sum(causes.values())
        return Delay(ns, causes)

    def supply(self, cause: Cause, span: int) -> int:
        """The most that a cause can run in any span of time, however many holders it delays."""
        known = self._supplies[cause.task.core if isinstance(cause, Demand) else cause.core]
        if (cause, span) not in known:
            known[cause, span] = self._supply(cause, span)
        return known[cause, span]

    def _supply(self, cause: Cause, span: int) -> int:
        interference = self.interference
        if isinstance(cause, LowerTasks):
            return self.blocking.in_any_span(cause.core, cause.priority, span)
        if isinstance(cause, Interrupts):
            # One of each can have been held back from before the span.
            terms = interference.interrupts(cause.core, 0)
            return busy_window.demand(terms, span) + sum(each.cost for each in terms)
        cost = cause.cost + cause.spin
        jitter = interference.jitter(cause, cost, held_back=True)
        return arrivals(span, cause.task.period, jitter) * cost

    def solve(self, terms: Sequence[Term], once: int) -> int:
        """The time to finish `once`, with the effort counted."""
        solution = busy_window.solve(terms, once)
        self.interference.steps += solution.steps + 4 * len(terms)
        return solution.response
