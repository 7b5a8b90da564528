"""The workload on which `measured_costs` measures the kernel: it provokes every slow path."""

import itertools
from collections import defaultdict
from random import Random

from smartos.analysis.model import MUTEX, RESOURCE, SPINLOCK, Lock, Task, TaskSet, Use
from smartos.analysis.simulation import driver
from smartos.chip.settings import make_chip

ROUNDS = 40  # of random jobs, before the directed ones
ROUND_NS = 10**7  # mostly idle, which the simulator jumps over
# The moments that the last rounds sweep: of an interrupt, and of the third core's call.
SWEEP, THIRD_DELAYS_NS = 16, (4400, 5000, 5800, 6600)

# And of the second core's call. Which of them lines the three up depends on the compiler's code.
SECOND_DELAYS_NS = (2200, 1500, 2900, 800, 3600)


def workload(memory: str, second: int) -> tuple[TaskSet, driver.Plan]:
    """Two crowded cores and a third that fight over each kind of lock."""
    random = Random(1)
    slow = 3 if memory == "shared" else 1
    locks: tuple[Lock, ...] = (
        Lock("s", SPINLOCK),
        Lock("m", MUTEX),
        Lock("r", RESOURCE, 4),
        Lock("o", RESOURCE, 5),
    )
    locks += (Lock("n", MUTEX),)
    tasks = []
    for core, count in ((1, 5), (2, 4), (3, 1)):
        for priority in range(1, count + 1):
            names = ["s", "m"] + ["r"] * (priority <= 4) + ["o"] * (core == 1)
            uses = tuple(Use(name, 1, (9000 if name == "m" else 3000) * slow) for name in names)
            wcet = 8000 * slow
            tasks.append(
                Task(f"{core}.{priority}", core, priority, wcet, ROUND_NS, ROUND_NS, uses=uses)
            )
    plan: dict[str, list[driver.Job]] = defaultdict(list)
    # First, all queue for the mutex behind one long section, each lower than the one before.
    tasks.append(
        Task("hog", 4, 1, 90_000 * slow, ROUND_NS, ROUND_NS, uses=(Use("m", 1, 80_000 * slow),))
    )
    for task in tasks:
        plan[task.name].append(
            driver.Job(0 if task.core == 4 else 3000, 0, driver.Layout((task.core != 4,)))
        )
    for number in range(1, ROUNDS):
        start, spread = number * ROUND_NS, random.choice((1, 15_000, 50_000)) * slow
        cores = random.choice(({1}, {1, 2}, {1, 2, 3}, {2, 3}))
        for task in tasks:
            if task.core in cores and random.random() < 0.6:
                order = tuple(random.sample(range(len(task.uses)), 1))
                order = (1, *order) if number % 3 == 0 else order
                layout = driver.Layout(order, raises=int(random.random() < 0.1))
                plan[task.name].append(driver.Job(start + random.randrange(spread), 0, layout))
    # Then a preempted owner is boosted from another core, and so takes its own core back.
    for number, delay in enumerate((8000, 10_000, 12_000, 14_000), ROUNDS):
        start, later = number * ROUND_NS, number * ROUND_NS + delay * slow
        plan["1.1"].append(driver.Job(start, 0, driver.Layout((1,))))
        plan["1.2"].append(driver.Job(later, 0, driver.Layout()))
        plan["2.4"].append(driver.Job(later, 0, driver.Layout((1,))))
    # Two owners are boosted while their core is masked, which leaves one to the deferred-work task.
    start = (ROUNDS + 4) * ROUND_NS
    plan["hog"].append(driver.Job(start, 0, driver.Layout()))
    for number, (name, priority) in enumerate((("n", 2), ("s", 5)), 1):
        use = Use(name, 1, 80_000 * slow)
        tasks.append(Task(name, 4, priority, 90_000 * slow, ROUND_NS, ROUND_NS, uses=(use,)))
        plan[name].append(driver.Job(start + number * 15_000 * slow, 0, driver.Layout()))
    plan["1.4"].append(driver.Job(start + 45_000 * slow, 0, driver.Layout((1,))))
    tasks.append(Task("lender", 3, 6, 8000, ROUND_NS, ROUND_NS, uses=(Use("n", 1, 3000),)))
    plan["lender"].append(driver.Job(start + 45_000 * slow, 0, driver.Layout()))
    # Last, three cores want the mutex's lock at once, and a higher task is released on the
    # second of them at each moment of its wait. The third then finds that wait paused, and skips
    # its ticket. The second is released early, since it has the higher task's timer to pass.
    tasks.append(Task("third", 4, 1, 8000, ROUND_NS, ROUND_NS, uses=(Use("m", 1, 3000),)))
    moments = itertools.product(THIRD_DELAYS_NS, range(SWEEP))
    stride = 900 if memory == "shared" else 500  # there, the cores also wait for their fetches
    for number, (third, step) in enumerate(moments, ROUNDS + 5):
        start = number * ROUND_NS
        delays = {"3.1": 0, "2.1": 4000, "1.1": second, "third": third, "1.2": 7000 + stride * step}
        for name, delay in delays.items():
            layout = driver.Layout((name not in ("1.2", "third"),), brief=True)
            plan[name].append(driver.Job(start + delay * slow, 0, layout))
    return TaskSet(make_chip(cores=4, memory=memory), tuple(tasks), locks=locks), plan
