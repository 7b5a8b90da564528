"""What the kernel's operations cost on one chip: their rows, and the arbiter's wait.

`operations` bounds these rows from the kernel's code: from an application's own, or for
kernel_costs.json from that of a reference program.

    spin_lock, spin_unlock      a spinlock's calls, without the spinning
    lock, unlock                a contended mutex's, without the sleep
    slow_get, slow_put          a contended resource's, likewise
    get, put                    an uncontended resource's
    short_call                  the masked part of a call that takes no lock, such as `watchdogFeed`
    job                         from the end of a job to the start of the next task
    release                     the timer interrupt that releases a job
    top_release                 the same for the one highest task of a core, which needs no walk
    timer_walk                  a timer interrupt that only goes on with the walk through the timers
    timer_sort                  one that also sorts a new timer among its equals
    handler                     an interrupt's entry and exit, without the handler's own code
    ipi                         an inter-processor interrupt that wakes a task
    update                      one that changes a task's priority
    deferred_work               the deferred-work task's update of one priority
    held                        for how long a lock call holds the mutex's lock
    joined                      the rest of that call
    handing                     for how long an unlock call holds its task's lock
    spin_iteration              one iteration of the wait for a kernel lock, and the return from it
    core_step                   what each core after the second can add to that
    step_aside                  what an interrupt in that wait spends to pause it
    new_ticket                  what that interrupt adds to the wait
    preempted_ticket            the same, if it has made a higher task ready
    ready_step, timer_step, queue_step      one step along a list: ready tasks, timers, waiters
    irq_step                    one step of the search for the external interrupt that is pending,
                                which only firmware without `fast_irq` makes

Only an application can have these:

    far_handover                what tasks outside their banks add to a handover of the FPU
    deferred_timer              the deferred-work task's run for a timeout, without its `expire`
    lock_timeout                all that the timeout of a wait for a lock takes on its own core
    loan_review, loan_end       all that a loan's timer takes, if it drops no lender and if it does
    drop                        what an overdue waiter adds to an unlock call
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from smartos.analysis.bus import KERNEL_TAG, Bus
from smartos.analysis.model import SLEEPING, TaskSet
from smartos.chip import arbiters, features
from smartos.chip.settings import Chip

TABLE = Path(__file__).with_name("kernel_costs.json")
# More rows: one where an owner can take another lock or sleep, and what each of those locks adds to
# it; and the transfers that a call makes with its task's tag.
NESTED, PER_LOCK, UNMASKED = "nested {}", "{} per lock", "unmasked {}"

# From docs/reference/timing.md: an interrupt waits for a clock edge, for `mip` and for the
# pipeline, and makes a division start again.
INTERRUPT_CYCLES = 1 + 1 + 7 + 18
# The fewest cycles from one crossbar transfer of a port to the next.
FETCH_CYCLES, ACCESS_CYCLES = 2, {"local": 2, "shared": 3}
READ_CYCLES = arbiters.SINGLE_CYCLE + 1  # for which one read has its slave


class Cost(NamedTuple):
    """The most that an operation takes, with every wait and every iteration of a loop left out."""

    cycles: int = 0
    transfers: int = 0  # bus cycles of the data port
    fetches: int = 0  # bus cycles of the fetch port
    exclusive: int = 0  # cycles in which it has a slave to itself

    def plus(self, other: "Cost", times: int = 1) -> "Cost":
        return Cost(*(one + times * two for one, two in zip(self, other, strict=True)))


# With an FPU: the trap of os/arch/riscv/float.S, from one task to another. tests/kernel/test_fpu.py
# measures its cycles. It has 74 loads and stores, and at most 100 fetches with the wasted ones.
FLOAT_HANDOVER = {"local": Cost(100), "shared": Cost(264, 74, 100, 3 * 74)}
# What a handler is spared of that, for each of the two who has no registers to save or to load.
FLOAT_REGISTERS = {"local": Cost(32), "shared": Cost(32 * FETCH_CYCLES, 32, 32, 3 * 32)}
# What it adds on `local` if neither task's memory is in the bank, as a created task's need not be.
FLOAT_HANDOVER_OVER_THE_BUS = Cost(74, 74, 0, 3 * 74)


class Charge(NamedTuple):
    """A cost in nanoseconds."""

    time: int = 0  # on its own core
    traffic: int = 0  # for which it can keep other cores waiting

    def plus(self, other: "Charge") -> "Charge":
        return Charge(self.time + other.time, self.traffic + other.traffic)


def most(costs: Iterable[Cost]) -> Cost:
    return Cost(*map(max, zip(Cost(), *costs, strict=True)))


def firmware_of(chip: Chip) -> str:
    """The name of its block in the table."""
    is_fast = any(each.name == "fast_irq" for each in features.usable(chip))
    return chip.memory + " portable" * (not is_fast) + " fpu" * chip.fpu


@cache
def _block(name: str) -> Mapping[str, Cost]:
    return {row: Cost(*each) for row, each in json.loads(TABLE.read_text())[name].items()}


def table(chip: Chip) -> dict[str, Cost]:
    """The rows that it lacks are 0."""
    return defaultdict(Cost, _block(firmware_of(chip)))


def held_at_once(system: TaskSet) -> int:
    """How many mutexes and resources can be held by one task, or along a chain of waits. It is 0 if
    the owner of one never takes another, and never sleeps."""
    sleeping = {each.name for each in system.locks if each.kind in SLEEPING}
    involved, deepest = set[str](), 0
    for use in (e for task in system.tasks for e in task.uses if e.lock in sleeping):
        inner = {name: count for name, count in use.takes if name in sleeping}
        if inner or use.sleeps:
            involved |= {use.lock, *inner}
            deepest = max(deepest, inner.get(use.lock, 0))  # one name can stand for several locks
    return len(involved) + deepest


def rows_for(system: TaskSet) -> dict[str, Cost]:
    rows = table(system.chip)
    rows.update((name, Cost(*row)) for name, row in (system.kernel_costs or {}).items())
    if locks := held_at_once(system):
        prefix = NESTED.format("")
        nested = {e.removeprefix(prefix): row for e, row in rows.items() if e.startswith(prefix)}
        for name, row in nested.items():
            rows[name] = row.plus(nested.get(PER_LOCK.format(name), Cost()), locks)
    return rows


def table_compiler() -> str:
    """The version of GCC that built the kernel of the table's reference program."""
    return str(json.loads(TABLE.read_text())["compiler"])


