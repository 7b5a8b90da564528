"""Local blocking: lower tasks of the same core that run while a higher one has work.

A lower task runs then only in a critical section, or in the kernel with interrupts masked. To enter
either, it must first run at its base priority, which it cannot while higher work is ready. So each
lower task blocks at most once: for the section that it was in, or waiting for, when that work came.
A timer interrupt for lower work may have been under way in that section, but none starts later.

A *chance* is a moment at which higher work becomes ready and finds lower tasks in such sections. A
busy window has one at its start, and one more after each *gap*, in which that work is suspended and
lower tasks run again.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from smartos.analysis.model import RESOURCE, UNBOUNDED, Part, Share
from smartos.analysis.rta import busy_window
from smartos.analysis.rta.busy_window import Term
from smartos.analysis.rta.demand import Demand, Section, SharedLock
from smartos.analysis.rta.interference import Interference
from smartos.analysis.rta.shares import blocked_by, longest, repeated, total
from smartos.analysis.rta.spinning import spinning
from smartos.program.priorities import HANDLER_PRIORITY

PerLock = Mapping[SharedLock, int]
_WAKE_UP = SharedLock("", "", 0, is_global=True)  # stands for the objects that tasks wait for


class _Blocker(NamedTuple):
    """The ways in which one lower task can block, each with how often it can in the window."""

    # From its start, such a section keeps all other lower tasks off the core: it masks interrupts,
    # or has a local ceiling. So only one lower task at a time can be in one.
    exclusive: list[tuple[Share, int]]
    # Such a section is boosted later, by a waiter or a hand-over. Every lower task can be in one.
    boosted: list[tuple[Share, int, SharedLock]]


class Blocking:
    def __init__(self, interference: Interference) -> None:
        self.interference = interference
        self._once: dict[tuple[int, int], list[Share]] = {}
        self._masking: dict[Demand, int] = {}  # for how long, if that is all that a task can do
        self._of_holder: dict[tuple[Section, int], int] = {}
        self._every_job: dict[int, dict[int, list[Term]]] = defaultdict(dict)  # by core, priority

    def forget(self, demand: Demand) -> None:
        """Drops what was worked out from this task's response."""
        self._every_job[demand.task.core].clear()

    def once(self, core: int, priority: int) -> list[Share]:
        """The most that lower tasks run while work of this priority is always ready."""
        if (core, priority) not in self._once:
            blockers = self._blockers(self._candidates(core, priority), priority)
            self._once[core, priority] = _one_chance(blockers, None)
        return self._once[core, priority]

    def _candidates(self, core: int, priority: int) -> Sequence[Demand]:
        """On a crowded core, the longest of the lower tasks that only mask stands for them all."""
        demands = self.interference.cores[core]
        if not self.interference.is_crowded(core):
            return demands
        if not self._masking:
            self._masking = {
                e: max([e.masked, *(s.length + s.spin for s in e.sections)])
                for found in self.interference.cores.values()
                for e in found
                if all(s.spins for s in e.sections) and not e.wake_up
            }
        lower, masking = [e for e in demands if e.task.priority < priority], self._masking
        only_mask = [each for each in lower if each in masking]
        others = [each for each in lower if each not in masking]
        return others + ([max(only_mask, key=masking.__getitem__)] if only_mask else [])

    def of_holder(self, holder: Section, priority: int) -> int:
        """As `once`, for a section that runs at this priority: no other can be on its lock."""
        if (holder, priority) not in self._of_holder:
            blockers = self._blockers(
                self.interference.cores[holder.owner.task.core], priority, holder=holder
            )
            self._of_holder[holder, priority] = total(_one_chance(blockers, None))
        return self._of_holder[holder, priority]

    def in_any_span(self, core: int, priority: int, span: int) -> int:
        """The most that lower tasks block however many chances they get: all the sections and the
        kernel time of all their jobs that overlap the span."""
        known, interference = self._every_job[core], self.interference
        if priority not in known:
            known[priority] = [
                Term(cost, each.task.period, interference.response(each), Part.BLOCKING)
                for each in interference.cores[core]
                if each.task.priority < priority and (cost := _whole_job(each, priority))
            ]
        return busy_window.demand(known[priority], span)

    def in_window(self, own: Demand, requests: PerLock, gaps: int, span: int) -> list[Share]:
        """The blocking in one busy window of the task `own`, in which suspensions leave `gaps` more
        chances. `requests` counts those of the task, its equals and those above it."""
        core, interference = own.task.core, self.interference
        # The window is charged the longest remote sections for its own requests. A blocker's spin
        # is one request more, and adds only the sections that are left.
        spins: dict[SharedLock, int] = {}
        for each in interference.cores[core]:
            for section in each.sections:
                if section.spin and section.lock not in spins:
                    lock, made = section.lock, requests.get(section.lock, 0)
                    more = total(spinning(interference, core, lock, made + 1, span))
                    spins[lock] = more - total(spinning(interference, core, lock, made, span))
        blockers = self._blockers(interference.cores[core], own.task.priority, spins, span)
        once = _one_chance(blockers, requests)
        if not gaps:
            return once
        # Each chance admits one exclusive section in all, and one boosted section of each task.
        shares = longest(gaps + 1, [each for exclusive, _ in blockers for each in exclusive])
        for _, boosted in blockers:
            shares += longest(gaps + 1, [(share, times) for share, times, _ in boosted])
        return min(shares, repeated(once, gaps + 1), key=total)

    def _blockers(
        self,
        demands: Sequence[Demand],
        priority: int,
        spins: PerLock | None = None,
        span: int = 0,
        holder: Section | None = None,
    ) -> list[_Blocker]:
        blockers = []
        for demand in demands:
            if demand.task.priority >= priority or (holder and demand is holder.owner):
                continue
            jobs = self.interference.jobs(demand, span) if span else 1
            exclusive, boosted, interrupts = [], [], []
            if demand.masked:
                # A job masks interrupts as it ends, and in each section's lock and unlock.
                calls = demand.task.burst + 2 * sum(each.count for each in demand.sections)
                masked = Share(demand.masked, Part.OVERHEAD), jobs * calls
                blockers.append(_Blocker([masked], []))
            if demand.wake_up and priority < HANDLER_PRIORITY:  # once, as it cannot then run
                woken = Share(demand.wake_up, Part.OVERHEAD), jobs * demand.task.burst, _WAKE_UP
                interrupts.append(woken)
            for each in demand.sections:
                lock, times = each.lock, jobs * each.count
                rises = each.top_priority >= priority
                if holder and lock is holder.lock:
                    continue
                if each.spins:
                    spin = spins.get(lock, 0) if spins else each.spin
                    exclusive.append((blocked_by(each, each.length + spin), times))
                elif rises and lock.kind == RESOURCE and not lock.is_global:
                    length = each.length + demand.timer_interrupt
                    exclusive.append((blocked_by(each, length), times))
                elif rises:  # an interrupt under way, or its `queueing`, is within `masked`
                    boosted.append((blocked_by(each, each.length), times, lock))
                elif each.ipis:  # the section stays below, but its interrupts do not
                    interrupts.append((Share(each.ipis, Part.OVERHEAD), times, lock))
            if exclusive or boosted:
                blockers.append(_Blocker(exclusive, boosted))
            if interrupts:  # which can come on top of whatever that task or any other is in
                blockers.append(_Blocker([], interrupts))
        self.interference.steps += 12 * len(blockers)
        return blockers


