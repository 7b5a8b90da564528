"""Small sets whose answers are published, or can be worked out on paper."""

import random

import pytest
from response_time_analysis import fp, model
from task_sets import analyse, handler, responses, task

from smartos.analysis.model import Part
from smartos.analysis.rta import triggers
from smartos.program.priorities import HANDLER_PRIORITY


def blocking(*tasks, **options):
    return [each.total(Part.BLOCKING) for each in analyse(*tasks, **options).bounds]


def test_a_later_job_can_be_the_slowest():
    assert responses(task("a", 1, 2, 26, 70), task("b", 1, 1, 62, 100, deadline=120)) == [26, 118]


def test_full_load_is_not_overload():
    assert responses(task("a", 1, 2, 1, 3), task("b", 1, 1, 4, 6)) == [1, 6]
    assert responses(task("a", 1, 2, 1, 3), task("b", 1, 1, 4 * 10**17 + 1, 6 * 10**17)) == [
        1,
        None,
    ]


def test_a_window_that_never_closes_still_has_a_bound():
    found = responses(task("a", 1, 2, 5, 10, jitter=1), task("b", 1, 1, 5, 10))
    assert found == [6, 15]
    # Nor in a hyperperiod that could be walked through: then a straight line bounds it.
    first, second = 10**9 + 7, 10**9 + 9
    found = responses(task("a", 1, 2, first, 2 * first), task("b", 1, 1, second, 2 * second))
    assert 2 * first + second <= found[1] <= 2 * (first + second) + 1


def test_jitter_counts_in_the_response_and_in_preemption():
    assert responses(task("a", 1, 2, 2, 10, jitter=5), task("b", 1, 1, 4, 20)) == [7, 8]


def test_handlers_preempt_only_their_own_core():
    tasks = task("a", 1, 1, 10, 100), task("b", 2, 1, 10, 100), handler("h", 1, 2, 5)
    assert responses(*tasks) == [18, 10]


def test_a_triggered_interrupt_has_its_triggers_response_as_jitter():
    def victim(wcet, **more):
        raised = task("h", 1, HANDLER_PRIORITY, 5, 100, triggered_by="raiser", **more)
        return responses(task("victim", 1, 1, 30, 999), task("raiser", 2, 1, wcet, 100), raised)[0]

    assert [victim(65), victim(66), victim(10, burst=3), victim(101)] == [35, 40, 45, None]


def test_an_interrupt_delays_the_task_that_triggers_it():
    """Once, and then again since that delay is jitter: 45 + 10 and 55 + 55 > 100."""
    raised = task("h", 1, HANDLER_PRIORITY, 10, 100, triggered_by="raiser")
    assert responses(task("raiser", 1, 1, 45, 100), raised) == [65]


def test_in_a_large_set_a_triggers_deadline_is_the_jitter(monkeypatch):
    def victim(wcet, deadline):
        raised = task("h", 1, HANDLER_PRIORITY, 5, 100, triggered_by="raiser")
        raiser = task("raiser", 2, 1, wcet, 100, deadline=deadline)
        return responses(task("victim", 1, 1, 30, 999), raiser, raised)[0]

    monkeypatch.setattr(triggers, "LARGE", 1)
    assert [victim(10, 65), victim(10, 66), victim(66, 65)] == [35, 40, None]


def test_an_equal_goes_ahead_only_once():
    assert responses(task("a", 1, 1, 10, 30), task("b", 1, 1, 15, 90)) == [25, 25]
    above = task("h", 1, 2, 2, 100)
    assert responses(task("a", 1, 1, 1, 9), task("b", 1, 1, 5, 90), above) == [8, 8, 2]


def test_an_equal_that_is_late_runs_job_after_job():
    assert responses(task("a", 1, 1, 3, 4), task("b", 1, 1, 6, 90)) == [9, 24]


def test_fifo_spinlocks():
    tasks = [task(f"{c}{p}", c, p, 10, 100, ("s", 1, 1)) for c in (1, 2) for p in (2, 1)]
    assert responses(*tasks, locks={"s": "spinlock"}) == [13, 22, 13, 22]


def test_a_spinlock_waits_for_one_section_of_each_core():
    tasks = [
        task(f"t{n}", core, 1, 20, 1000, ("s", 1, n)) for n, core in enumerate((1, 2, 2, 3), 1)
    ]
    assert blocking(*tasks, locks={"s": "spinlock"})[0] == 3 + 4


def test_a_rare_long_section_is_counted_once():
    often, rare = task("a", 1, 1, 30, 1000, ("s", 9, 1)), task("b", 2, 1, 50, 1000, ("s", 1, 50))
    assert responses(often, rare, locks={"s": "spinlock"}) == [80, 51]


