"""`--simulate` predicts the RTL closely enough to search for what no fixed scenario provokes."""

from itertools import pairwise
from random import Random

from random_sets import random_set

from smartos.analysis.rta import solver
from smartos.analysis.simulation import search, worst_case
from smartos.analysis.simulation.scenarios import Generator


def searched(system):
    analysis, found = solver.analyse(system), search.Search(system, Random(0))
    for scenario in Generator(analysis, 0).scenarios():
        found.consider(scenario.plan())
    before = {name: each.response for name, each in found.best.items()}
    found.climb(analysis.bounds)
    return before, found.best


def test_the_plans_keep_to_the_set(monkeypatch):
    monkeypatch.setattr(search, "TRIES", 40)
    for seed in (1, 2, 7, 11):
        system = random_set(seed, 2, locks=True)
        tasks = {each.name: each for each in system.everything}
        for name, jobs in (e for each in searched(system)[1].values() for e in each.plan.items()):
            task = tasks[name]
            assert all(0 <= each.late <= task.jitter for each in jobs)
            assert all(b.release - a.release >= task.period for a, b in pairwise(jobs))
            assert all(sum(each.layout.gaps) in (0, 1000) for each in jobs)


def test_what_it_finds_happens_on_the_chip():
    system = random_set(115, 4, locks=True)
    before, best = searched(system)
    name = max(best, key=lambda each: best[each].response / before[each])
    seen = worst_case.simulate(solver.analyse(system), 0, 25 * 10**6).worst[name]
    assert seen > 1.5 * before[name]
    assert 0.95 < seen / best[name].response < 1.05