@dataclass(frozen=True)
class CostModel:
    """Turns costs into time. Waits are in clocks, and UNBOUNDED if the arbiter can starve a core.

    Waits between cores can be bounded in two ways. *Per request*, each is charged its longest.
    *By traffic*, none is charged: a core waits only while another has the slave or the lock, so a
    window is charged all such time of the other cores instead. See `Interference.traffic`."""

    clock_hz: int
    costs: Mapping[str, Cost]
    data_wait: int  # of one of the kernel's transfers
    fetch_wait: int
    longest_cycle: int  # for which one access of a core can have its slave
    bus: Bus = field(compare=False)
    bus_per_request: bool = True  # the kernel's transfers
    tickets_per_request: bool = True  # its waits for the kernel's locks of mutexes
    # The cores whose traffic has no bound. Waits for those are per request in any case.
    flooded: frozenset[int] = frozenset()

    def by_traffic(self, system: TaskSet, flooded: frozenset[int]) -> "CostModel":
        """For the bus too."""
        bus = Bus(system, flooded)
        model = replace(self, bus=bus, data_wait=bus.kernel_wait(KERNEL_TAG), flooded=flooded)
        return replace(model, bus_per_request=False, tickets_per_request=False)

    def ns(self, cycles: int) -> int:
        return -(-cycles * 10**9 // self.clock_hz)

    def cycles(self, ns: int) -> int:
        return -(-ns * self.clock_hz // 10**9)

    def time(self, cost: Cost) -> int:
        waits = cost.transfers * self.data_wait + cost.fetches * self.fetch_wait
        return self.ns(cost.cycles + waits)


def cost_model(system: TaskSet) -> CostModel:
    """With every wait charged per request. On `local` the kernel makes its transfers with
    interrupts masked, all but the few that `charges` adds a task's longer wait to."""
    chip, bus = system.chip, Bus(system)
    data = bus.kernel_wait(KERNEL_TAG if chip.memory == "local" else 0)
    longest = arbiters.longest_cycle(chip, dma=False)
    return CostModel(chip.clock_hz, rows_for(system), data, bus.fetch_wait(), longest, bus)
