"""The rows of `costs` for one program: those that its task set can be charged."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import cache, cached_property, partial

from smartos.analysis.model import CRITICAL, RESOURCE, SLEEPING, SPINLOCK, Lock, Task, TaskSet
from smartos.analysis.overheads import costs
from smartos.analysis.overheads.costs import NESTED, PER_LOCK, most
from smartos.analysis.overheads.operations import Operations, Rows
from smartos.analysis.wcet.executor import Code, Exhausted
from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.kernel_memory import has_far_tasks
from smartos.analysis.wcet.kernel_run import NoBoundError


def for_the_table(image: Image) -> Rows:
    """All that a task-set file can ask for."""
    code = Code(image)
    plain, nested = Operations(code, is_nested=False), Operations(code, is_nested=True)
    rows = plain.of_timers() | plain.of_handlers() | plain.of_short_calls() | plain.of_waits()
    rows |= plain.of_spinlocks() | plain.of_wakes() | _of_sleeping_locks(plain, True)
    rows = {name: row for name, row in rows.items() if not name.endswith(PER_LOCK.format(""))}
    rows |= {NESTED.format(name): row for name, row in _of_sleeping_locks(nested, True).items()}
    return rows | _steps(plain, nested)


def _steps(*operations: Operations) -> Rows:
    found = [each.steps() for each in operations]
    return {name: most(e[name] for e in found if name in e) for each in found for name in each}


def _of_sleeping_locks(operations: Operations, has_resources: bool) -> Rows:
    return (
        operations.of_mutexes(has_resources) | operations.of_updates() | operations.of_timed_locks()
    )


class ProgramCosts:
    """Where the kernel's code cannot be followed, a row is the table's and `failures` says why."""

    def __init__(self, image: Image, calls: Collection[str] | None = None) -> None:
        """`calls` are all of the kernel's that it makes, if those are known."""
        self._image, self._code = image, Code(image)
        self._operations = cache(partial(Operations, self._code, calls=calls))
        self._once = cache(lambda method, *arguments: method(*arguments))
        self.failures: dict[str, None] = {}

    def _guarded(self, rows: Iterator[Rows]) -> Rows:
        found = Rows()
        try:
            for each in rows:
                found |= each
        except (NoBoundError, Exhausted, LookupError) as error:
            self.failures[f"the kernel's code cannot be bounded: {error}"] = None
        return found

    @cached_property
    def of_timeouts(self) -> Rows:
        """Those of timers, and `deferred_timer`."""
        plain = self._operations(False, 0)
        rows = self._guarded(map(self._once, (plain.of_timers, plain.of_deferred_timers)))
        table = costs.table(self._image.chip)
        return {**table, "deferred_timer": table["nested deferred_work"], **rows}

    def with_rows(self, tasks: Iterable[Task], locks: Iterable[Lock]) -> TaskSet:
        return self.charged(TaskSet(self._image.chip, tuple(tasks), locks=tuple(locks)))

    def charged(self, system: TaskSet) -> TaskSet:
        system = replace(system, kernel_costs=self._rows(system))
        return replace(system, unmodelled=(*system.unmodelled, *self.failures))

    def _rows(self, system: TaskSet) -> Rows:
        used = {use.lock for task in system.everything for use in task.uses}
        kinds = {each.kind for each in system.locks if each.name in used} - {CRITICAL}
        sleeping = {each.name for each in system.locks if each.kind in SLEEPING}
        owners = {
            (e.core, e.owner) for e in system.tasks if any(u.lock in sleeping for u in e.uses)
        }
        borrowers = max(Counter(core for core, _ in owners).values(), default=0)
        plain = self._operations(False, 0)
        is_nested = bool(costs.held_at_once(system))
        locking = self._operations(is_nested, borrowers) if sleeping else plain

        def groups() -> Iterator[Rows]:
            wanted = {
                plain.of_short_calls: True,
                plain.of_timers: True,
                plain.of_handlers: bool(system.interrupts),
                plain.of_waits: bool(kinds - {SPINLOCK}) and system.chip.cores > 1,
                plain.of_spinlocks: SPINLOCK in kinds,
                plain.of_wakes: bool(kinds) or any(each.triggered_by for each in system.tasks),
            }
            yield from (self._once(method) for method, is_wanted in wanted.items() if is_wanted)
            if not kinds.isdisjoint(SLEEPING):
                rows = self._once(_of_sleeping_locks, locking, RESOURCE in kinds)
                yield {NESTED.format(e) if is_nested else e: row for e, row in rows.items()}

        rows = self._guarded(groups()) | _steps(plain, locking)
        if system.chip.fpu and system.chip.memory == "local" and has_far_tasks(self._image):
            rows["far_handover"] = costs.FLOAT_HANDOVER_OVER_THE_BUS
        return rows
