"""For how long one access can wait at each of the crossbar's slaves, in clocks.

An access waits only for its *rivals*: the other masters that can reach its slave. A master makes
one bus cycle at a time, so each rival i counts with the longest that it can make there, L_i. With
r rivals, L the longest of all, and the arbiters of hw/bus/arbiters:

round-robin  Each has one turn at most, the one under way included: sum(L_i).
bounded      A rival whose tag is no higher goes first only if it has waited longer, which after
             its own turn it has not. If all are such, that is sum(L_i) again. Otherwise the cycle
             under way and K more can pass before the access is overdue. Then only those pass that
             have waited as long, once each, but not the latest winner: (K + 1) L and r - 1 of L_i.
tdm          The rest of its own slot S, and each other master's slot or longer bus cycle.
token        A clock for the next grant, and each other master's bus cycle, or if idle its clock.

With every master a rival and all L_i equal, these are the formulas of `chip.arbiters`, which are
proved. A slave that is idle costs one clock if another master had it last. That master is then a
rival which takes no turn, so the clock is within its L_i.

A run of accesses waits less under `bounded`, if all rivals have one tag that is below its own. An
access then waits for the cycle under way, L, unless a rival is overdue. That one was passed over K
times: by each other rival once at most, since equals take turns, and so K - r + 1 times by this
master. An access has two grants at most, as the slave is held for it once more. So the last
m = ceil((K - r + 1) / 2) accesses were made within that rival's wait, and together they waited for
each rival once. From the end backwards, n accesses thus wait n max(L, sum(L_i) / m), and sum(L_i)
for what is left at their start. Rivals with different tags can keep each other overdue.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from smartos.analysis.model import (
    ANY,
    BANKS,
    CRITICAL,
    GROUPS,
    IPC_RAM,
    MEMORY,
    PERIPHERALS,
    SHARED_RAM,
    SLAVES,
    UNBOUNDED,
    Access,
    Accesses,
    Task,
    TaskSet,
)
from smartos.chip import arbiters, features
from smartos.program.priorities import HANDLER_PRIORITY

KERNEL_TAG = HANDLER_PRIORITY  # of all code that has interrupts masked, or one pending
_TOP_TAG = 255  # which DMA may be given, or code that the set lacks
_DMA = 0  # as a master; the cores count from 1


class Rival(NamedTuple):
    clocks: int  # of its longest bus cycle
    tag: int  # its highest


def wait(crossbar: arbiters.Crossbar, rivals: Sequence[Rival], tag: int) -> int:
    """UNBOUNDED if the arbiter can starve a master."""
    cycles = sorted((each.clocks for each in rivals), reverse=True)
    idle = crossbar.masters - 1 - len(cycles)
    if crossbar.arbiter == "tdm":
        return (1 + idle) * crossbar.slot + sum(max(crossbar.slot, each) for each in cycles)
    if crossbar.arbiter == "token":
        return (crossbar.masters > 1) + idle + sum(cycles)
    if not cycles and arbiters.is_work_conserving(crossbar.arbiter):
        return 0
    if crossbar.arbiter == "bounded" and any(each.tag > tag for each in rivals):
        return ((crossbar.patience or crossbar.masters) + 1) * cycles[0] + sum(cycles[:-1])
    return sum(cycles) if crossbar.arbiter in ("bounded", "round-robin") else UNBOUNDED


def waits(crossbar: arbiters.Crossbar, rivals: Sequence[Rival], tag: int, number: int) -> int:
    """Of so many accesses, between which their master makes no other at this slave."""
    each_alone, tags = number * wait(crossbar, rivals, tag), {each.tag for each in rivals}
    if crossbar.arbiter != "bounded" or len(tags) != 1 or max(tags) >= tag:
        return each_alone
    cycles = [each.clocks for each in rivals]
    together = max(((crossbar.patience or crossbar.masters) - len(rivals) + 2) // 2, 1)
    run = max(number * max(cycles), -(-number * sum(cycles) // together)) + sum(cycles)
    return min(run, each_alone)


class Bus:
    """Who can reach each slave in one task set. With `only`, the waits are for just those cores and
    for DMA, since the others' time is counted elsewhere. That leaves out the peripherals' port."""

    def __init__(self, system: TaskSet, only: Collection[int] | None = None) -> None:
        self._only = None if only is None else {_DMA, *only}
        self._chip = chip = system.chip
        self._longest = arbiters.longest_cycle(chip, dma=False)
        self._masters: dict[str, dict[int, Rival]] = {slave: {} for slave in SLAVES}
        self._own: dict[int, dict[str, int]] = defaultdict(dict)  # by core: its longest cycles
        # By core and slave: the priority of each task that goes there. The kernel has no name.
        self._users: dict[tuple[int, str], dict[str, int]] = defaultdict(dict)
        self._waits: dict[tuple[str, int, int], int] = {}
        # Locks are in IPC RAM as a rule, but can be anywhere. Tasks and cores are in the banks.
        self._kernel_slaves = [BANKS, SHARED_RAM, IPC_RAM]
        if chip.memory == "shared" or not any(e.name == "fast_irq" for e in features.usable(chip)):
            self._kernel_slaves = list(SLAVES)
        self._has_outsiders = bool(system.longest_bus_cycle)
        self._cores = {each.core for each in system.everything}
        self._add_tasks(system)
        for each in system.dma:
            self._add(_DMA, each, _TOP_TAG)
        if system.longest_bus_cycle:
            outside = Access(ANY, 1, max(self._longest, system.longest_bus_cycle))
            for master in range(chip.cores + 1):
                self._add(master, outside, _TOP_TAG)

    def _add_tasks(self, system: TaskSet) -> None:
        owners = defaultdict(set)
        for task in system.everything:
            owners[task.core].add(task.owner)
        cores = {each.name: each.core for each in system.everything}
        masks = {each.name for each in system.locks if each.kind == CRITICAL}
        for task in system.everything:
            # A pending interrupt gives the kernel's tag to the access that it waits for.
            is_urgent = task.is_handler or task.triggered_by or len(owners[task.core]) > 1
            tag = KERNEL_TAG if is_urgent or task.uses else task.priority
            for each in self._of_task(task):
                self._add(task.core, each, KERNEL_TAG if each.masked else tag, task)
            if task.bus_accesses is None:  # what the file does not say is no promise to others
                self._add(task.core, Access(ANY, 1, self._longest), KERNEL_TAG, task, False)
            if cores.get(task.triggered_by, task.core) != task.core:
                self._add_kernel(task.core)
                self._add_kernel(cores[task.triggered_by])
            claims = task.is_handler and PERIPHERALS in self._kernel_slaves
            locks = any(each.lock not in masks for each in task.uses)
            if locks or claims or self._chip.memory == "shared":
                self._add_kernel(task.core)

    def _of_task(self, task: Task) -> Iterator[Access]:
        for each in (task.bus_accesses, *(use.bus_accesses for use in task.uses)):
            yield from self.listed(each or 0)

    def _add_kernel(self, core: int) -> None:
        for slave in self._kernel_slaves:
            clocks = self._longest if slave == BANKS else arbiters.ATOMIC_CYCLE
            self._add(core, Access(slave, 1, clocks), KERNEL_TAG)

    def _add(
        self, master: int, access: Access, tag: int, task: Task | None = None, is_known: bool = True
    ) -> None:
        for slave in GROUPS.get(access.slave, (access.slave,)):
            clocks = access.clocks
            if access.slave == MEMORY and slave != BANKS and master != _DMA:  # only a bank stalls
                clocks = min(clocks, arbiters.ATOMIC_CYCLE)
            old = self._masters[slave].get(master, Rival(0, 0))
            self._masters[slave][master] = Rival(max(old.clocks, clocks), max(old.tag, tag))
            self._users[master, slave][task.owner if task else ""] = task.priority if task else tag
            if is_known:
                self._own[master][slave] = max(self._own[master].get(slave, 0), clocks)

    def listed(self, accesses: Accesses) -> tuple[Access, ...]:
        if isinstance(accesses, int):
            return (Access(ANY, accesses, self._longest, masked=True),) * bool(accesses)
        return tuple(each for each in accesses if each.number)

    def has_rivals(self, slave: str, core: int) -> bool:
        slaves = GROUPS.get(slave, (slave,))
        return any(master != core for each in slaves for master in self._masters[each])

    def wait(self, slave: str, core: int, tag: int) -> int:
        if (slave, core, tag) not in self._waits:
            if slave in GROUPS:
                slaves = GROUPS[slave if self._only is None else MEMORY]
                found = max(self.wait(each, core, tag) for each in slaves)
            else:
                only = None if slave == PERIPHERALS else self._only
                rivals = [
                    each if only is None or master in only else Rival(0, 0)
                    for master, each in self._masters[slave].items()
                    if master != core
                ]
                found = wait(arbiters.data_crossbar(self._chip), rivals, tag)
            self._waits[slave, core, tag] = found
        return self._waits[slave, core, tag]

    def waits(self, task: Task, access: Access, tag: int) -> int:
        """Of all these accesses, in one job of the task."""
        slaves, core = GROUPS.get(access.slave, (access.slave,)), task.core
        each_alone = access.number * self.wait(access.slave, core, tag)
        others = (e for slave in slaves for e in self._users[core, slave].items())
        interleaves = any(name != task.owner and at >= task.priority for name, at in others)
        if interleaves or task.sleeps or any(e.sleeps for e in task.uses) or self._only is not None:
            return each_alone
        crossbar, runs, starts = arbiters.data_crossbar(self._chip), [], []
        for slave in slaves:
            rivals = [each for master, each in self._masters[slave].items() if master != core]
            runs.append(waits(crossbar, rivals, task.priority, access.number))
            starts.append(wait(crossbar, rivals, task.priority))
        # They may be spread over several slaves, and a burst is several runs.
        return min(max(runs) + (task.burst * len(slaves) - 1) * max(starts), each_alone)

    def stall(self, slave: str) -> int:
        """What a bank can add to an access whose `clocks` are not known, and so not in a wcet."""
        is_alone = len(self._cores) == 1 and not self._has_outsiders
        return 0 if is_alone or slave != ANY else self._longest - arbiters.ATOMIC_CYCLE

    def kernel_wait(self, tag: int) -> int:
        """The most for one of the kernel's transfers, on any core, a stall at a bank included."""
        cores = [e for e in self._cores if any(s in self._own[e] for s in self._kernel_slaves)]
        waits = (self.wait(slave, core, tag) for slave in self._kernel_slaves for core in cores)
        return max(waits, default=0) + self.stall(ANY) * (self._only is None)

    def under_way(self, core: int) -> int:
        """The most that an interrupt waits for an access of its core, which ends first."""
        own = self._own[core].items()
        return max((self.wait(slave, core, KERNEL_TAG) + n for slave, n in own), default=0)

    def fetch_wait(self) -> int:
        """On `local` no fetch leaves its core, unless it is from RAM and so among the accesses."""
        if self._chip.memory == "local":
            return 0
        others = (self._chip.cores if self._has_outsiders else len(self._cores)) - 1
        rivals = [Rival(arbiters.SINGLE_CYCLE, KERNEL_TAG)] * others
        return wait(arbiters.fetch_crossbar(self._chip), rivals, 0)