def test_a_spinlock_blocks_those_who_do_not_use_it():
    tasks = (
        task("a", 1, 2, 1, 99),
        task("b", 1, 1, 9, 99, ("s", 1, 4)),
        handler("h", 2, 3, 99, ("s", 1, 3)),
    )
    assert blocking(*tasks, locks={"s": "spinlock"})[0] == 4 + 3


def test_ceilings_block_once_and_mutexes_once_each():
    tasks = (
        task("top", 1, 4, 1, 99),
        task("a", 1, 3, 4, 99, ("x", 1, 1), ("y", 1, 1)),
        task("b", 1, 2, 9, 99, ("x", 1, 5)),
        task("c", 1, 1, 9, 99, ("y", 1, 7)),
    )
    assert blocking(*tasks, locks={"x": 3, "y": 3}) == [0, 7, 7, 0]
    assert blocking(*tasks, locks={"x": "mutex", "y": "mutex"}) == [0, 12, 7, 0]


@pytest.mark.parametrize(("count", "expected"), [(1, 7), (2, 12)])
def test_a_mutex_is_handed_to_a_lower_waiter_between_two_requests(count, expected):
    tasks = [task(f"t{n}", 1, n, 9, 99, ("m", 1, length)) for n, length in ((1, 5), (2, 7))]
    first = task("a", 1, 3, 4, 99, ("m", count, 1))
    assert blocking(first, *tasks, locks={"m": "mutex"})[0] == expected


@pytest.mark.parametrize("kind", ["mutex", 3])
def test_a_queue_by_priority_across_cores(kind):
    """MPCP's analysis gives the second task 16: it lets the first have the lock thrice in a row."""
    rows = enumerate(((3, 10), (5, 25), (7, 50)), 1)
    tasks = [
        task(f"t{n}", n, 4 - n, length, period, ("m", 1, length)) for n, (length, period) in rows
    ]
    assert blocking(*tasks, locks={"m": kind}) == [7, 10, 19]


def test_higher_tasks_preempt_a_remote_holder():
    tasks = (
        task("waiter", 1, 5, 2, 1000, ("m", 1, 1)),
        task("holder", 2, 1, 9, 1000, ("m", 1, 4)),
        task("between", 2, 3, 100, 1000),
        task("above", 2, 7, 30, 1000),
    )
    assert blocking(*tasks, locks={"m": "mutex"})[0] == 4 + 30
    assert blocking(*tasks, locks={"m": 8})[0] == 4


def test_a_task_that_sleeps_preempts_with_jitter_of_its_response_less_its_work():
    """The suspension as jitter would give 12."""
    tasks = (
        task("a", 1, 4, 1, 2),
        task("b", 1, 3, 5, 20, ("m", 1, 1)),
        task("c", 1, 2, 1, 1000),
        task("holder", 2, 1, 5, 1000, ("m", 1, 5)),
    )
    assert responses(*tasks, locks={"m": "mutex"})[:3] == [1, 20, 22]


def test_lower_tasks_block_again_after_each_sleep():
    tasks = (
        task("a", 1, 3, 4, 1000, ("m", 2, 1)),
        task("low", 1, 1, 50, 1000, ("s", 5, 10)),
        task("holder", 2, 1, 9, 1000, ("m", 2, 3)),
    )
    assert blocking(*tasks, locks={"m": "mutex", "s": "spinlock"})[0] == 2 * 3 + 3 * 10


def test_a_remote_preemption_counts_only_as_often_as_it_can_occur():
    tasks = (
        task("waiter", 1, 5, 9, 1000, ("m", 3, 1)),
        task("holder", 2, 1, 20, 1000, ("m", 3, 4)),
        task("above", 2, 7, 30, 1000),
    )
    assert blocking(*tasks, locks={"m": "mutex"})[0] == 3 * 4 + 30


def test_a_remote_task_that_has_slept_can_preempt_twice_in_less_than_its_period():
    tasks = (
        task("waiter", 1, 5, 9, 1000, ("m", 3, 1)),
        task("holder", 2, 1, 3, 1000, ("m", 3, 1)),
        task("above", 2, 7, 10, 100, ("n", 1, 1)),
        task("far", 3, 1, 85, 1000, ("n", 1, 85)),
    )
    assert blocking(*tasks, locks={"m": "mutex", "n": "mutex"})[0] == 3 * 1 + 2 * 10


def test_what_holds_up_a_remote_holder_counts_only_as_often_as_it_can_occur():
    tasks = (
        task("waiter", 1, 5, 9, 1000, ("m", 3, 1)),
        task("holder", 2, 7, 20, 1000, ("m", 3, 4)),
        task("below", 2, 1, 30, 1000, ("s", 1, 30)),
    )
    assert blocking(*tasks, locks={"m": "mutex", "s": "spinlock"})[0] == 3 * 4 + 30


