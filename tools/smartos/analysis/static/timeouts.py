"""What it takes to end a wait whose time is up, beyond the release that its task is charged."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from smartos.analysis.model import ONCE, SLEEPING, UNBOUNDED, Task, Use
from smartos.analysis.overheads import costs
from smartos.analysis.overheads.costs import INTERRUPT_CYCLES, Cost
from smartos.analysis.overheads.program_costs import ProgramCosts
from smartos.analysis.static.actors import Actor
from smartos.analysis.static.objects import Objects
from smartos.analysis.static.transfers import Load, Transfers
from smartos.analysis.wcet.analyser import Analyser
from smartos.analysis.wcet.results import MEMORY, Access, Call, Timeout, Work
from smartos.program import roles

_RETRIES = 4  # the kernel's OS_TIMER_RETRIES
_INTERRUPT = Cost(INTERRUPT_CYCLES)


class Locker(NamedTuple):
    """A task, as a user of locks."""

    actor: Actor
    uses: Sequence[Use]
    timed: set[str]  # the locks that it waits for with a timeout


class Timeouts:
    def __init__(self, analyser: Analyser, transfers: Transfers, kernel: ProgramCosts) -> None:
        self._analyser, self._transfers, self._kernel = analyser, transfers, kernel

    def _load(self, cost: Cost, core: int) -> Load:
        """Any transfer may be an atomic."""
        accesses = {Access(MEMORY, True, True): cost.transfers} if cost.transfers else {}
        return self._transfers.of_kernel(Work(cost.cycles, accesses), core)

    def of_a_wait(
        self, actor: Actor, call: Call, waiters: int, timers: int, is_remote: bool
    ) -> tuple[Load, Load]:
        """All of it, and the most for which it keeps higher tasks out. The timer's `expire` takes
        the task off its queue. Another interrupt then sets the alarm, and ends a long search. While
        another core has the queue's lock, the interrupt comes again a few times, and then leaves
        the timer to the deferred-work task: see os/kernel/queue.c."""
        rows, core = self._kernel.of_timeouts, actor.core
        interrupt = self._load(rows["release"].plus(_INTERRUPT), core)
        own = self._expire(call, core, waiters, timers)
        own = own.plus(self._load(rows["deferred_timer"], core), is_remote)
        again = own.plus(self._load(rows["timer_walk"].plus(_INTERRUPT), core))
        return again.plus(interrupt, bool(waiters) + _RETRIES * is_remote), own.plus(interrupt)

    def _expire(self, call: Call, core: int, waiters: int, timers: int) -> Load:
        wait, kind, image = call.api.wait, call.api.object, self._analyser.image
        queue = "any" if wait and wait.name == "any" else kind.queue if kind else ""
        starters = roles.STARTS_A_TIMEOUT.get(queue or "", roles.STARTS_A_TIMEOUT[""])
        functions = [each for each in image.functions if starters.fullmatch(image.name(each.start))]
        taken = {address for each in functions for address in image.addresses_in(each)}
        taken = {
            e
            for e in taken
            if e in image.kernel_callbacks and roles.EXPIRIES.fullmatch(image.name(e))
        }
        on_timer = replace(
            call, arguments=(None,) * 8, timeout=Timeout.UNKNOWN, on_stack=(), records=()
        )
        load = Load()
        for each in sorted(taken):
            work = self._analyser.kernel_path(each, core, on_timer, True, waiters, timers)
            load = load.either(self._transfers.of_kernel(work, core) if work else Load(UNBOUNDED))
        return load

    def of_locks(
        self, lockers: Iterable[Locker], objects: Objects
    ) -> Iterator[tuple[Actor, int, str, Load]]:
        """For each task with timed waits for locks, what one such call can cost each core, with a
        name for that. Any of it can be at the kernel's priority: see os/kernel/loans.h."""
        lockers = list(lockers)
        if not any(each.timed for each in lockers):
            return
        tasks = [
            Task(e.actor.name, e.actor.core, 1, 1, ONCE, ONCE, uses=tuple(e.uses)) for e in lockers
        ]
        system = self._kernel.with_rows(tasks, objects.locks.values())
        rows, is_nested = costs.rows_for(system), bool(costs.held_at_once(system))
        sleeping = {each.name for each in system.locks if each.kind in SLEEPING}
        # Each time that one of these takes a lock, it can wait for a section of each other core.
        turn = rows["held"].plus(rows["handing"]).plus(rows["spin_iteration"])
        for waiter in (each for each in lockers if each.timed):
            # An owner that waits for another mutex passes the loan on to that one's owner.
            reached = sleeping if is_nested else waiter.timed
            users = [e.actor for e in lockers if any(use.lock in reached for use in e.uses)]
            cores, actor = {each.core for each in users if each is not waiter.actor}, waiter.actor
            lists = Cost().plus(rows["ready_step"], 2 * len(lockers))
            lists = lists.plus(rows["timer_step"], len(lockers)).plus(_INTERRUPT)
            own = rows["lock_timeout"].plus(lists).plus(turn, len(cores - {actor.core}))
            own = own.plus(rows["drop"], actor.core in cores)
            yield actor, actor.core, f"the timeouts of {actor.name}", self._load(own, actor.core)
            # The loan is made and, if the waiter's own timer comes first, taken back. The owner's
            # core reviews it after each of those, and else drops the waiter itself.
            update = costs.most([rows["update"], rows["deferred_work"]]).plus(rows["timer_walk"])
            review = rows["loan_review"].plus(rows["held"]).plus(_INTERRUPT)
            end = costs.most([rows["loan_end"], rows["drop"], update]).plus(rows["held"])
            loan = update.plus(end).plus(review, 2).plus(lists, 2)
            for core in sorted(cores if is_nested else cores - {actor.core}):
                yield (
                    actor,
                    core,
                    f"the loans of {actor.name} on core {core}",
                    self._load(loan, core),
                )