def _whole_job(demand: Demand, priority: int) -> int:
    """For how long one job of a lower task can keep out work of this priority."""
    rising = [each for each in demand.sections if each.spins or each.top_priority >= priority]
    sections = sum(e.count * (e.length + e.spin + demand.timer_interrupt) for e in rising)
    return demand.task.burst * demand.masked + demand.overhead + demand.release + sections


def _one_chance(blockers: Sequence[_Blocker], requests: PerLock | None) -> list[Share]:
    """The blocking from one instant's state, counted by task and by lock. Both counts are safe."""
    nothing = Share(0, Part.OVERHEAD)
    # For each lower task: its longest exclusive section, and its longest boosted one.
    rows = [
        (
            max((each[0] for each in exclusive), key=lambda each: each.ns, default=nothing),
            max((each[0] for each in boosted), key=lambda each: each.ns, default=nothing),
        )
        for exclusive, boosted in blockers
    ]
    if not rows:
        return []
    # By task: each is in its longest boosted section, but for the one that gains the most by being
    # in an exclusive section instead.
    best = max(rows, key=lambda row: row[0].ns - row[1].ns)
    by_task = [row[row is not best or row[0].ns < row[1].ns] for row in rows]
    by_task = [each for each in by_task if each.ns]
    if requests is None:
        return by_task
    # By lock: the holder of a local mutex is boosted only by a request in the window, and each
    # request boosts one holder. Other cores can boost any number of a global lock's holders, and
    # lower tasks those of a lock that they take inside another.
    by_lock = [max((row[0] for row in rows), key=lambda each: each.ns)]
    groups = defaultdict(list)
    for _, boosted in blockers:
        for share, _, lock in boosted:
            groups[lock].append((share, 1))
    for lock, group in groups.items():
        is_open = lock.is_global or lock.is_nested
        by_lock += longest(UNBOUNDED if is_open else requests.get(lock, 0), group)
    return min(by_task, by_lock, key=total)
