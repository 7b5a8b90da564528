"""How much work a core's timers are, counted in steps and interrupts. See os/kernel/timer.c.

A *walk* passes the timers from the highest priority down to that of the running task. It starts
again when that priority rises, and goes on as it falls. So each job causes one, as does each call
or IPI that raises a priority, and no walk in a busy window passes the timer of a lower task.
"""

from typing import NamedTuple

BATCH_STEPS = 5  # the kernel's OS_BATCH_STEPS: the most in one masked section


class Work(NamedTuple):
    steps: int = 0
    interrupts: int = 0  # that do nothing else
    row: str = "timer_walk"  # of each of those


def walk(timers: int, priorities: int) -> Work:
    """It passes one chain for each priority, and one timer that is not yet sorted into it. The
    interrupt that releases a job takes up to two of the steps, and the job's end a batch."""
    steps = min(timers, 2 * priorities)
    return Work(steps, (steps + BATCH_STEPS - 3) // BATCH_STEPS)


def sort(equals: int) -> Work:
    """Puts a job's new timer in its place among those of the other tasks of its priority."""
    batches = equals // BATCH_STEPS + 1
    return Work(equals + 2 * batches, batches, "timer_sort") if equals else Work()
