"""What the calls on one mutex or resource wait for inside the kernel, if other cores use it too.

os/kernel/inherit.c has the protocol, and os/kernel/lock.c the wait with interrupts unmasked. With
`rivals` other cores on this mutex, and no others:

- A lock call takes a ticket for the mutex's lock, and is served after one `held` section of each
  rival.
- Such a section, or its own, may have to wait for a hand-over, which takes `handing`, and then
  start again. Each hand-over meanwhile gives the mutex to another of its users, which cannot get
  back ahead of this ticket. No task of the caller's core runs meanwhile, so there is at most one
  for each user of the other cores.
- An unlock call takes no such ticket. It waits for one section at its own task's lock, takes
  interrupts, and then waits for one more.
- An interrupt pauses the wait for a ticket, which costs `step_aside`. The core may then lose its
  ticket, and take a new one.
- With SEARCH_STEPS waiters or more, an interrupt may also stop a lock call's search for its place,
  which then needs a new ticket too. `search` has what else that costs.
"""

from collections.abc import Mapping
from typing import NamedTuple

from smartos.analysis.overheads.costs import Charge, Cost, CostModel

LOST_TICKETS = 8  # the kernel's OS_LOCK_RETRIES: the most that one call loses to interrupts
SEARCH_STEPS, SEARCH_STOPS = 16, 8  # the kernel's OS_SEARCH_STEPS and OS_SEARCH_STOPS

# A core that asks for a mutex may come to the lock of a task that has just given it up. There it
# reads the lock and the owner, and unlocks: 9 instructions, 4 of them on the bus.
_STRAY = Cost(cycles=30, transfers=4, fetches=9)


class Rivalry(NamedTuple):
    """Who else can be in the kernel for one mutex."""

    rivals: int  # other cores that use it
    users: int  # tasks, on all cores
    remote_users: int  # those of the other cores
    other_locks: int  # the most other mutexes and resources across cores that one of its users has
    is_only_task: bool = False  # of its core, so that no interrupt brings it a higher one


class Waits(NamedTuple):
    lock: Charge = Charge()  # what waiting adds to a lock call
    unlock: Charge = Charge()  # and to an unlock call
    step_aside: Charge = Charge()  # what it adds to an interrupt that comes in a lock call's wait
    new_ticket: int = 0  # what that interrupt adds to the call, but for the wait of the new ticket
    lost_ticket: int = 0  # the same, with that wait
    # If lost tickets are charged to the call instead: what is left of the last three for an
    # interrupt, and what one lost ticket adds.
    pause: Charge = Charge()
    resume: int = 0
    loss: Charge = Charge()


def search(costs: Mapping[str, Cost], waiters: int) -> Cost:
    """To pass this many. A long search also looks for an interrupt at each step, which less than
    doubles the step, and keeps its place, which is less than ten steps (os/kernel/search.c)."""
    return Cost().plus(costs["queue_step"], waiters if waiters < SEARCH_STEPS else 2 * waiters + 10)


def stops(costs: Mapping[str, Cost], waiters: int) -> Cost:
    """What interrupts can add to a lock call's own work: after each stop it may start again."""
    again = costs["held"].plus(search(costs, waiters))
    return Cost().plus(
        again._replace(exclusive=again.cycles), SEARCH_STOPS * (waiters >= SEARCH_STEPS)
    )


def waits(model: CostModel, cores: int, rivalry: Rivalry) -> Waits:
    costs, rivals = model.costs, rivalry.rivals
    if not rivals:
        return Waits()
    # A spin iteration looks at each other core that has paused a wait. Its row has one of those.
    scan = Cost().plus(costs["core_step"]._replace(exclusive=0), cores - 2)
    iteration = costs["spin_iteration"].plus(scan)
    anew = costs["new_ticket" if rivalry.is_only_task else "preempted_ticket"]
    # A stray keeps its own mutex open, so there is one at most for each other mutex of the owner.
    strays = Cost().plus(_STRAY, rivalry.other_locks)
    held = costs["held"].plus(search(costs, rivalry.users - 2)).plus(strays)
    handing = costs["handing"].plus(strays)
    # After each section the mutex's lock lies idle for one iteration, until the next core notices.
    turn = held.plus(iteration)
    # To start again is to take interrupts as one iteration does, and to come to a lock anew.
    restart = costs["spin_iteration"].plus(_STRAY, 2)
    if model.bus_per_request:
        locking, unlocking = model.time(turn), model.time(handing.plus(restart))
        passing = model.time(costs["step_aside"].plus(iteration))
    else:
        # Each call's own traffic has the time for which it holds a lock. To move the mutex's on
        # adds the idle iteration, and the accesses of each rival's iteration. Each of those looks
        # at the k cores that have paused: k * min(rivals, cores - 1 - k) looks in all.
        reads = max(k * min(rivals, cores - 1 - k) for k in range(cores))
        look = costs["core_step"].exclusive  # of which the iteration's row has one
        move = iteration.cycles + rivals * (iteration.exclusive - look) + reads * look
        again = costs["step_aside"].exclusive + anew.exclusive
        again -= costs["spin_iteration"].exclusive
        locking, unlocking = model.ns(move), model.ns(restart.cycles)
        passing = model.ns(move + again)
    queueing = rivals * model.time(turn) + rivalry.remote_users * model.time(handing.plus(restart))
    queueing *= model.tickets_per_request
    new_ticket = model.time(anew.plus(scan))
    lost_ticket = new_ticket + queueing
    # A wait that has kept its place takes its pause back, which is less work, and iterates once.
    resume = costs["step_aside"].plus(iteration)
    pausing = model.ns(costs["step_aside"].plus(resume).exclusive)
    pausing = passing if model.bus_per_request else pausing
    searches = rivalry.users - 2 >= SEARCH_STEPS
    return Waits(
        pause=Charge(model.time(costs["step_aside"]), passing if searches else pausing),
        resume=lost_ticket if searches else model.time(resume),
        loss=Charge(lost_ticket, passing),
        lock=Charge(model.time(iteration) + queueing, locking),
        unlock=Charge(model.time(held.plus(held)) * model.tickets_per_request, unlocking),
        step_aside=Charge(model.time(costs["step_aside"]), passing),
        new_ticket=lost_ticket if searches else new_ticket,
        lost_ticket=lost_ticket,
    )
