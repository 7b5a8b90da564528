"""Runs the analysis over all of a program's entries, and puts its readings into `results`."""

import gc
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from smartos.analysis.wcet import kernel_words, variables
from smartos.analysis.wcet.call_paths import CallPath
from smartos.analysis.wcet.executor import Code, Executor, Exhausted
from smartos.analysis.wcet.holds import LockSites
from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.kernel_calls import KernelCalls
from smartos.analysis.wcet.kernel_pointers import KernelPointers
from smartos.analysis.wcet.layers.facts import HEADER, Layers
from smartos.analysis.wcet.layers.paths import LayerPath
from smartos.analysis.wcet.memory import Memory
from smartos.analysis.wcet.meters import End
from smartos.analysis.wcet.premises import Premises
from smartos.analysis.wcet.results import (
    Call,
    Cause,
    EndsSegment,
    Entry,
    Routine,
    Section,
    Segment,
    Unbounded,
    Work,
    waits,
)
from smartos.analysis.wcet.sharing import View
from smartos.analysis.wcet.stacks import Stacks
from smartos.analysis.wcet.state import State
from smartos.analysis.wcet.tally import PRINTED, Meter, Opening, Repeated, Start, Tally, plain
from smartos.analysis.wcet.variables import Variables
from smartos.analysis.wcet.world import Runner, World
from smartos.chip.settings import Chip
from smartos.program import elf
from smartos.program.api import Action
from smartos.program.state import RoutineKind
from smartos.program.symbols import Line

EFFORT = 200_000  # the instructions of one entry that are run one by one, before loops are hurried
_LAYERS_FRAME = 64  # bytes, of the function from which a layer calls a task's
_OVERTIME = 2_500_000
_FRAMES = 20_000  # of Python's own: it takes several for each call and loop that is open
# With these linked, the kernel or the library may run a function that it was given as a pointer.
_STARTERS, _CREATORS = {"atexit", "signal", "__cxa_atexit"}, {"createTask", "createTimer"}


