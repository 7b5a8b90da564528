"""What recurs in a busy window: higher tasks' jobs, interrupts, and the other cores' traffic."""

import heapq
from collections import defaultdict
from collections.abc import Sequence

from smartos.analysis.model import HORIZON, KERNEL, Part
from smartos.analysis.rta.busy_window import Term, arrivals
from smartos.analysis.rta.demand import Demand

CROWDED = 128  # a core with more tasks than this gets the quicker bounds of `levels`


class Interference:
    """Every bound supposes that no task responds later than `responses` says. The solver raises
    those until that is so, and calls `forget` each time."""

    def __init__(
        self, demands: Sequence[Demand], responses: Sequence[int], tight: bool, by_traffic: bool
    ) -> None:
        """`responses` is in the order of `demands`. `tight` is false for a large set with locks,
        which gets only the coarse bound, for speed. `by_traffic` is explained at `CostModel`."""
        self.tight = tight
        self.steps = 0  # the effort so far, of all who use this object
        self.cores: dict[int, list[Demand]] = defaultdict(list)
        for demand in demands:
            self.cores[demand.task.core].append(demand)
        self._responses = responses
        self._index = {demand: index for index, demand in enumerate(demands)}
        senders = [each for each in demands if each.traffic and by_traffic]
        self.senders = senders if tight else []  # those whose traffic depends on their responses
        self._pooled_traffic = _pooled(senders) if senders and not tight else []
        self._waiters = {core: _highest_waiters(found) for core, found in self.cores.items()}
        self._interrupts: dict[tuple[int, int, frozenset[str], Demand | None], list[Term]] = {}
        self._preemptions: dict[Demand, Term] = {}
        self._traffic: list[Term] | None = None

    def forget(self, demand: Demand) -> None:
        """Drops what was worked out from this task's response."""
        self._traffic = None
        self._preemptions.pop(demand, None)

    def is_crowded(self, core: int) -> bool:
        return len(self.cores[core]) > CROWDED

    def response(self, demand: Demand) -> int:
        return self._responses[self._index[demand]]

    def jobs(self, demand: Demand, span: int) -> int:
        """How many of a task's jobs can overlap any span of time: ceil((span + R) / T). A job that
        was released more than R before the span has ended."""
        return arrivals(span, demand.task.period, self._responses[self._index[demand]])

    def jitter(self, demand: Demand, cost: int, held_back: bool = False) -> int:
        """The jitter with which a task's jobs, of this cost, preempt.

        A busy window starts with no higher job ready, so their own J is enough. But a job that
        suspends, or that was `held_back` by others, can be under way at the start with all its work
        still to do. It ends within R, so that work starts at most R - C after its release. The
        length of the suspension would be too little: preemption can put the work off further."""
        if demand.is_deferred or held_back:
            return max(self.response(demand) - cost // demand.task.burst, demand.task.jitter)
        return demand.task.jitter

    def preemption(self, demand: Demand) -> Term:
        """What a task asks of its core, if each of its requests spins for as long as it can."""
        if demand not in self._preemptions:
            cost, task = demand.cost + demand.spin, demand.task
            jitter = self.jitter(demand, cost)
            self._preemptions[demand] = Term(cost, task.period, jitter, Part.PREEMPTION, task.name)
        return self._preemptions[demand]

    def interrupts(self, core: int, priority: int, holder: Demand | None = None) -> list[Term]:
        """The timers' work for a core's tasks of at least this priority. If work of this priority
        can wait for a kernel lock, each release and each handler also costs it a ticket. A `holder`
        that takes no other lock meanwhile does not wait for one, and if it has no other cause than
        its period, no timer of its own is set."""
        holding = holder.task.owner if holder else ""
        waiters = frozenset(e for at, e in self._waiters[core] if priority <= at and e != holding)
        awake = holder if holder and holder.takes_turns else None
        if (key := (core, priority, waiters, awake)) not in self._interrupts:
            above = [each for each in self.cores[core] if each.task.priority >= priority]
            walk = max((each.walk for each in above), default=0)
            terms = self._interrupts[key] = []
            for each in (each for each in above if each is not awake):
                task, cost = each.task, each.release + each.walks * walk
                # A task's own interrupts come only while it sleeps, or just before an unlock.
                if cost := cost + each.lost_ticket * bool(waiters - {task.owner}):
                    terms.append(Term(cost, task.period, task.jitter, Part.OVERHEAD))
        return self._interrupts[key]

    def interrupts_of(self, demand: Demand) -> list[Term]:
        """In its busy window. The IPI of any task goes before a software interrupt."""
        task = demand.task
        return self.interrupts(task.core, 0 if task.software else task.priority)

    def traffic(self) -> list[Term]:
        """All the time for which cores can keep each other from a slave or a kernel lock. A job
        makes its traffic at any time until it ends, so the jitter is R. Empty unless by traffic."""
        if self._traffic is None:
            self._traffic = self._pooled_traffic + [
                Term(e.traffic, e.task.period, self.response(e), Part.OVERHEAD, e.task.name)
                for e in self.senders
            ]
        return self._traffic

    def traffic_in(self, demand: Demand, suspends: bool) -> list[Term]:
        """The traffic that can delay one task's window.

        Its own core cannot wait for itself, so only what that core's tasks make others do counts.
        But while the window `suspends`, lower tasks run, and can delay the lock's remote holder."""
        if not self.senders:
            return self._pooled_traffic
        core, below = demand.task.core, demand.task.priority * suspends
        terms = []
        for each, term in zip(self.senders, self.traffic(), strict=True):
            if each.task.core != core or each.task.priority < below:
                terms.append(term)
            elif each.remote_traffic:
                terms.append(term._replace(cost=each.remote_traffic))
        return terms


def _highest_waiters(core: Sequence[Demand]) -> list[tuple[int, str]]:
    """Three tasks are enough to leave one when a holder and an interrupt's own task are taken."""
    found: dict[str, int] = defaultdict(int)
    for each in core:
        found[each.task.owner] = max(found[each.task.owner], _waits_at(each))
    return heapq.nlargest(3, ((priority, name) for name, priority in found.items() if priority))


def _waits_at(demand: Demand) -> int:
    """The highest priority at which it can wait for a kernel lock with interrupts unmasked."""
    waits = (e.suspends or (e.lock.kind == KERNEL and e.spin) for e in demand.sections)
    if demand.task.is_handler or not any(waits):
        return 0
    return max([demand.task.priority, *(e.top_priority for e in demand.sections if e.use.takes)])


def _pooled(senders: Sequence[Demand]) -> list[Term]:
    """Two terms that bound all the traffic, as long as every deadline D is met.

    Then a task has ceil((w + D) / T) <= 1 + ceil(D / T) + w / T jobs in a window. The constant part
    is one burst. The rest is a rate, which is charged for each shortest period that begins."""
    tick = min(each.task.period for each in senders)
    burst = sum(e.traffic * (1 + arrivals(e.task.deadline, e.task.period, 0)) for e in senders)
    rate = sum(arrivals(each.traffic * tick, each.task.period, 0) for each in senders)
    return [Term(burst, HORIZON, 0, Part.OVERHEAD), Term(rate, tick, 0, Part.OVERHEAD)]
