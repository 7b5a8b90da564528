"""How far each task's execution time could grow, the others staying as they are."""

from dataclasses import replace

from smartos.analysis.model import Analysis, Task, TaskSet
from smartos.analysis.rta.solver import analyse

DIGITS = 3
TRIALS = 14  # about as many as one task needs
MOST_EFFORT = 12_000_000  # unless the user asks for it


def is_quick(analysis: Analysis) -> bool:
    """Whether `growth` is cheap enough to run unasked."""
    system = analysis.system
    cores = 1 if _is_coupled(system) else len({each.core for each in system.tasks}) or 1
    return analysis.effort * TRIALS * len(system.tasks) // cores <= MOST_EFFORT


def _is_coupled(system: TaskSet) -> bool:
    """Whether one core's tasks can change the bounds of another's."""
    return any(each.uses or each.triggered_by for each in system.everything)


def growth(analysis: Analysis) -> dict[str, int | None]:
    """For each task, the most that can be added to its wcet, outside its critical sections, with
    every deadline met, to three digits. Where one is missed now it is negative, or None if that
    task alone cannot mend it."""
    system = replace(analysis.system, unmodelled=())
    missing = {each.task.core for each in analysis.bounds if not each.meets_deadline}
    found: dict[str, int | None] = {}
    for task in system.tasks:
        if _is_coupled(system):
            found[task.name] = _growth(system, task, bool(missing))
        elif missing - {task.core}:
            found[task.name] = None
        else:
            tasks = tuple(each for each in system.tasks if each.core == task.core)
            interrupts = tuple(each for each in system.interrupts if each.core == task.core)
            alone = replace(system, tasks=tasks, interrupts=interrupts)
            found[task.name] = _growth(alone, task, bool(missing))
    return found


def _growth(system: TaskSet, task: Task, is_missed: bool) -> int | None:
    """A binary search over round numbers: `low` meets all deadlines, and `high` does not."""

    def holds(more: int) -> bool:
        grown = replace(task, wcet=task.wcet + more)
        tasks = tuple(grown if each is task else each for each in system.tasks)
        return analyse(replace(system, tasks=tasks), stop_at_miss=True).schedulable

    low, high = 0, min(task.period, task.deadline) - task.wcet + 1
    if is_missed:
        least = max(sum(each.count * each.length for each in task.uses), 1)
        low, high = least - task.wcet, 0
        if not holds(low):
            return None
    while True:
        unit = 10 ** max(len(str(min(abs(low), abs(high)))) - DIGITS, 0)
        middle = max((low + high) // 2 // unit, low // unit + 1) * unit
        if middle >= high:
            return low
        low, high = (middle, high) if holds(middle) else (low, middle)
