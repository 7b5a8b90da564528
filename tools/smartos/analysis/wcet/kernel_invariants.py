"""What always holds of the kernel's objects, and what each of its loops walks.

os/kernel/core.h and os/include/kernel/task_layout.h say who may change each member.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.kernel_memory import KernelMemory, Knowledge, Pointer, objects
from smartos.analysis.wcet.kernel_run import Hooks, Kind, NoBoundError, Walk
from smartos.analysis.wcet.state import State
from smartos.program import internals
from smartos.program.roles import named

NULL: Pointer = (0,)
CLOCK = "clock"  # the step of reading it again, which has no row
_STAMPS = (0, 1)  # with OS_STAMP_UNTIMED or not, and no OS_STAMP_KEPT
# Only the core itself changes these, with interrupts masked; or whoever has the lock that it has.
_FOLLOWED_OF_A_CORE = (
    *("ready", "interrupted", "preempt_count", "timers", "wake_backlog", "awaited_lock"),
    *("deferred_updates", "open_waiters", "passed", "soonest", "level", "limit", "floor"),
)
_FOLLOWED_OF_A_TASK = (
    *("effective_priority", "state", "timed", "lenders", "resources"),
    *("timer.link", "timer.expire", "timer.priority", "timer.when"),
)
_STEPS = {named(functions): step for functions, step in internals.STEPS.items()}
_FEW_ROUNDS, _OF_SLICES = named(internals.FEW_ROUNDS), named(internals.OF_SLICES)


class Member(NamedTuple):
    """Of each of some objects."""

    objects: Pointer
    path: str


Facts = Mapping[Member, Iterable[int] | None]  # None where nothing is known after all


@dataclass(frozen=True)
class Situation:
    """What a case knows besides."""

    other: Pointer = ()  # the other task that it is about
    always: Facts = field(default_factory=dict)
    at_first: Facts = field(default_factory=dict)
    swapped: Facts = field(default_factory=dict)
    running: Pointer = ()  # the task, unless it is a handler that runs
    is_quiet: bool = False  # no interrupt comes


class Invariants:
    """Unless `is_nested`, a task that owns a mutex holds no other, and does not sleep. At most
    `borrowers` tasks of a core can own one."""

    def __init__(
        self, image: Image, is_nested: bool, borrowers: int, has_timed_locks: bool
    ) -> None:
        self._image, self._layouts, self._is_nested = image, image.kernel.layouts, is_nested
        self._borrowers = borrowers
        self.objects = made = objects(image)
        self.has_timed_locks = has_timed_locks
        self._tasks = made.caller + made.local + made.remote + made.neighbours + made.waiters
        self._tasks += made.idle + made.deferred + made.handler
        self._links_of_locks = self.addresses(Member(self._tasks, "Task_t.next_lender"))
        self._links_of_locks += self.addresses(
            Member(made.lock + made.other_locks, "Resource_t.next")
        )
        self._links_of_borrowers = self.addresses(Member(self._tasks, "Task_t.next_borrower"))

    def addresses(self, member: Member) -> Pointer:
        user = internals.USERS_OF_TYPES.get(member.path.partition(".")[0])
        if user and self._image.program.symbols.keys().isdisjoint(user):
            return ()
        return tuple(each + self._layouts.member(member.path).offset for each in member.objects)

    def own_tasks(self, other: Pointer = ()) -> Pointer:
        made = self.objects
        return (
            made.caller
            + made.neighbours
            + made.idle
            + made.deferred
            + other * (other == made.local)
        )

    def _of_cores(self, own: Pointer) -> Facts:
        made, timers = self.objects, self.addresses(Member(own, "Task_t.timer"))
        links = self.addresses(Member(made.core, f"{internals.CORE}.timers"))
        links += self.addresses(Member(timers, f"{internals.TIMER}.lower"))
        links += self.addresses(Member(timers, f"{internals.TIMER}.next"))
        found: dict[Member, Iterable[int]] = {
            Member(made.core, f"{internals.CORE}.{name}"): words
            for name, words in {
                "ready": own,
                "interrupted": own,
                "timers": NULL + timers,
                "passed": NULL + timers,
                "soonest": timers,
                "hint": NULL + timers,
                "wake_list": NULL + own,
                "wake_backlog": NULL + own,
                "priority_updates": NULL + own,
                "deferred_updates": NULL + own,
                "awaited_lock": NULL + made.lock,
                "software_handler": NULL + made.callback,
                "declared_software_handler": NULL + made.callback,
                "open_waiters": NULL + made.waiters + made.caller,
            }.items()
        }
        return found | {
            Member(timers, f"{internals.TIMER}.next"): NULL + timers,
            Member(timers, f"{internals.TIMER}.lower"): NULL + timers,
            Member(timers, f"{internals.TIMER}.link"): NULL + links,
        }

    def _of_tasks(self, own: Pointer) -> Facts:
        made, constant = self.objects, self._layouts.constant
        everyone = self._tasks
        locks = made.lock + made.other_locks * self._is_nested
        found: dict[Member, Iterable[int]] = {
            Member(everyone, "Task_t.core"): made.core,
            Member(made.remote, "Task_t.core"): made.other_cores,
            Member(made.waiters, "Task_t.core"): made.core + made.other_cores,
            Member(own, "Task_t.next"): NULL + own,  # it ends a `wake_list` too
            Member(own, "Task_t.last_equal"): own,
            Member(own, "Task_t.next_update"): NULL + own,
            Member(own, "Task_t.next_borrower"): NULL + made.neighbours + made.caller + made.local,
            Member(own, "Task_t.periodic"): made.own_data,
            Member(made.own_data, f"{internals.PERIODIC}.jobs"): made.own_data,
            Member(made.waiters + made.remote, "Task_t.next"): NULL + made.waiters,
            Member(made.waiters, "Task_t.blocked_on"): locks,
            Member(everyone, "Task_t.lenders"): NULL + made.waiters,
            Member(everyone, "Task_t.next_lender"): NULL + made.waiters * self._is_nested,
            Member(everyone, "Task_t.resources"): NULL + locks,
            Member(locks, "Resource_t.next"): NULL + locks * self._is_nested,
            # Only an owner's is looked at, and one that waits for anything else has no bound.
            Member(everyone, "Task_t.state"): range(constant(internals.ON_MUTEX) + 1),
            Member(made.local, "Task_t.blocked_on"): NULL + locks,
            Member(made.waiters, "Task_t.buffer"): self.addresses(
                Member(made.waiters, "Task_t.next")
            ),
        }
        if not self._is_nested:
            found[Member(made.local + made.remote, "Task_t.blocked_on")] = NULL
            found[Member(made.local + made.remote, "Task_t.joining")] = NULL
        if not (self._is_nested and self.has_timed_locks):  # then no cycle of waits can last
            found[Member(made.caller, "Task_t.wait_stamp")] = _STAMPS
        if not self.has_timed_locks:
            found[Member(made.waiters + made.local + made.remote, "Task_t.timed")] = NULL
            found[Member(everyone, "Task_t.loans")] = NULL
            found[Member(made.idle, "Task_t.next_borrower")] = NULL
        if not self._is_nested and not self.has_timed_locks:
            found[Member(made.local, "Task_t.timer.link")] = NULL
        return found

    def _by_address(self, *facts: Facts) -> dict[int, Iterable[int]]:
        rows = (row for each in facts for row in each.items())
        found = {at: words for member, words in rows for at in self.addresses(member)}
        return {at: words for at, words in found.items() if words is not None}

    def knowledge(self, situation: Situation) -> Knowledge:
        made, own = self.objects, self.own_tasks(situation.other)
        single = made.caller + made.local + made.remote + made.deferred
        followed = [Member(made.core, f"{internals.CORE}.{each}") for each in _FOLLOWED_OF_A_CORE]
        followed += [Member(single, f"Task_t.{each}") for each in _FOLLOWED_OF_A_TASK]
        followed += [Member(single, "Task_t.next_lender")] * (not self._is_nested)
        private = [Member(made.core, f"{internals.CORE}.preempt_count")]
        private += [Member(made.caller, f"Task_t.{e}") for e in ("resources", "timer.expire")]
        at_first = dict(situation.at_first)
        if situation.running:
            at_first[private[0]] = NULL
        return Knowledge(
            self._by_address(self._of_cores(own), self._of_tasks(own), situation.always),
            frozenset(at for each in followed for at in self.addresses(each)),
            frozenset(at for each in private for at in self.addresses(each)),
            self._by_address(at_first),
            self._by_address(situation.swapped),
        )

    def hooks(self, situation: Situation) -> Hooks:
        (ready,) = self.addresses(Member(self.objects.core, f"{internals.CORE}.ready"))
        states = self.addresses(Member(situation.running, "Task_t.state"))
        (count,) = self.addresses(Member(self.objects.core, f"{internals.CORE}.preempt_count"))

        def unmasked(memory: KernelMemory, state: State, has_come: bool) -> None:
            """A task that runs unmasked and can be preempted is the head of the ready list."""
            if not situation.is_quiet and has_come:
                memory.forget_shared(state)
            if situation.running and memory.word(state, count) == 0:
                memory.set_word(state, ready, situation.running[0])
                memory.set_word(state, states[0], self._layouts.constant(internals.READY), size=1)

        return Hooks(self._walk, unmasked)

    def _walk(self, loop: Kind) -> Walk:
        if loop.reads_the_clock:
            return Walk(CLOCK)
        if _FEW_ROUNDS.fullmatch(loop.function):
            return Walk(is_exact=True)
        step = next((e for pattern, e in _STEPS.items() if pattern.fullmatch(loop.function)), None)
        if loop.members.intersection(self._links_of_borrowers):
            return Walk("borrower_step", self._borrowers)
        if loop.members.intersection(self._links_of_locks):
            return Walk(internals.HELD_LOCKS, is_exact=not self._is_nested)
        is_loan = self.has_timed_locks and self._borrowers and internals.TIMER_ADD in loop.function
        if is_loan or _OF_SLICES.fullmatch(loop.function):  # these are nobody's own timers
            cores = [each.core for each in self._image.kernel.declared_tasks]
            return Walk("ready_step", max(map(cores.count, cores), default=0))
        if step is None:
            raise NoBoundError(f"a loop of {loop.function} is unknown")
        return Walk(step)
