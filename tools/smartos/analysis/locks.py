"""Blocking on a task's own core: spinning, and lower tasks that run in its stead.

Each bound supposes that `responses` holds for every task. `bounds` makes that so.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from smartos.analysis.demand import Contest, Load, Section
from smartos.analysis.model import RESOURCE, Part, Share
from smartos.analysis.window import ENDLESS, HORIZON, Term, arrivals, demand

Requests = Mapping[Contest, int]


def total(shares: Iterable[Share]) -> int:
    return sum([each.ns for each in shares])


def repeated(shares: Sequence[Share], times: int) -> list[Share]:
    if times == 1:
        return list(shares)
    return [Share(each.ns * times, *each[1:]) for each in shares]


def share_of(ns: int, section: Section) -> Share:
    return Share(ns, Part.BLOCKING, section.load.task.name, section.contest.lock.name)


def longest(wanted: int, offers: Iterable[tuple[Share, int]]) -> list[Share]:
    """The `wanted` longest, of delays that each come up to so many times."""
    taken = []
    for share, times in sorted(offers, key=lambda offer: -offer[0].ns):
        if wanted <= 0:
            break
        taken.append(Share(min(times, wanted) * share.ns, *share[1:]))
        wanted -= times
    return taken


def _steady(senders: Sequence[Load]) -> list[Term]:
    """A burst and a rate that bound all the traffic, as long as every deadline is met."""
    tick = min(each.task.period for each in senders)
    burst = sum(e.traffic * (1 + arrivals(e.task.deadline, e.task.period, 0)) for e in senders)
    rate = sum(arrivals(each.traffic * tick, each.task.period, 0) for each in senders)
    return [Term(burst, HORIZON, 0, Part.OVERHEAD), Term(rate, tick, 0, Part.OVERHEAD)]


def _above(load: Load, rank: int) -> int:
    """For how long one job of a lower task can keep out work of priority `rank`."""
    rising = [each for each in load.sections if each.spins or each.boost >= rank]
    return load.masked + load.overhead + sum(e.count * (e.length + e.spin) for e in rising)


class _Offer(NamedTuple):
    """The delays that one lower task can cause, each with how often it can in the window."""

    alone: list[tuple[Share, int]]  # these keep all other lower tasks from starting a section
    boosted: list[tuple[Share, int, Contest]]


class Blocking:
    def __init__(
        self, loads: Sequence[Load], responses: Sequence[int], closely: bool, by_traffic: bool
    ) -> None:
        """`responses` is by the order of `loads`, and may rise if `forget` is then called."""
        self.closely, self.steps = closely, 0
        self.cores: dict[int, list[Load]] = defaultdict(list)
        for load in loads:
            self.cores[load.task.core].append(load)
        self._responses = responses
        self._index = {load: index for index, load in enumerate(loads)}
        senders = [each for each in loads if each.traffic and by_traffic]
        self.senders = senders if closely else []
        self._steady_traffic = _steady(senders) if senders and not closely else []
        # The highest priority at which each core can wait for the inheritance lock.
        self._waits_at = {
            core: max((s.boost for e in found for s in e.sections if not s.spins), default=0)
            for core, found in self.cores.items()
        }
        self._interrupts: dict[tuple[int, bool], list[Term]] = {}
        self._lower: dict[tuple[int, int], list[Share]] = {}
        self._all_lower: dict[int, dict[int, list[Term]]] = defaultdict(dict)  # by core and rank
        self._beside: dict[tuple[Section, int], int] = {}
        self._preemptions: dict[Load, Term] = {}
        self._traffic: list[Term] | None = None

    def forget(self, load: Load) -> None:
        """Drops what was worked out from this task's response."""
        self._traffic = None
        self._preemptions.pop(load, None)
        self._all_lower[load.task.core].clear()

    def response(self, load: Load) -> int:
        return self._responses[self._index[load]]

    def jobs(self, load: Load, span: int) -> int:
        """How many of a task's jobs can overlap any span of time."""
        return arrivals(span, load.task.period, self._responses[self._index[load]])

    def interrupts(self, core: int, rank: int) -> list[Term]:
        """The releases of all of a core's tasks, and the turns that work of priority `rank` loses
        to them and to the handlers."""
        key = core, rank <= self._waits_at[core]
        if key not in self._interrupts:
            self._interrupts[key] = [
                Term(cost, each.task.period, each.task.jitter, Part.OVERHEAD)
                for each in self.cores[core]
                if (cost := each.release + each.redraw * key[1])
            ]
        return self._interrupts[key]

    def traffic(self) -> list[Term]:
        """All that cores keep each other waiting for, where no call is charged its own waits."""
        if self._traffic is None:
            self._traffic = self._steady_traffic + [
                Term(e.traffic, e.task.period, self.response(e), Part.OVERHEAD, e.task.name)
                for e in self.senders
            ]
        return self._traffic

    def traffic_in(self, load: Load, sleeps: bool) -> list[Term]:
        """The part of it that a task's window does not have already, as work of its own core."""
        if not self.senders:
            return self._steady_traffic
        core, below = load.task.core, load.task.priority * sleeps
        terms = []
        for each, term in zip(self.senders, self.traffic(), strict=True):
            if each.task.core != core or each.task.priority < below:
                terms.append(term)
            elif each.lent_traffic:
                terms.append(term._replace(cost=each.lent_traffic))
        return terms

    def lateness(self, load: Load, cost: int, held_back: bool = False) -> int:
        """The jitter with which a task preempts. One that sleeps can do its work at the last."""
        if load.suspensions or held_back:
            return max(self.response(load) - cost, load.task.jitter)
        return load.task.jitter

    def preemption(self, load: Load) -> Term:
        """What a task asks of its core, if each of its requests spins for as long as it can."""
        if load not in self._preemptions:
            cost, task = load.cost + load.spin, load.task
            late = self.lateness(load, cost)
            self._preemptions[load] = Term(cost, task.period, late, Part.PREEMPTION, task.name)
        return self._preemptions[load]

    # Spinlocks

    def spinning(self, core: int, contest: Contest, requests: int, span: int) -> list[Share]:
        """Each request waits for one section of each other core, and no section comes twice."""
        shares = []
        for other, sections in contest.by_core.items():
            left = requests if other != core else 0
            for section in sections:
                if left <= 0:
                    break
                times = min(left, section.count * self.jobs(section.load, span))
                shares.append(share_of(times * section.length, section))
                left -= times
        self.steps += 8 * len(shares)
        return shares

    # Lower tasks of the same core

    def lower(self, core: int, rank: int) -> list[Share]:
        """The most that lower tasks run while work of priority `rank` is always ready."""
        if (core, rank) not in self._lower:
            self._lower[core, rank] = self._once(self._offers(core, rank), None)
        return self._lower[core, rank]

    def beside(self, holder: Section, rank: int) -> int:
        """The same while one section runs at `rank`: no other can be on its lock."""
        if (holder, rank) not in self._beside:
            offers = self._offers(holder.load.task.core, rank, holder=holder)
            self._beside[holder, rank] = total(self._once(offers, None))
        return self._beside[holder, rank]

    def all_lower(self, core: int, rank: int, span: int) -> int:
        """The same in any span of time, however many chances they get."""
        known = self._all_lower[core]
        if rank not in known:
            known[rank] = [
                Term(cost, each.task.period, self.response(each), Part.BLOCKING)
                for each in self.cores[core]
                if each.task.priority < rank and (cost := _above(each, rank))
            ]
        return demand(known[rank], span)

    def lower_in(self, load: Load, requests: Requests, gaps: int, span: int) -> list[Share]:
        """The same in one window, in which lower tasks get `gaps` more chances to take a lock.
        `requests` counts those of the task, its equals and those above it."""
        core = load.task.core
        spins: dict[Contest, int] = {}
        for each in self.cores[core]:
            for section in each.sections:
                if section.spin and section.contest not in spins:
                    contest, made = section.contest, requests.get(section.contest, 0)
                    more = total(self.spinning(core, contest, made + 1, span))
                    spins[contest] = more - total(self.spinning(core, contest, made, span))
        offers = self._offers(core, load.task.priority, spins, span)
        once = self._once(offers, requests)
        if not gaps:
            return once
        shares = longest(gaps + 1, [offer for alone, _ in offers for offer in alone])
        for _, boosted in offers:
            shares += longest(gaps + 1, [(share, times) for share, times, _ in boosted])
        return min(shares, repeated(once, gaps + 1), key=total)

    def _offers(
        self,
        core: int,
        rank: int,
        spins: Requests | None = None,
        span: int = 0,
        holder: Section | None = None,
    ) -> list[_Offer]:
        offers = []
        for load in self.cores[core]:
            if load.task.priority >= rank or (holder and load is holder.load):
                continue
            jobs = self.jobs(load, span) if span else 1
            alone, boosted = [], []
            if load.masked:
                calls = 1 + 2 * sum(each.count for each in load.sections)
                alone.append((Share(load.masked, Part.OVERHEAD), jobs * calls))
            for each in load.sections:
                contest, times = each.contest, jobs * each.count
                rises = each.boost >= rank
                if holder and contest is holder.contest:
                    continue
                if each.spins:
                    spin = spins.get(contest, 0) if spins else each.spin
                    alone.append((share_of(each.length + spin, each), times))
                elif rises and contest.lock.kind == RESOURCE and not contest.is_global:
                    alone.append((share_of(each.length, each), times))
                elif rises:
                    boosted.append((share_of(each.length, each), times, contest))
                elif each.signals:
                    waking = Share(load.masked + each.signals, Part.OVERHEAD)
                    boosted.append((waking, times, contest))
            if alone or boosted:
                offers.append(_Offer(alone, boosted))
        self.steps += 12 * len(offers)
        return offers

    def _once(self, offers: Sequence[_Offer], requests: Requests | None) -> list[Share]:
        """A lower task must run at its own priority to start a section, so it delays only once."""
        nothing = Share(0, Part.OVERHEAD)
        rows = [
            (
                max((each[0] for each in alone), key=lambda each: each.ns, default=nothing),
                max((each[0] for each in boosted), key=lambda each: each.ns, default=nothing),
            )
            for alone, boosted in offers
        ]
        if not rows:
            return []
        best = max(rows, key=lambda row: row[0].ns - row[1].ns)
        by_task = [row[row is not best or row[0].ns < row[1].ns] for row in rows]
        by_task = [each for each in by_task if each.ns]
        if requests is None:
            return by_task
        # The holder of a local mutex rises only for a request, and only one holder for each.
        by_lock = [max((row[0] for row in rows), key=lambda each: each.ns)]
        groups = defaultdict(list)
        for _, boosted in offers:
            for share, _, contest in boosted:
                groups[contest].append((share, 1))
        for contest, group in groups.items():
            by_lock += longest(ENDLESS if contest.is_global else requests.get(contest, 0), group)
        return min(by_task, by_lock, key=total)
