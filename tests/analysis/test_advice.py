"""Blame, growth and suggestions."""

from dataclasses import replace

import pytest
from random_sets import random_set
from task_sets import analyse, handler, task

from smartos.analysis import findings, growth, report, suggest, taskfile
from smartos.analysis.model import Part
from smartos.analysis.rta import solver

US, MS = 10**3, 10**6


def blamed(analysis, index):
    cause = findings.blame(analysis.bounds[index])
    return cause.part, cause.task, cause.lock


def test_blame_falls_on_the_largest_cause():
    late = task("late", 1, 1, 10, 1000, ("s", 1, 1), deadline=20)
    small, large = task("small", 1, 2, 5, 1000), task("large", 1, 3, 30, 1000)
    holder = task("holder", 2, 1, 99, 1000, ("s", 1, 20))
    locks = {"s": "spinlock"}
    assert blamed(analyse(late, small, large, holder, locks=locks), 0) == (
        Part.PREEMPTION,
        "large",
        "",
    )
    assert blamed(analyse(late, small, holder, locks=locks), 0) == (Part.BLOCKING, "holder", "s")
    assert blamed(analyse(replace(late, wcet=99), small, locks=locks), 0) == (Part.OWN, "late", "")
    assert blamed(analyse(late, handler("h", 1, 9, 9), locks=locks), 0) == (
        Part.PREEMPTION,
        "h",
        "",
    )


def test_spinning_that_is_put_down_to_no_holder_is_blamed_on_the_lock_alone(monkeypatch):
    monkeypatch.setattr(solver, "MOST_TIGHT", 0)
    late = task("late", 1, 1, 10, 1000, ("s", 1, 1), deadline=20)
    holder = task("holder", 2, 1, 99, 1000, ("s", 1, 20))
    analysis = analyse(late, task("above", 1, 2, 1, 1000), holder, locks={"s": "spinlock"})
    assert blamed(analysis, 0) == (Part.BLOCKING, "", "s")
    assert "with 20ns: the spinlock s." in report.to_text(findings.Findings(analysis))


def test_a_large_set_blames_the_rival_that_keeps_the_lock_longest(monkeypatch):
    monkeypatch.setattr(solver, "MOST_TIGHT", 0)
    late = task("late", 1, 1, 10, 1000, ("m", 1, 1), deadline=20)
    rivals = [task(f"t{n}", n, n, 50, 1000, ("m", 1, ns)) for n, ns in ((2, 5), (3, 30), (4, 7))]
    analysis = analyse(late, *rivals, locks={"m": "mutex"}, cores=4)
    assert analysis.bounds[0].total(Part.BLOCKING) == 5 + 30 + 7
    assert blamed(analysis, 0) == (Part.BLOCKING, "t3", "m")


def test_the_cause_of_missing_bounds_is_named_first():
    tasks = [task(f"t{n}", 1, n, US, MS) for n in range(1, 20)]
    tasks += task("waiter", 1, 50, 9 * US, MS, ("m", 1, US)), task("hog", 2, 60, MS, MS)
    tasks.append(task("holder", 2, 1, 9 * US, MS, ("m", 1, US)))
    text = report.to_text(findings.Findings(analyse(*tasks, locks={"m": "mutex"})))
    assert text.index("waiter has no bound") < text.index(
        "t19 has no bound: it is delayed by waiter"
    )
    assert "holder has no bound: core 2 is overloaded" in text


def test_a_task_that_only_lacks_the_bound_of_anothers_traffic_names_it():
    tasks = [task(name, n, 1, 9 * US, 140 * US, ("m", 1, US)) for n, name in enumerate("ab", 1)]
    options = {"locks": {"m": "mutex"}, "overheads": True}
    assert analyse(*tasks, **options).bounds[0].response
    first = analyse(*tasks, task("hog", 3, 1, MS, MS, bus_accesses=1), **options).bounds[0]
    assert first.why == "it is delayed by hog, which uses the bus and has no bound itself"


def test_growth_stops_at_any_deadline():
    analysis = analyse(task("a", 1, 2, 10, 50), task("b", 1, 1, 30, 100), task("c", 2, 1, 1, 8))
    assert growth.growth(analysis) == {"a": 25, "b": 50, "c": 7}


def test_growth_is_negative_where_a_deadline_is_missed():
    analysis = analyse(task("a", 1, 2, 40, 50), task("b", 1, 1, 30, 100), task("c", 2, 1, 1, 8))
    assert growth.growth(analysis) == {"a": -5, "b": -10, "c": None}


def test_growth_with_locks_is_safe_and_close():
    system = random_set(3, 2, locks=True)
    for name, more in growth.growth(solver.analyse(system)).items():
        for extra, holds in ((more, True), (more + abs(more) // 50 + 1, False)):
            tasks = [replace(e, wcet=e.wcet + extra * (e.name == name)) for e in system.tasks]
            assert solver.analyse(replace(system, tasks=tuple(tasks))).schedulable == holds


def places(analysis):
    return [(each.core, each.priority) for each in analysis.system.tasks]


def test_a_good_set_is_left_alone():
    analysis = analyse(task("a", 1, 1, 1, 10), task("b", 1, 2, 1, 99))
    assert places(suggest.suggest(analysis)) == places(analysis)


def test_priorities_and_ceilings_are_mended_on_one_core():
    tasks = task("a", 1, 1, 2, 10, ("r", 1, 1)), task("b", 1, 2, 50, 100)
    better = suggest.suggest(analyse(*tasks, locks={"r": 1}, cores=1))
    assert better.schedulable
    assert better.system.locks[0].ceiling == better.system.tasks[0].priority


def test_a_pinned_task_stays():
    tasks = task("a", 1, 1, 6, 10, pinned=True), task("b", 1, 2, 6, 10)
    assert places(suggest.suggest(analyse(*tasks, cores=2))) == [(1, 1), (2, 2)]
    assert not suggest.suggest(analyse(tasks[0], replace(tasks[1], pinned=True), cores=2))


def test_a_packing_that_the_usual_rules_miss():
    tasks = [task(f"t{n}", 1, 1 + n, wcet, 100) for n, wcet in enumerate((45, 44, 36, 28, 27, 20))]
    assert suggest.suggest(analyse(*tasks, cores=2)).schedulable


def test_nothing_is_suggested_for_what_cannot_fit():
    assert not suggest.suggest(analyse(*(task(n, 1, 1, 6, 10) for n in "abc"), cores=2))


@pytest.mark.parametrize("seed", [0, 2])
def test_a_heap_of_tasks_is_spread_and_the_result_can_be_read_back(seed, tmp_path):
    system = random_set(seed, 3, locks=True)
    heap = suggest.placed(system, [(1, 1)] * len(system.tasks))
    better = suggest.suggest(solver.analyse(heap))
    (file := tmp_path / "better.toml").write_text(taskfile.to_text(better.system))
    assert taskfile.load(file, {}) == better.system
    assert better.schedulable