class Analyser:
    """Raises LookupError unless the program has the kernel and its debug data."""

    def __init__(self, program: elf.Program, chip: Chip, effort: int = EFFORT) -> None:
        self.image = Image(program, chip)
        self.code, self._effort = Code(self.image), effort
        self._pointers = KernelPointers(self.image)
        self.layers = Layers(self.image)
        self._sites = LockSites(self.image)
        self._stacks = Stacks(self.image, self.code.graphs, self._pointers)
        self._kernel_paths: dict[tuple[object, ...], Segment] = {}
        self.assume(Premises())

    def assume(self, premises: Premises) -> None:
        """For all that is asked from now on."""
        self.premises, self._kernel_paths = premises, {}
        self._fixed = kernel_words.fixed(self.image) | premises.words(self.image)

    def is_off_bank(self, core: int) -> bool:
        """Whether a task of this core has its Task_t or its stack outside the core's bank."""
        return any(
            each.core == core and not each.stack_in_bank for each in self.premises.created or ()
        )

    @cached_property
    def _variables(self) -> Variables:
        return variables.find(self.image)

    def declared(self) -> dict[str, list[Entry]]:
        """The entries of the tasks and handlers that the program declares, by name."""
        found: dict[str, list[Entry]] = {}
        for task in self.image.kernel.declared_tasks:
            found.setdefault(task.name, []).append(
                Entry(task.entry, task.core, bool(task.periodic))
            )
        for handler in self.image.kernel.routines(RoutineKind.HANDLER):
            found.setdefault(handler.name, []).append(
                Entry(handler.entry, handler.core, True, True)
            )
        return found

    def analyse(
        self, entries: Sequence[Entry], ends_segment: EndsSegment = lambda _, call: waits(call)
    ) -> dict[Entry, Routine]:
        """The rest of the application's code is analysed too, for what it writes."""
        runners = [
            e for e in self._runners(entries) if e.entry.address not in self.layers.own_tasks
        ]
        world = World(partial(self._run, ends_segment=ends_segment))
        with _python_tuned():
            world.settle(each for each in runners if each.entry.repeats)  # these are mostly short
            world.settle(runners)
            world.settle(self._callbacks(list(world.runs.values())))
            world.narrow()
        stored = (each for run in world.runs.values() for each in run.memory.writes.stored.values())
        for (address, _), words in (each for found in stored for each in (found or {}).items()):
            for handle in self.layers.made.keys() & (words.choices or ()):
                self.layers.names.setdefault(handle, self.image.symbols.object(address))
        return {e.entry: _routine(run) for e, run in world.runs.items() if e.is_wanted}

    def kernel_path(
        self,
        address: int,
        core: int,
        call: Call | None = None,
        in_handler: bool = False,
        waiters: int | None = None,
        timers: int | None = None,
    ) -> Work | None:
        """The work of a function of the kernel or a driver, as kernel_paths.py limits it. `waiters`
        is the most other tasks in its object's queue, and `timers` the tasks of its core that ever
        set a timer; by default, all that are declared."""
        found = self.kernel_stretch(address, core, call, in_handler, waiters, timers)
        return None if found.unbounded else found.work

    def kernel_stretch(
        self,
        address: int,
        core: int,
        call: Call | None,
        in_handler: bool,
        waiters: int | None,
        timers: int | None = None,
    ) -> Segment:
        """The same, with its longest path or with why it has no bound."""
        passed = call and replace(call, site=0, ns=0)
        key = address, core, in_handler, waiters, timers, passed
        if key not in self._kernel_paths:
            entry = Entry(address, core, True, in_handler, not self.is_off_bank(core))
            is_layers = call and call.api.header.startswith(HEADER)
            path = (partial(LayerPath, self.layers) if is_layers else CallPath)(
                self.code,
                self._pointers,
                entry,
                call,
                (waiters, timers),
                self.premises,
                self._sites,
            )
            run, state = path.start(self._fixed)
            with _python_tuned():
                _complete(run, state)
            self._kernel_paths[key] = _routine(run).segments[0]
        return self._kernel_paths[key]

    def stack_words(self, routine: Routine) -> int | None:
        """Of a task's or a handler's whole stack, as `run --stats` counts them."""
        size = routine.stack_bytes
        if size is not None and not routine.entry.is_handler:
            size += _LAYERS_FRAME * bool(routine.entry.handle)
            size = self._stacks.of_task(size, routine.entry.repeats)
        return None if size is None else -(-size // 4)

    def lines(self, path: Mapping[int, int]) -> list[tuple[Line, int]]:
        """A path's cycles by the application's line or the library's function, the most first."""
        own = [each for each in path if each >= self.image.application_start]
        self.image.symbols.look_up(own)
        cycles: Counter[Line] = Counter()
        for address, count in path.items():
            lines = (
                self.image.symbols.lines(address) if address >= self.image.application_start else []
            )
            elsewhere = Line(self.image.shown(address), "", 0, False)
            cycles[next((each for each in lines if each.in_application), elsewhere)] += count
        return cycles.most_common()

    def _runners(self, entries: Sequence[Entry]) -> Iterator[Runner]:
        tables = self.image.table_entries
        counts, own = Counter(entries), {*(self.premises.created or ())}
        own.update(each for group in self.declared().values() for each in group)
        for each, count in counts.items():
            yield Runner(each, True, count == 1 and (each.address in tables or each in own))
        given = {each[:2] for each in entries}
        declared = [each for group in self.declared().values() for each in group]
        yield from (Runner(each, False, True) for each in declared if each[:2] not in given)
        rest = tables - {each.address for each in (*entries, *declared)}
        hooks = {each.entry for each in self.image.kernel.routines(RoutineKind.FAULT_HOOK)}
        yield from (Runner(Entry(each, 1, False), False, True) for each in sorted(rest - hooks))

    def _callbacks(self, runs: list[Executor]) -> Iterator[Runner]:
        """The functions that the kernel may run by name, or be given at run time."""
        found, linked = self.image.callbacks, self.image.program.symbols
        starters = _STARTERS | (_CREATORS if self.premises.created is None else set())
        reached = {target for each in runs for _, target in each.edges}
        if all(each.is_complete for each in runs) and linked.keys().isdisjoint(starters):
            found -= reached
        by_name = self.image.called_by_kernel - ({linked.get("main")} & reached)
        by_name -= {each.entry.address for each in runs}
        if self.premises.created is not None:  # each of those is an entry, or voids every bound
            calls = (e for run in runs for t in run.meters.readings.values() for e in t.counts)
            found -= {_started(each) for each in calls if isinstance(each, Call)}
        for address in sorted(found | by_name):
            if address >= self.image.application_start:
                yield Runner(Entry(address, 0, True, stack_in_bank=False), False, False)

    def _run(self, runner: Runner, view: View, ends_segment: EndsSegment) -> Executor:
        entry = runner.entry
        memory = Memory(self.image, self._variables, self._fixed, entry, view)
        ends = partial(ends_segment, entry) if runner.is_wanted else None
        effort = self._effort if runner.is_wanted else self._effort // 4
        callees = KernelCalls(self.image, self._stacks, ends, self.premises, self.layers)
        run = Executor(self.code, entry, memory, callees, effort)
        run.peaks = [0] * len(self.premises.ledgers)
        run.overtime = _OVERTIME * runner.is_wanted
        _complete(run, run.first_state())
        return run


def _started(call: Call) -> int | None:
    """The function that it makes a task or a timer run."""
    if call.api.name == "createTimer":
        return call.arguments[7]
    return call.arguments[6] if call.api.does is Action.CREATE else None


def _complete(run: Executor, state: State) -> None:
    try:
        run.run(state)
    except Exhausted as error:
        state, site = run.first_state(), error.args[0]
        run.is_exhausted = True
        why = "the code has too many paths for the analysis"
        run.give_up(state, Unbounded(Cause.OTHER, site, site, why))
        run.meters.record(Start(None), End.NEVER, Tally())
        for key, tally in run.meters.readings.items():
            run.meters.readings[key] = tally.then(state.recent)
    run.meters.record(Start(None), End.EXIT, Tally())  # so that there is a first segment


@contextmanager
def _python_tuned() -> Iterator[None]:
    """States have no cycles, and the collector would spend half the time in finding that out."""
    before, collects = sys.getrecursionlimit(), gc.isenabled()
    gc.disable()
    sys.setrecursionlimit(max(before, _FRAMES))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
        if collects:
            gc.enable()


def _stretch(tally: Tally) -> dict[str, Any]:
    """The fields of a `Stretch`."""
    return {
        "work": tally.work(),
        "calls": {key: count for key, count in tally.counts.items() if isinstance(key, Call)},
        "printed": tally.counts.get(PRINTED, 0),
        "unbounded": tuple(each for each in tally.counts if isinstance(each, Unbounded)),
        "path": tally.profile(),
        "repeated": frozenset(each.call for each in tally.counts if isinstance(each, Repeated)),
    }


def _routine(run: Executor) -> Routine:
    tallies: dict[Meter, Tally] = {}
    exits: dict[Meter, Tally] = {}
    ends: dict[Meter, dict[Call | None, None]] = {}
    for (meter, end), tally in run.meters.readings.items():
        meter, group = plain(meter), exits if end is End.EXIT else tallies
        group[meter] = tally.either(group.get(meter))
        if end not in (End.EXIT, End.NEVER):
            ends.setdefault(meter, {})[end if isinstance(end, Call) else None] = None
    tallies = exits | tallies

    def sections(tally: Tally) -> Iterator[Section]:
        for key, count in tally.counts.items():
            if isinstance(key, Opening):
                yield Section(**_stretch(tallies.get(key, Tally())), **key._asdict(), count=count)

    segments = tuple(
        Segment(
            **_stretch(tally),
            **meter._asdict(),
            ends=tuple(ends.get(meter, ())),
            sections=tuple(sections(tally)),
        )
        for meter, tally in tallies.items()
        if isinstance(meter, Start)
    )
    segments = tuple(sorted(segments, key=lambda each: each.after is not None))
    stack = None if run.lowest is None else -run.lowest
    facts = run.is_complete, run.rounds, frozenset(run.edges), run.memory.stack_escapes
    return Routine(run.entry, segments, stack, *facts, tuple(run.peaks))
