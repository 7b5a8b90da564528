"""Bounds on response times, under fixed priorities with each task kept to one core.

The notation, throughout this package:

    C   a job's execution time, with the kernel's and the bus's overheads
    T   the period: the least time between two releases
    J   the release jitter: how long after its release a job may become ready
    R   the response time, from a job's release to its end
    w   the length of a busy window

A *busy window* of a task starts when the task, or one of at least its priority on its core, gets
work and none of them had any. Until the task's job ends, each instant of the window goes to one of
the terms below. So the job has ended by the least w for which

    w = own work + preemption(w) + overheads(w) + spinning(w) + blocking(w) + suspension(w)

and R = J + w. With no locks and no overheads that is w = C + sum(ceil((w + J') / T') * C') over
the higher tasks. For example, C = 4 below a task with C' = 2, T' = 10 and J' = 5 gives w = 4, 6, 8,
8, and so R = 8.

    demand          each task's C and critical sections, as `charges` inflates them
    busy_window     solves the equation
    interference    preemption, the timer's interrupts, and other cores' traffic on the bus
    spinning        waits for spinlocks that other cores hold
    blocking        lower tasks of the same core, in their critical sections
    suspension      sleep while other cores hold mutexes and resources
    coarse, tight   two ways to add those terms up for one task; `response` takes the lesser
    solver          the terms depend on other tasks' R, so it iterates over the whole set
    no_bound        says why a task has no bound

The bounds are derived where they stand. tests/analysis checks them against a model of the
scheduler, against the RTL, and on one core against pyRTA.
"""
