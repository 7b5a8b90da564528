"""Bounds for a whole task set.

A task's bound depends on the responses of others: on how many of their jobs overlap its window. So
every response starts at its least, J + C, and is raised to its bound until none has to rise. Then
no job can be the first to exceed its bound: until that moment all others kept to theirs, which is
all that its own bound supposed.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from smartos.analysis.model import (
    HORIZON,
    SLEEPING,
    UNBOUNDED,
    Analysis,
    Bound,
    Part,
    Share,
    Task,
    TaskSet,
)
from smartos.analysis.overheads import costs
from smartos.analysis.rta import chains, levels, mailboxes, nesting, no_bound, triggers
from smartos.analysis.rta.context import Context, Response
from smartos.analysis.rta.response import respond
from smartos.analysis.rta.shares import of_one_job, total
from smartos.chip import arbiters

MOST_TIGHT = 100  # tasks, and uses of locks, up to which the tight bounds are worth their time
# A bound that has risen this often is given up: sooner if it has passed its deadline already.
RISES_WHEN_LATE, RISES = 12, 100
# Past this effort, a task that misses its deadline anyway gets the coarse bound and fewer rises.
EFFORT_LIMIT, RISES_PAST_LIMIT = 1_500_000, 3
# On a crowded core, the effort up to which a task whose jobs queue gets a window of its own: for a
# closer figure, and where that can change the verdict.
EFFORT_FOR_FIGURE, EFFORT_FOR_VERDICT = 5_000_000, 20_000_000

_NO_BOUND = Response(UNBOUNDED, ())


def analyse(system: TaskSet, stop_at_miss: bool = False) -> Analysis:
    """With `stop_at_miss`, a result that is not schedulable says only that."""
    given, system = system, nesting.refused(system)
    jitters, effort = triggers.first_jitters(system), 0
    responses: list[int] = []
    for rounds in itertools.count(1):
        solver, complete = _solve(triggers.as_periodic(system, jitters), stop_at_miss, responses)
        effort += solver.effort
        if not complete:
            return Analysis(given, (), ("a deadline is missed",), effort)
        responses = [solver.found[index].ns for index in range(len(solver.tasks))]
        if risen := triggers.risen(system, responses, jitters, rounds, effort > EFFORT_LIMIT):
            jitters |= risen
            continue
        bounds = [solver.bound(index, each) for index, each in enumerate(system.everything)]
        depths = mailboxes.depths(system, solver.tasks, bounds)
        if system is (system := mailboxes.with_waiting_senders(system, depths)):
            break
    count, latencies = len(system.tasks), chains.latencies(system, bounds)
    unmodelled = (*system.unmodelled, *_overruns(bounds))
    tasks, handlers = tuple(bounds[:count]), tuple(bounds[count:])
    return Analysis(given, tasks, unmodelled, effort, handlers, latencies, depths)


def _overruns(bounds: Sequence[Bound]) -> list[str]:
    """Handlers that cannot keep up with their rates, and have no deadline that would say so."""
    if any(each.task.no_bound for each in bounds):
        return []
    return [
        f"the handler {each.task.name} has no bound: {each.why}"
        for each in bounds
        if each.task.is_handler and each.task.best_effort and each.response is None
    ]


def _solve(system: TaskSet, stop_at_miss: bool, earlier: Sequence[int]) -> tuple["_Solver", bool]:
    solver = _Solver(system, optimistic=True, earlier=earlier)
    complete = solver.settle(stop_at_miss or solver.optimistic)
    if solver.optimistic and not complete:
        solver = _Solver(system, optimistic=False, earlier=earlier)
        complete = solver.settle(stop_at_miss)
    # One task with no bound has no bound on its traffic. Then its core is charged per request.
    last = solver
    while complete and (core := last.first_to_flood()):
        last = _Solver(system, optimistic=False, earlier=earlier, flooded=last.flooded | {core})
        last.settle(stop_at_miss=False)
        solver.take_lesser(last)
    return solver, complete


class _Solver:
    """A small set is solved under two cost models at once, per request and by traffic, and each
    task takes the lesser bound. A large set is too slow to solve with each task's traffic. So an
    `optimistic` solver takes the traffic of a set that meets all its deadlines, and its bounds hold
    only if they do meet them."""

    def __init__(
        self,
        system: TaskSet,
        optimistic: bool,
        earlier: Sequence[int] = (),
        flooded: frozenset[int] = frozenset(),
    ) -> None:
        """`earlier` are the responses with less jitter, from which these can start. The traffic of
        `flooded` cores is taken to have no bound."""
        self.system, self.tasks = system, system.everything
        self.assumed = [each.jitter + each.wcet for each in self.tasks]  # responses
        for index, response in enumerate(earlier):
            self.assumed[index] = max(self.assumed[index], response * (response < HORIZON))
        self.found = {n: _NO_BOUND for n, each in enumerate(self.assumed) if each >= UNBOUNDED}
        self.given_up: dict[str, int] = {}  # the tasks with no bound, by when that showed
        self.rises: Counter[int] = Counter()
        self.uses = sum(len(each.uses) for each in self.tasks)
        small = max(len(self.tasks), self.uses) <= MOST_TIGHT
        self.tight = small or not self.uses
        self.model = costs.cost_model(system) if system.overheads else None
        has_mutexes = any(each.kind in SLEEPING for each in system.locks)
        by_traffic = None
        self.flooded = flooded | {each.core for each in self.tasks if each.jitter >= HORIZON}
        has_accesses = small and any(each.bus_accesses for each in self.tasks)
        if self.model and (self.uses or has_accesses) and self._knows_all_traffic():
            by_traffic = self.model.by_traffic(system, self.flooded)
        elif self.model and self.uses and has_mutexes and system.chip.cores > 1:
            by_traffic = replace(self.model, tickets_per_request=False)
        self.optimistic = optimistic and by_traffic is not None and has_mutexes and not small
        first = Context(
            system, by_traffic if self.optimistic else self.model, self.assumed, self.tight
        )
        self.contexts = [first]
        if by_traffic and small:
            self.contexts.append(Context(system, by_traffic, self.assumed, self.tight, first))
        self.is_coupled = bool(self.uses) or len(self.contexts) > 1
        self.crowded = levels.Levels(self.contexts[0])
        self._earlier_effort = 0
        self._refining = 0  # the effort of windows for single tasks of crowded cores
        self._reasons: dict[tuple[int, int], tuple[str, Share]] = {}  # by the id of a `Response`

    @property
    def effort(self) -> int:
        steps = sum(each.interference.steps for each in self.contexts)
        return steps + 60 * len(self.tasks) + self._earlier_effort

    def first_to_flood(self) -> int:
        """The core of the first task that has lost its bound, and with it the bound on its traffic,
        if other cores can still gain by that of the rest. Otherwise 0."""
        context = self.contexts[-1]
        if not context.per_request or not self._knows_all_traffic() or self.effort > EFFORT_LIMIT:
            return 0
        senders = {each.task.name: each.task.core for each in context.interference.senders}
        first = next((senders[name] for name in self.given_up if name in senders), 0)
        return first * (len(set(senders.values())) > 1)

    def take_lesser(self, other: "_Solver") -> None:
        """Both have settled, so the bounds of both hold."""
        self._earlier_effort += other.effort
        for index, found in other.found.items():
            if found.ns < self.found[index].ns:
                self.found[index] = found

    def _knows_all_traffic(self) -> bool:
        """Whether a core waits for the bus only while another makes an access that the set has.
        That fails with fetches, with unknown masters, and where it can wait at an idle slave."""
        chip, has_others = self.system.chip, self.system.longest_bus_cycle
        has_bound = arbiters.pass_bound(arbiters.data_crossbar(chip)) is not None
        only_data = chip.memory == "local" and chip.cores > 1 and not has_others
        return only_data and arbiters.is_work_conserving(chip.arbiter) and has_bound

    def _levels(self) -> Iterator[list[int]]:
        """Groups of tasks that may depend on each other, highest first. Only the tight bounds on
        locks and on traffic use the responses of lower tasks."""
        levels = defaultdict(list)
        for index, task in sorted(enumerate(self.tasks), key=lambda pair: -pair[1].priority):
            if self.is_coupled:
                levels[0 if self.tight else task.priority, 0].append(index)
            else:
                levels[task.priority, task.core].append(index)
        yield from levels.values()

    def settle(self, stop_at_miss: bool) -> bool:
        """Raises the responses until they hold. Returns False if it stopped at a miss."""
        for whole_level in self._levels():
            level = self._settle_crowded(whole_level)
            shared = set(whole_level).difference(level)
            if stop_at_miss and any(self._is_miss(each, self.found[each].ns) for each in shared):
                return False
            while level:
                before = [self.assumed[index] for index in level]
                for index in level:
                    if self._is_miss(index, self._update(index, stop_at_miss)) and stop_at_miss:
                        return False
                if not self._needs_another_round(level, before):
                    break
        return True

    def _is_miss(self, index: int, response: int) -> bool:
        """The optimistic traffic supposes a deadline even of those that have none."""
        task = self.tasks[index]
        return response > task.deadline and (self.optimistic or not task.best_effort)

    def _settle_crowded(self, level: Sequence[int]) -> list[int]:
        """Bounds the tasks that `levels` can, and returns the others."""
        if self.tight and self.is_coupled:
            return list(level)
        context, by_core, others = self.contexts[0], defaultdict(list), []
        for index in level:
            by_core[self.tasks[index].core].append(index)
        for indices in by_core.values():
            demands = [context.demands[index] for index in indices]
            if not self.crowded.applies(demands):
                others += indices
                continue
            shared = dict(zip(indices, self.crowded.respond(demands), strict=True))
            for index, (found, _) in shared.items():
                self._assume(index, found)
            for index, (found, at_best) in shared.items():
                decides = at_best is not None and at_best <= self.tasks[index].deadline < found.ns
                limit = EFFORT_FOR_VERDICT if decides else EFFORT_FOR_FIGURE * (found.ns < HORIZON)
                if at_best is not None and self._refining < limit:
                    before = self.effort
                    own = respond(context, index, one_job=False)
                    self._assume(index, own if own.ns < found.ns else found)
                    self._refining += self.effort - before + 60 * len(self.tasks)
        return sorted(others)

    def _assume(self, index: int, found: Response) -> None:
        self.found[index], self.assumed[index] = found, found.ns
        self.contexts[0].forget(index)

    def _needs_another_round(self, level: Sequence[int], before: Sequence[int]) -> bool:
        """Whether one of these tasks was bounded on a response that has since risen."""
        pairs = zip(level, before, strict=True)
        risen = [(self.tasks[i], old, self.assumed[i]) for i, old in pairs if self.assumed[i] > old]
        if not self.is_coupled:  # then all that matters is whether an equal's jobs can queue
            return len(level) > 1 and any(old < task.period <= new for task, old, new in risen)
        demands = self.contexts[0].demands
        return bool(risen) and (self.tight or any(demands[index].is_deferred for index in level))

    def _update(self, index: int, stop_at_miss: bool) -> int:
        """Bounds one task on the responses so far, and raises its own to that bound."""
        if self.assumed[index] >= UNBOUNDED:
            return UNBOUNDED
        task = self.tasks[index]
        # Only a deadline beyond the period can be met by jobs that queue.
        can_queue = task.deadline > task.period and self.assumed[index] <= task.deadline
        past_limit = self.tight and self.effort > EFFORT_LIMIT
        one_job = (past_limit or stop_at_miss) and not can_queue and not task.is_handler
        one_job = one_job and not task.triggered_by and not task.best_effort
        responses = [respond(each, index, one_job) for each in self.contexts]
        found = self.found[index] = min(reversed(responses), key=lambda each: each.ns)
        if found.ns > self.assumed[index]:
            self.rises[index] += 1
            self.assumed[index] = found.ns
            when_late = RISES_PAST_LIMIT if past_limit else RISES_WHEN_LATE
            if self.rises[index] > (when_late if found.ns > task.deadline else RISES):
                self.assumed[index] = UNBOUNDED
                self.found[index] = found._replace(ns=UNBOUNDED)
            elif not self.tight and self.rises[index] > 1:
                self.assumed[index] += found.ns // 8  # to assume more is safe, and spares rounds
            if self.assumed[index] >= UNBOUNDED:
                self.given_up[task.name] = len(self.given_up)
            for each in self.contexts:
                each.forget(index)
        return self.found[index].ns

    def bound(self, index: int, given: Task) -> Bound:
        """`given` is the task before `triggers` has made it periodic."""
        found, task = self.found[index], self.tasks[index]
        shares = tuple(each for each in found.shares if each.ns)
        if found.ns < UNBOUNDED:
            ns = found.ns
            if task.jitter > given.jitter:
                ns = min(ns, given.jitter + found.from_ready)
            if task.jitter > given.jitter or task.burst > 1:
                shares = _from_cause(shares, given, ns)
            return Bound(given, ns, shares, from_first=found.ns)
        if task.no_bound:
            return Bound(given, None, (), task.no_bound, Share(0, Part.OWN, task.name))
        key = id(found), index * (found is _NO_BOUND)
        if key not in self._reasons:  # the tasks of a crowded level share theirs
            self._reasons[key] = no_bound.explain(
                self.system, self.model, task, found._replace(shares=shares), self.given_up
            )
        why, culprit = self._reasons[key]
        if culprit.part in (Part.OWN, Part.PREEMPTION):
            culprit = culprit._replace(
                part=Part.OWN if culprit.task == task.name else Part.PREEMPTION
            )
        return Bound(given, None, (), why, culprit)


def _from_cause(shares: Sequence[Share], task: Task, ns: int) -> tuple[Share, ...]:
    """Splits a response that has neither the jitter of the task's trigger, nor a whole burst as its
    own work."""
    window = [each for each in shares if each.part is not Part.JITTER]
    own = total(each for each in window if each.part is Part.OWN)
    if own != task.wcet or total(window) != ns - task.jitter:
        window = of_one_job(window, task, ns - task.jitter)
    return tuple(each for each in (*window, Share(task.jitter, Part.JITTER)) if each.ns)
