"""All that the kernel runs for a program."""

import contextlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.results import Entry, Routine
from smartos.chip import memory_map
from smartos.program import roles
from smartos.program.priorities import HANDLER_PRIORITY
from smartos.program.state import DeclaredTask, RoutineKind
from smartos.program.state import Routine as Callback
from smartos.program.timing_facts import Source, TimingFacts


class Creation(NamedTuple):
    """Of one task, at run time."""

    task: DeclaredTask
    entry: Entry
    creator_core: int  # 0 for start-up code
    layer: str = ""  # that creates it


@dataclass(eq=False)
class Actor:
    """A task, a handler, or with neither `task` nor `handler` start-up code."""

    name: str  # unique, unlike that of its declaration
    entry: Entry
    task: DeclaredTask | None = None
    handler: Callback | None = None
    deadline: int | None = None
    is_driver: bool = False
    creator_core: int = 0  # of the task that creates it, if one does
    layer: str = ""  # that has created it
    tick_ns: int = 0  # of a handler that a layer's tick runs
    inner_waits: frozenset[int] = frozenset()  # the sites of timed waits that end no job
    routine: Routine = field(init=False)  # which a driver's handler lacks

    @property
    def core(self) -> int:
        return self.entry.core

    @property
    def priority(self) -> int:
        return self.task.priority if self.task else HANDLER_PRIORITY

    @property
    def address(self) -> int:
        """What tells it from all others."""
        return self.task.address if self.task else self.entry.address

    @property
    def is_startup(self) -> bool:
        return not self.task and not self.handler

    @property
    def is_periodic(self) -> bool:
        return bool(self.task and self.task.periodic)

    @property
    def source(self) -> Source | None:
        return Source.of(self.handler) if self.handler else None


def find(image: Image, facts: TimingFacts, creations: Sequence[Creation]) -> list[Actor]:
    kernel, found, names = image.kernel, [], Counter[str]()

    def unique(name: str) -> str:
        names[name] += 1
        return name if names[name] == 1 else f"{name} ({names[name]})"

    for task in kernel.declared_tasks:
        deadline = task.periodic.deadline if task.periodic else facts.deadlines.get(task.name)
        entry = Entry(task.entry, task.core, bool(task.periodic))
        found.append(Actor(unique(task.name), entry, task, None, deadline))
    for each in kernel.routines(RoutineKind.HANDLER):
        entry = Entry(each.entry, each.core, True, True)
        found.append(Actor(unique(each.name), entry, None, each, facts.deadlines.get(each.name)))
    known = {each.entry.address for each in found}
    known |= {each.entry for each in kernel.routines(RoutineKind.FAULT_HOOK)}
    for address in sorted(image.table_entries - known):  # constructors among them
        found.append(Actor(unique(image.shown(address)), Entry(address, 1, False, True)))
    for task, entry, core, layer in creations:
        deadline = facts.deadlines.get(task.name)
        found.append(
            Actor(unique(task.name), entry, task, None, deadline, creator_core=core, layer=layer)
        )
    return found


def drivers(image: Image) -> dict[int, Callback]:
    """The drivers' handlers that are linked, by their line, but for those that the application's
    own replace. Each has a row in ROM that is in no table, and names no core and no installer."""
    own = {each.source for each in image.kernel.routines(RoutineKind.HANDLER)}
    return {each.source: each for each in _driver_rows(image) if each.source not in own}


def _driver_rows(image: Image) -> Iterator[Callback]:
    kernel, lines = image.kernel, memory_map.load().irq["lines"]
    hooks = {each.entry for each in kernel.routines(RoutineKind.FAULT_HOOK)}
    functions = (
        e for e in image.pointers.keys() - hooks if e in image.rom and image.is_function(e)
    )
    for place in sorted(place for each in functions if each for place in image.pointers[each]):
        with contextlib.suppress(LookupError):
            row = kernel.record(roles.HANDLER_ROW, place)
            is_bare = not row["core"] and not row["install"] and row["source"] < lines
            if is_bare and row["name"] > kernel.code.stop and row.text("name").isidentifier():
                yield kernel.routine(place)
