"""What it costs to wait for the kernel's inheritance lock, which every contended mutex call takes.

It is a ticket lock, so a ticket is served after one section of each rival core. But a core waits
with interrupts unmasked. If one comes, the core pauses its wait, which costs the table's
`step_aside`. It may then lose its ticket, and take a new one. os/kernel/lock.c has the protocol.
"""

from typing import NamedTuple

from smartos.analysis.overheads.costs import READ_CYCLES, Charge, Cost, CostModel


class Waits(NamedTuple):
    call: Charge  # what the wait adds to a lock or unlock call
    step_aside: Charge  # what it adds to an interrupt that comes meanwhile
    new_ticket: int  # what that interrupt adds to the call, but for the wait of the new ticket
    lost_ticket: int  # the same, with that wait


def waits(model: CostModel, cores: int, rivals: int, longest_queue: int) -> Waits:
    """`rivals` other cores take the lock, and a holder walks past `longest_queue` waiters."""
    costs = model.costs
    # A spin iteration tests a bit for each core, which costs at most a `queue_step`, and reads a
    # word of each rival that has paused its wait. The table's iteration has one such rival.
    step = costs["queue_step"]._replace(transfers=0, exclusive=0)
    scan = Cost().plus(step, cores)
    scan = scan.plus(step.plus(Cost(transfers=1)), rivals - 1)
    iteration = costs["spin_iteration"].plus(scan)
    # After an unlock the lock lies idle for one iteration, until the next core notices.
    held = costs["held"].plus(costs["queue_step"], longest_queue).plus(iteration)
    if model.bus_per_request:
        taking, passing = model.time(held), model.time(costs["step_aside"].plus(iteration))
    else:
        # The call's own `exclusive` has the time for which it holds the lock. To move the lock on
        # adds the idle iteration, and the accesses of each rival's iteration. If k have paused,
        # the others each read a word of those too: k * (rivals - k) <= rivals^2 / 4 reads.
        move = iteration.cycles + rivals * iteration.exclusive + rivals * rivals // 4 * READ_CYCLES
        again = costs["step_aside"].exclusive + costs["new_ticket"].exclusive
        again -= costs["spin_iteration"].exclusive
        taking, passing = model.with_margin(move), model.with_margin(move + again)
    queueing = rivals * model.time(held) * model.tickets_per_request
    new_ticket = model.time(costs["new_ticket"].plus(scan))
    return Waits(
        call=Charge(model.time(iteration) + queueing, taking),
        step_aside=Charge(model.time(costs["step_aside"]), passing),
        new_ticket=new_ticket,
        lost_ticket=new_ticket + queueing,
    )
