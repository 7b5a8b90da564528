"""Bounds for a whole task set. They depend on each other, so all rise until none has to."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from smartos.analysis import costs, demand, window
from smartos.analysis.locks import Blocking
from smartos.analysis.model import DELAYED, SPINLOCK, Analysis, Bound, Part, Share, Task, TaskSet
from smartos.analysis.response import Response, respond
from smartos.analysis.sleep import Sleep
from smartos.analysis.window import ENDLESS, HORIZON, Term

MOST_CLOSE = 100  # tasks, and uses of locks, up to which the close bounds are worth their time
# A bound that has risen this often is given up: sooner if it has passed its deadline already.
RISES_WHEN_LATE, RISES = 12, 100
# Past this effort, a task that misses its deadline anyway is not worth more of it.
PATIENT_EFFORT, RISES_IN_HASTE = 1_500_000, 3


def analyse(system: TaskSet, stop_at_miss: bool = False) -> Analysis:
    """With `stop_at_miss`, a result that is not schedulable says only that."""
    solver = _Solver(system, hopeful=True)
    complete = solver.settle(stop_at_miss or solver.hopeful)
    if solver.hopeful and not complete:
        solver = _Solver(system, hopeful=False)
        complete = solver.settle(stop_at_miss)
    effort = solver.effort
    if not complete:
        return Analysis(system, (), ("a deadline is missed",), effort)
    bounds = [solver.bound(index) for index in range(len(solver.tasks))]
    doubts = [
        f"the handler {each.task.name} has no bound: {each.why}"
        for each in bounds
        if each.task.is_handler and each.response is None
    ]
    count = len(system.tasks)
    return Analysis(system, tuple(bounds[:count]), (*system.unmodelled, *doubts), effort)


class _Solver:
    """A large set is too slow to solve with each task's traffic. So a `hopeful` solver takes the
    traffic of a set that meets all its deadlines, and its bounds hold only if they agree."""

    def __init__(self, system: TaskSet, hopeful: bool) -> None:
        self.system, self.tasks = system, system.everything
        self.assumed = [each.jitter + each.wcet for each in self.tasks]
        self.found: dict[int, Response] = {}
        self._given_up: dict[str, int] = {}  # the tasks with no bound, by when that showed
        self.rises: Counter[int] = Counter()
        self.uses = sum(len(each.uses) for each in self.tasks)
        small = max(len(self.tasks), self.uses) <= MOST_CLOSE
        self.closely = small or not self.uses
        self.tariff = costs.tariff(system) if system.overheads else None
        by_traffic = None
        sleeps = any(each.kind != SPINLOCK for each in system.locks)
        if self.tariff and self.uses and self._knows_all_traffic():
            by_traffic = replace(self.tariff, waits_in_full=False, turns_in_full=False)
        elif self.tariff and self.uses and sleeps and system.chip.cores > 1:
            by_traffic = replace(self.tariff, turns_in_full=False)
        self.hopeful = hopeful and by_traffic is not None and sleeps and not small
        self.views = [self._view(by_traffic if self.hopeful else self.tariff)]
        if by_traffic and small:
            self.views.append(self._view(by_traffic))

    @property
    def effort(self) -> int:
        return sum(sleep.blocking.steps for _, sleep in self.views) + 60 * len(self.tasks)

    def _knows_all_traffic(self) -> bool:
        """Whether a core waits only while another does what the task set says."""
        chip, wait = self.system.chip, self.tariff.data_wait if self.tariff else 0
        only_data = chip.memory == "local" and not self.system.longest_bus_cycle
        return only_data and chip.arbiter != "tdm" and 0 < wait < HORIZON

    def _view(self, tariff: costs.Tariff | None) -> tuple[list[demand.Load], Sleep]:
        loads = demand.loads(self.system, tariff)
        by_traffic = tariff is not None and not tariff.turns_in_full
        return loads, Sleep(Blocking(loads, self.assumed, self.closely, by_traffic))

    def _levels(self) -> Iterator[list[int]]:
        """The tasks that may depend on each other, highest first. Only the close bounds on locks
        look at the responses of lower tasks."""
        levels = defaultdict(list)
        for index, task in sorted(enumerate(self.tasks), key=lambda pair: -pair[1].priority):
            if self.uses:
                levels[0 if self.closely else task.priority, 0].append(index)
            else:
                levels[task.priority, task.core].append(index)
        yield from levels.values()

    def settle(self, stop_at_miss: bool) -> bool:
        for level in self._levels():
            while True:
                before = [self.assumed[index] for index in level]
                for index in level:
                    task = self.tasks[index]
                    late = self._update(index, stop_at_miss) > task.deadline
                    if late and stop_at_miss and (self.hopeful or not task.is_handler):
                        return False
                if not self._matters(level, before):
                    break
        return True

    def _matters(self, level: Sequence[int], before: Sequence[int]) -> bool:
        """Whether one of these tasks was bounded on a response that has since risen."""
        pairs = zip(level, before, strict=True)
        risen = [(self.tasks[i], old, self.assumed[i]) for i, old in pairs if self.assumed[i] > old]
        if not self.uses:
            return len(level) > 1 and any(old < task.period <= new for task, old, new in risen)
        return bool(risen) and (self.closely or any(self._suspends(index) for index in level))

    def _suspends(self, index: int) -> bool:
        return bool(self.views[0][0][index].suspensions)

    def _update(self, index: int, stop_at_miss: bool) -> int:
        if self.assumed[index] >= ENDLESS:
            return ENDLESS
        task = self.tasks[index]
        can_queue = task.deadline > task.period and self.assumed[index] <= task.deadline
        tired = self.closely and self.effort > PATIENT_EFFORT
        in_haste = (tired or stop_at_miss) and not can_queue and not task.is_handler
        responses = [respond(loads[index], sleep, in_haste) for loads, sleep in self.views]
        found = self.found[index] = min(reversed(responses), key=lambda each: each.ns)
        if found.ns > self.assumed[index]:
            self.rises[index] += 1
            self.assumed[index] = found.ns
            when_late = RISES_IN_HASTE if tired else RISES_WHEN_LATE
            if self.rises[index] > (when_late if found.ns > task.deadline else RISES):
                self.assumed[index] = ENDLESS
                self.found[index] = found._replace(ns=ENDLESS)
            elif not self.closely and self.rises[index] > 1:
                self.assumed[index] += found.ns // 8  # spares rounds among equals
            if self.assumed[index] >= ENDLESS:
                self._given_up[task.name] = len(self._given_up)
            for loads, sleep in self.views:
                sleep.forget(loads[index])
        return self.found[index].ns

    def bound(self, index: int) -> Bound:
        found, task = self.found[index], self.tasks[index]
        shares = tuple(each for each in found.shares if each.ns)
        if found.ns < ENDLESS:
            return Bound(task, found.ns, shares)
        return Bound(task, None, (), *self._why(task, shares, found.terms))

    def _why(self, task: Task, shares: Sequence[Share], terms: Sequence[Term]) -> tuple[str, Share]:
        overhead = Share(0, Part.OVERHEAD)
        level = [e for e in self.tasks if e.core == task.core and e.priority >= task.priority]
        work = [Term(e.wcet, e.period, 0, Part.PREEMPTION, e.name) for e in level]
        if window.is_overloaded(work):
            load, heaviest = _load(work, task)
            return f"core {task.core} is overloaded: {load}", heaviest
        starves = self.tariff and max(self.tariff.data_wait, self.tariff.fetch_wait) >= HORIZON
        if starves and max([0, *(e.ns for e in shares), *(e.cost for e in terms)]) >= HORIZON:
            return (
                f"it depends on the bus, where the {self.system.chip.arbiter} arbiter has no bound "
                "on a wait: choose bounded, round-robin or tdm"
            ), overhead
        delays = [each for each in shares if each.part is not Part.OWN]
        worst = max(delays, key=lambda each: each.ns, default=overhead)
        culprit = worst._replace(ns=0)
        if worst.lock and worst.ns >= HORIZON:
            return (
                f"there is no bound on how long {worst.task} can keep the lock {worst.lock} "
                "from it: that task's core or that lock is overloaded"
            ), culprit
        if late := [each for each in terms if each.jitter >= HORIZON]:
            late.sort(key=lambda each: self._given_up.get(each.task, 0))
            first = max(late, key=lambda each: each.part is Part.PREEMPTION)
            does = "sleeps for a lock" if first.part is Part.PREEMPTION else "uses the bus"
            why = f"{DELAYED} {first.task}, which {does} and has no bound itself"
            return why, Share(0, *first[3:])
        above_all = f", above all the lock {worst.lock}" * bool(worst.lock)
        if not terms:
            return f"its bound and others' keep raising each other{above_all}", culprit
        load, heaviest = _load(terms, task)
        return (
            f"with blocking and overheads{above_all}, {load}",
            culprit if worst.lock else heaviest,
        )


def _load(terms: Sequence[Term], task: Task) -> tuple[str, Share]:
    shares = [each.cost * 10**18 // each.period for each in terms]
    largest = terms[shares.index(max(shares))]
    most = f", {largest.task} the most" if largest.task else ""
    whole, tenth = divmod(-(-sum(shares) // 10**15), 10)
    part = Part.OWN if largest.task == task.name else largest.part
    text = f"it and those above it need {whole}.{tenth}% of the time{most}"
    return text, Share(0, part, largest.task, largest.lock)
