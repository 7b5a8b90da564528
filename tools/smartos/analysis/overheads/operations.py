"""Bounds the rows of `costs` from a program's code.

A row is the longest path of a few *cases*. A case says where the operation starts, what is known of
the kernel's objects then, and which functions it does not come to.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from smartos.analysis.overheads.costs import PER_LOCK, UNMASKED, Cost, most
from smartos.analysis.wcet import kernel_memory
from smartos.analysis.wcet.executor import Code
from smartos.analysis.wcet.kernel_cases import Cases
from smartos.analysis.wcet.kernel_invariants import (
    CLOCK,
    NULL,
    Facts,
    Invariants,
    Member,
    Situation,
)
from smartos.analysis.wcet.kernel_memory import EXCLUSIVE, TRANSFERS, Pointer
from smartos.analysis.wcet.kernel_run import Result, Scaled
from smartos.analysis.wcet.tally import FETCHES, Tally
from smartos.program import internals
from smartos.program.names import Symbol
from smartos.program.priorities import HANDLER_PRIORITY
from smartos.program.riscv import Interrupt

Rows = dict[str, Cost]

_STEPS = ("ready_step", "timer_step", "queue_step", "irq_step")
_TIMED_CALLS = {"mutex_lock_until", "getResourceUntil"}
_SHORT_CALLS = ("raiseInterrupt", "watchdogFeed", "enableInterrupt", "disableInterrupt")


def _cost(cycles: int, counts: Mapping[Hashable, int]) -> Cost:
    return Cost(cycles, *(counts.get(each, 0) for each in (TRANSFERS, FETCHES, EXCLUSIVE)))


class Operations:
    """Each public method gives some rows, and none for code that is not linked. They raise
    NoBoundError if the kernel is not the one that the cases describe. `Invariants` explains the
    arguments. Of the calls with a timeout, only those among `calls` count, if that is known."""

    def __init__(
        self, code: Code, is_nested: bool, borrowers: int = 0, calls: Collection[str] | None = None
    ) -> None:
        self._image, self._is_nested = code.image, is_nested
        self._symbols = code.image.program.symbols
        self._unused = {
            e for e in _TIMED_CALLS if e not in (self._symbols if calls is None else calls)
        }
        has_timeouts = self._unused != _TIMED_CALLS
        self._invariants = Invariants(code.image, is_nested, borrowers, has_timeouts)
        self._made, self.cases = self._invariants.objects, Cases(code, self._invariants)

    def _row(self, *tallies: Tally | None) -> Cost:
        """The clock's halves are read again once in 2^32 ticks, so once in an operation."""
        again = self.cases.steps.get(CLOCK, Tally())
        found = (each.then(again, Scaled(CLOCK, None) in each.counts) for each in tallies if each)
        return most(_cost(each.cycles, each.counts) for each in found)

    def _rows(self, name: str, tallies: Iterable[Tally | None], is_call: bool = False) -> Rows:
        """Of an operation on a lock, with what each further lock that is held adds to it."""
        found = [each for each in tallies if each]
        more = [
            {
                e.key: n
                for e, n in each.counts.items()
                if isinstance(e, Scaled) and e.step == internals.HELD_LOCKS
            }
            for each in found
        ]
        rows = {
            name: self._row(*found),
            PER_LOCK.format(name): most(_cost(e.get(None, 0), e) for e in more),
        }
        if is_call:
            row = UNMASKED.format(name)
            for each_row, counts in (
                (row, [e.counts for e in found]),
                (PER_LOCK.format(row), more),
            ):
                number = max((each.get(kernel_memory.UNMASKED, 0) for each in counts), default=0)
                rows[each_row] = Cost(transfers=number)
        return rows if found else {}

    def steps(self) -> Rows:
        """Those of the loops in the rows so far. A queue is walked under its lock."""
        rows = {
            name: self._row(self.cases.steps[name]) for name in _STEPS if name in self.cases.steps
        }
        if step := rows.get("queue_step"):
            rows["queue_step"] = step._replace(exclusive=step.cycles)
        return rows

    # Jobs and interrupts

    def _expiring(self, functions: Pointer) -> Facts:
        own = self._invariants.own_tasks(self._made.local)
        return {Member(own, "Task_t.timer.expire"): functions}

    def of_timers(self) -> Rows:
        if not (wake := self._symbols.get(Symbol.TIMER_WAKE.value)):
            return {}
        call, job = self.cases.call, (self._image.application_start,)
        # Whoever else has the lock of the task's figures is a section of the task set.
        waits = "" if self.cases.is_small else Symbol.LOCK_WAIT.value
        ends = [
            e.steps.get("job")
            for e in call(Symbol.JOB_LOOP.value, Situation(), waits, argument=job)
        ]
        for function in ("sleepFor", "sleepUntil"):
            ends += [each.whole for each in call(function, Situation(), argument=())]

        def timer(never: str, left_out: str = internals.TIMER_SORT) -> Cost:
            situation = Situation(always=self._expiring((wake,)))
            return self._row(self.cases.interrupt(Interrupt.TIMER, situation, never, left_out))

        # One that expires no timer may switch too, but only for an earlier one that did not.
        idle = f"{Symbol.TIMER_WAKE.value}|{internals.SWITCH}"
        return {
            "job": self._row(*ends),
            "release": timer(""),
            "top_release": timer("" if self.cases.is_small else Symbol.TIMER_WALK.value),
            "timer_walk": timer(f"{internals.TIMER_STOP}|{idle}"),
            "timer_sort": timer(f"{internals.TIMER_STOP}|{idle}", left_out=""),
        }

    def _handler(self, cause: Interrupt, awaited: Pointer) -> Cost:
        """One that wakes a task also switches, which that task's release is charged."""
        core = self.cases.of_core
        always = {core(each): NULL for each in ("wake_list", "wake_backlog", "priority_updates")}
        always[core("handle_external")] = (self._symbols.get(internals.EXTERNAL_INTERRUPT, 0),)
        situation = Situation(always=always, at_first={core("awaited_lock"): awaited})
        return self._row(self.cases.interrupt(cause, situation, internals.SWITCH))

    @cached_property
    def _handlers(self) -> dict[Interrupt, Cost]:
        causes = [Interrupt.SOFTWARE] + [Interrupt.DOORBELL] * self.cases.has_shadow_set
        causes += [Interrupt.EXTERNAL] * (internals.EXTERNAL_INTERRUPT in self._symbols)
        return {each: self._handler(each, NULL) for each in causes}

    def of_handlers(self) -> Rows:
        kernels = Interrupt.SOFTWARE if self.cases.has_shadow_set else None  # else it can run one
        return {"handler": most(row for cause, row in self._handlers.items() if cause != kernels)}

    def of_short_calls(self) -> Rows:
        calls = (self.cases.call(e, Situation(), argument=(), from_mask=True) for e in _SHORT_CALLS)
        return {"short_call": self._row(*(each.section for found in calls for each in found))}

    def of_wakes(self) -> Rows:
        situation = Situation(self._made.local, {self.cases.of_core("software_pending"): NULL})
        never = Symbol.PRIORITY_TAKE_UPDATES.value
        return {"ipi": self._row(self.cases.interrupt(Interrupt.SOFTWARE, situation, never))}

    def of_waits(self) -> Rows:
        """For a kernel lock. An interrupt's way to the pause has no bearing on the rest of it."""
        if not (one := self.cases.wait(2, 0b10)):
            return {}
        pauses = (
            self._handler(e, self._made.lock).plus(row, -1) for e, row in self._handlers.items()
        )
        return {
            "spin_iteration": self._row(one),
            "core_step": most([self._row(self.cases.wait(2, 0b110)).plus(self._row(one), -1)]),
            "new_ticket": self._row(self.cases.wait(3, 0b10, False, internals.PREEMPTED_WAIT)),
            "preempted_ticket": self._row(self.cases.wait(3, 0b10, False)),
            "step_aside": most(pauses),
        }

    # The deferred-work task

    def _deferred(
        self, facts: Facts, never: str = "", left_out: str = ""
    ) -> Iterator[Tally | None]:
        """A round, for a task of its core. That may wait for the mutex, if an owner can."""
        made, own = self._made, self._invariants.own_tasks(self._made.local)
        facts = {Member(own, "Task_t.blocked_on"): NULL + made.lock * self._is_nested, **facts}
        may_wait = any(facts[Member(own, "Task_t.blocked_on")] or ())
        for owner in ((), made.caller, made.remote) if may_wait else ((),):
            situation = Situation(made.local, facts, swapped=self._owned_by(owner).swapped)
            yield self.cases.deferred(situation, never, left_out)

    @cached_property
    def _deferred_end(self) -> Cost:
        """The round in which it finds nothing to do, and switches away. A timer of its own priority
        would have had a round to itself."""
        always: Facts = {
            self.cases.of_core("deferred_updates"): NULL,
            self.cases.of_core("level"): (HANDLER_PRIORITY,),
            Member(self._invariants.own_tasks(), "Task_t.timer.priority"): range(HANDLER_PRIORITY),
        }
        return self._row(self.cases.deferred(Situation(always=always), internals.TIMER_STOP))

    def of_updates(self) -> Rows:
        core, local = self.cases.of_core, self._made.local
        always = {core("priority_updates"): NULL + local, core("software_pending"): NULL}
        update, deferring = (
            self.cases.interrupt(
                Interrupt.SOFTWARE, Situation(local, always), f"{Symbol.WAKE_LIST_DRAIN.value}|{e}"
            )
            for e in (internals.UPDATES_A_WAITER, Symbol.PRIORITY_UPDATE.value)
        )
        rows, start = self._rows("update", [update]), self._row(deferring)
        rows |= self._rows("deferred_work", self._deferred({core("deferred_updates"): local}))
        # Unless an owner can wait for a mutex, two updates or more share the task's start and end.
        around = start.plus(self._deferred_end)
        if not self._is_nested:
            around = most([start, Cost(*(-(-each // 2) for each in around))])
        return rows | {"deferred_work": rows["deferred_work"].plus(around)}

    def _deferred_timer(self, name: str, expire: Pointer, facts: Facts, never: str = "") -> Rows:
        """An interrupt that may leave its timer to that task, the task's round, and its end."""
        facts = {**self._expiring(expire), self.cases.of_core("deferred_updates"): NULL, **facts}
        situation = Situation(self._made.local, facts)
        start = self.cases.interrupt(
            Interrupt.TIMER, situation, f"{internals.OPENS_A_MUTEX}|{never}"
        )
        rows = self._rows(name, self._deferred(facts, f"{internals.BLOCK}|{never}"))
        return rows | {name: rows[name].plus(self._row(start)).plus(self._deferred_end)}

    def of_deferred_timers(self) -> Rows:
        """Without the timer's own `expire`."""
        if internals.TIMED_WAIT not in self._symbols:
            return {}
        application = (self._image.application_start,)  # which no case enters
        facts = {**self._expiring(application), self.cases.of_core("deferred_updates"): NULL}
        found = self.cases.deferred(Situation(always=facts), internals.BLOCK)
        return {"deferred_timer": self._row(found).plus(self._deferred_end)}

    def of_timed_locks(self) -> Rows:
        made, image = self._made, self._image
        if not self._invariants.has_timed_locks:
            return {}
        time_out = self.cases.taken_by(self._symbols.get(internals.TIMED_LOCK))
        waits = {
            Member(self._invariants.own_tasks(made.local), "Task_t.blocked_on"): NULL + made.lock
        }
        rows = self._deferred_timer("lock_timeout", time_out, waits) if time_out else {}
        if not (table := self._symbols.get(internals.LOANS)):
            return rows
        expire = self.cases.taken_by(image.read(table, 4))  # of `notice`
        rows |= self._deferred_timer("loan_review", expire, {}, internals.DROPS_A_LENDER)
        rows |= self._deferred_timer("loan_end", expire, {})
        for function in ("mutex_unlock", "releaseResource"):
            list(self._unlocks(function))
        return rows | self._rows("drop", [self.cases.steps.get("drop")])

    # Locks

    def of_spinlocks(self) -> Rows:
        calls = {"spin_lock": "spinlock_lock", "spin_unlock": "spinlock_unlock"}
        found = (
            (name, self.cases.call(e, Situation(), internals.NESTED_SPIN))
            for name, e in calls.items()
        )
        return {name: self._row(each.whole) for name, results in found for each in results}

    def of_mutexes(self, has_resources: bool) -> Rows:
        """Those of resources come with them: the sections under the kernel's locks are the same."""
        calls = [
            ("lock", self._locks("mutex_lock", "mutex_lock_until"), "held"),
            ("unlock", self._unlocks("mutex_unlock"), "handing"),
        ]
        if has_resources:
            quick_put = self.cases.call("releaseResource", self._holding(()), internals.SLOW_UNLOCK)
            calls += [
                ("slow_get", self._locks("getResource", "getResourceUntil"), "held"),
                ("slow_put", self._unlocks("releaseResource"), "handing"),
                ("get", self._quick_gets(), ""),
                ("put", quick_put, ""),
            ]
        rows, sections = Rows(), defaultdict[str, list[Tally | None]](list)
        for name, results, section in calls:
            found = list(results)
            rows |= self._rows(name, (each.whole for each in found), is_call=True)
            sections[section] += (each.section for each in found)
            sections["joined"] += (each.after for each in found if section == "held")
        for name in ("held", "handing"):
            rows |= {
                row: e._replace(exclusive=0) for row, e in self._rows(name, sections[name]).items()
            }
        return rows | self._rows("joined", sections["joined"])

    def _owned_by(self, owner: Pointer) -> Situation:
        """The caller is about to lock."""
        made = self._made
        situation = Situation(
            owner, swapped={Member(made.lock, f"{internals.MUTEX}.owner"): owner or NULL}
        )
        if self._is_nested:
            return situation
        always = {Member(made.caller, "Task_t.lenders"): NULL}
        if not self._invariants.has_timed_locks:  # and so looks no more, once it is the owner
            always[Member(made.caller, "Task_t.inherited_priority")] = NULL
        at_first = {Member(made.caller, "Task_t.resources"): NULL}
        return replace(situation, always=always, at_first=at_first)

    def _locks(self, *functions: str) -> Iterator[Result]:
        lock = Member(self._made.lock, f"{internals.MUTEX}.lock")
        for function in (each for each in functions if each not in self._unused):
            for owner in ((), self._made.local, self._made.remote):
                yield from self.cases.call(function, self._owned_by(owner), section=lock)

    def _quick_gets(self) -> Iterator[Result]:
        """They switch only for an interrupt, which has then been charged that."""
        for function in sorted({"getResource", "getResourceUntil"} - self._unused):
            yield from self.cases.call(
                function, self._owned_by(()), internals.TIMED_LOCK, internals.SWITCH
            )

    def _holding(self, heir: Pointer) -> Situation:
        """The caller is about to unlock. The heir stands for each of its lenders."""
        made, more = self._made, self._is_nested
        always = {
            Member(made.caller, "Task_t.lenders"): NULL + heir,
            Member(heir, "Task_t.next_lender"): NULL + heir * more,
            Member(heir, "Task_t.blocked_on"): made.lock + made.other_locks * more,
            Member(heir, "Task_t.next"): NULL + made.waiters,
        }
        at_first = {} if more else {Member(made.caller, "Task_t.resources"): made.lock}
        return Situation(always=always, at_first=at_first)

    def _unlocks(self, function: str) -> Iterator[Result]:
        lock = Member(self._made.caller, "Task_t.lenders_lock")
        for heir in (self._made.local, self._made.remote):
            yield from self.cases.call(function, self._holding(heir), section=lock)