def test_one_wait_meets_a_remote_preemption_once_however_many_holders_it_has():
    waiter = task("waiter", 1, 2, 1000, 5000, ("m", 1, 1))
    rivals = [task(f"r{n}", 2, n, 1, 5000, ("m", 1, 1)) for n in (1, 3, 4)]
    found = responses(waiter, *rivals, task("high", 2, 9, 20, 100), locks={"m": "mutex"})
    assert found[0] == 1000 + (1 + 2 + 2) + 20  # two jobs of each higher rival can overlap it


def test_an_overloaded_core_leaves_the_others_their_bound_by_traffic():
    pair = [task(f"t{n}", n, 5, 600_000, 10**6, ("m", 2, 5000), bus_accesses=0) for n in (1, 2)]
    hog = task("hog", 3, 5, 2 * 10**6, 10**6, bus_accesses=10)
    alone = responses(*pair, locks={"m": "mutex"}, overheads=True)
    first, second, none = responses(*pair, hog, locks={"m": "mutex"}, overheads=True)
    assert none is None
    assert alone[0] < first == second < 1.1 * alone[0]


def test_an_overloaded_rival_has_the_lock_once_before_it_must_hand_it_on():
    tasks = task("a", 1, 1, 5, 99, ("m", 2, 1)), task("b", 2, 2, 11, 10, ("m", 1, 3))
    assert responses(*tasks, locks={"m": "mutex"}) == [5 + 2 * 3, None]
    # But two of them can pass it to and fro for ever.
    third = task("c", 3, 2, 11, 10, ("m", 1, 3))
    assert responses(*tasks, third, locks={"m": "mutex"})[0] is None


def test_jobs_that_queue_share_the_sections_that_they_can_meet():
    """One long section in 1,000 would overload the waiter, if each of its jobs met it."""
    tasks = task("a", 1, 2, 4, 10, ("m", 1, 1)), task("b", 2, 1, 20, 1000, ("m", 1, 20))
    assert responses(*tasks, locks={"m": "mutex"})[0] == 24


def test_a_long_queue_of_jobs_still_shares_them():
    tasks = task("a", 1, 2, 9, 10, ("m", 1, 1)), task("b", 2, 1, 60, 9000, ("m", 1, 60))
    assert responses(*tasks, locks={"m": "mutex"})[0] == 69


def test_a_holder_that_never_runs_leaves_no_bound():
    tasks = task("a", 1, 2, 2, 99, ("m", 1, 1)), task("b", 2, 1, 2, 99, ("m", 1, 1))
    first = analyse(*tasks, task("hog", 2, 3, 10, 10), locks={"m": "mutex"}).bounds[0]
    assert first.response is None
    assert "how long b can keep the lock m" in first.why


def test_one_core_agrees_with_pyrta():
    compared = 0
    for seed in range(300):
        rng = random.Random(seed)
        count, tasks = rng.randint(2, 6), []
        for number in range(count):
            period = rng.randint(10, 400)
            wcet = max(1, round(period * rng.uniform(0.2, 1.7) / count))
            jitter = rng.choice((0, 0, rng.randrange(period))) if number else 0
            uses = [("s", 1, rng.randint(1, max(wcet - 1, 1)))]
            uses *= wcet > 1 and rng.random() < 0.3
            tasks.append(task(f"t{number}", 1, number + 1, wcet, period, *uses, jitter=jitter))
        ours = responses(*tasks, locks={"s": "spinlock"})
        theirs = [_for_pyrta(each) for each in tasks]
        for each, other, response in zip(tasks, theirs, ours, strict=True):
            if each.jitter:  # pyRTA counts from the late arrival, and we from the release
                continue
            everyone = model.taskset(*theirs)
            answer = fp.rta(everyone, other, model.IdealProcessor(), horizon=50_000)
            if answer.bound_found():
                assert response == answer.response_time_bound, f"seed {seed}, {each.name}"
                compared += 1
            elif sum(e.wcet / e.period for e in tasks if e.priority >= each.priority) > 1.001:
                assert response is None, f"seed {seed}, {each.name}"
    assert compared > 600


def _for_pyrta(each):
    """Its sections begin a tick before the release that they block, so ours are a tick longer."""
    work = model.FullyPreemptive(model.WCET(each.wcet))
    if each.uses:
        work = model.FloatingNonPreemptive(model.WCET(each.wcet), each.uses[0].length + 1)
    arrivals = model.PeriodicWithJitter(each.period, each.jitter)
    return model.Task(arrivals, work, model.Deadline(each.period), model.Priority(each.priority))
