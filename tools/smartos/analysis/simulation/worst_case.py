"""`--simulate`: runs a task set's scenarios on the RTL, far apart, for its worst responses."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from random import Random

from smartos.analysis.model import KINDS, ONCE, Analysis, Share, Task
from smartos.analysis.overheads import costs
from smartos.analysis.simulation import driver
from smartos.analysis.simulation.driver import Job, Plan
from smartos.analysis.simulation.scenarios import Generator, Scenario
from smartos.analysis.simulation.search import Found, Search, until
from smartos.host.errors import UserError
from smartos.host.units import format_time
from smartos.run.outcome import RunOptions

BUDGET_CYCLES = 200_000_000  # of all cores together, by default
MOST_JOBS = 8000


@dataclass(frozen=True)
class Observed:
    worst: Mapping[str, int]
    jobs: int
    scenarios: int
    skipped: int  # scenarios that the budget had no room for
    stretched: tuple[str, ...]  # tasks too short for the driver, which ran longer than their wcet


def _runnable(analysis: Analysis) -> Analysis:
    """What the driver can run of a set. A triggered task gets its period and one job in each, which
    is one of the ways in which it can run. So is a job that leaves out some of its locks."""
    system = analysis.system
    locks = tuple(each for each in system.locks if each.kind in KINDS)
    names = {each.name for each in locks}
    model = costs.cost_model(system)
    job_end = model.time(model.costs["job"])

    def plain(task: Task) -> Task:
        inner = {name for use in task.uses for name, _ in use.takes}
        uses = (each for each in task.uses if each.lock in names and each.lock not in inner)
        wait = job_end * task.includes_wait  # which the driver's jobs have on top
        return replace(task, uses=tuple(uses), wcet=max(task.wcet - wait, 1))

    flooded = {e.task.name for e in analysis.bounds if e.task.triggered_by and not e.response}
    tasks = {
        each.name: plain(each)
        for each in system.everything
        if not each.no_bound and each.period != ONCE and each.name not in flooded
    }

    def can_cause(share: Share) -> bool:
        if not share.lock or not share.task:
            return True
        return share.task in tasks and any(e.lock == share.lock for e in tasks[share.task].uses)

    bounds = tuple(
        replace(each, task=tasks[each.task.name], shares=tuple(filter(can_cause, each.shares)))
        for each in analysis.bounds
        if each.task.name in tasks
    )
    handlers = tuple(each for each in tasks.values() if each.is_handler)
    system = replace(system, tasks=tuple(e.task for e in bounds), interrupts=handlers, locks=locks)
    return replace(analysis, system=system, bounds=bounds)


class _Plans:
    """Chooses the plans that the budget has room for, and joins them into one."""

    def __init__(self, analysis: Analysis, seed: int, budget: int) -> None:
        self.system, self.bounds = analysis.system, analysis.bounds
        self.tasks = {each.name: each for each in self.system.everything}
        self.generator, self.search = Generator(analysis, seed), Search(self.system, Random(seed))
        self.chosen: list[Plan] = []
        self.left, self.jobs, self.skipped = budget, 0, 0

    def choose(self) -> None:
        first, *others = self.generator.scenarios()
        while not self._fits(first) and first.end:
            first.end //= 2  # it is cut short rather than left out
        if not self._fits(first):
            raise UserError(
                f"one job of each task takes {format_time(self._busy(first.plan()))} to simulate, "
                f"and the budget is {format_time(self.left)}: raise it with --budget"
            )
        plans = [each.plan() for each in others if self._fits(each)]
        self.skipped = len(others) - len(plans)
        if self.system.locks:
            self._search(first.plan(), plans)
        else:
            self._add(first.plan())
        for plan in plans:
            self._add(plan)

    def _search(self, first: Plan, others: Sequence[Plan]) -> None:
        """Adds as much of the first plan as has each task's worst job. Then come the plans that the
        search finds, those first that gain the most for the time that they take."""
        search = self.search
        search.consider(first)
        self._add(until(first, max(each.run.ended for each in search.best.values())))
        reached = {name: each.response for name, each in search.best.items()}
        for plan in others:
            search.consider(plan)
        search.climb(self.bounds)
        found = list(search.best.values())

        def worth(each: Found) -> float:
            gains = (max(1 - reached[name] / ns, 0) for name, ns in each.responses().items())
            return sum(gains) / self._busy(each.plan)

        while found and worth(best := max(found, key=worth)):
            found.remove(best)
            if self._add(best.plan):
                reached |= {e: ns for e, ns in best.responses().items() if ns > reached[e]}

    def _work(self, plan: Plan) -> Counter[int]:
        """About how long each core is busy."""
        cores: Counter[int] = Counter()
        kernel = self.generator.lead + self.generator.job_end  # for a job or a section
        for name, jobs in plan.items():
            task = self.tasks[name]
            locked = sum(each.count * (each.length + kernel) for each in task.uses)
            cores[task.core] += sum(
                kernel + (locked if e.layout.brief else task.wcet) for e in jobs
            )
        return cores

    def _busy(self, plan: Plan) -> int:
        work, times = self._work(plan), [job.ready for jobs in plan.values() for job in jobs]
        return min(sum(work.values()), max(times) - min(times) + max(work.values()))

    def _fits(self, scenario: Scenario) -> bool:
        has_room = self.jobs + sum(map(scenario.count, scenario.first)) <= MOST_JOBS
        return has_room and self._busy(scenario.plan()) <= self.left

    def _add(self, plan: Plan) -> bool:
        busy, jobs = self._busy(plan), sum(map(len, plan.values()))
        if busy > self.left or self.jobs + jobs > MOST_JOBS:
            self.skipped += 1
            return False
        self.chosen.append(plan)
        self.left, self.jobs = self.left - busy, self.jobs + jobs
        return True

    def joined(self) -> Plan:
        """The one with all tasks comes last, so that each has a timer throughout."""
        whole: dict[str, list[Job]] = defaultdict(list)
        pause, origin = max(each.period + each.jitter for each in self.tasks.values()), 0
        for plan in reversed(self.chosen):
            times = [job.ready for jobs in plan.values() for job in jobs]
            origin += pause - min(times)
            for name, jobs in plan.items():
                whole[name] += (each._replace(release=origin + each.release) for each in jobs)
            # Idle time costs nothing, so the next plan waits until this one is surely over.
            origin += max(times) + 64 * self._work(plan).total()
        if origin >> 62:
            raise UserError("the task set's periods are too long for --simulate")
        return whole


def simulate(analysis: Analysis, seed: int = 0, budget_ns: int | None = None) -> Observed:
    """`budget_ns` limits the simulated time for which the chip is busy."""
    analysis = _runnable(analysis)
    if not analysis.bounds:
        raise UserError("--simulate needs a task with a period or a trigger, and a wcet")
    chip = analysis.system.chip
    plans = _Plans(
        analysis, seed, budget_ns or BUDGET_CYCLES // chip.cores * 10**9 // chip.clock_hz
    )
    plans.choose()
    result = driver.run(analysis.system, plans.joined(), RunOptions(seed=seed))
    return Observed(result.worst, result.jobs, len(plans.chosen), plans.skipped, result.stretched)
