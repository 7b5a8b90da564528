"""A program's task set, from its code and, where that has no bound, from a run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from smartos.analysis.findings import MEASURED, STATIC, Code, Step
from smartos.analysis.model import ONCE, Chain, Task, TaskSet
from smartos.analysis.overheads.program_costs import ProgramCosts
from smartos.analysis.rta import nesting
from smartos.analysis.static import actors, causes, discovery, late_starts, layers, transfers, waits
from smartos.analysis.static.actors import Actor
from smartos.analysis.static.calls import Calls
from smartos.analysis.static.jobs import RAISE, TIMEOUT, Job, Jobs
from smartos.analysis.static.objects import Key, Objects
from smartos.analysis.static.timeouts import Locker
from smartos.analysis.static.waits import calls_of
from smartos.analysis.wcet.analyser import Analyser
from smartos.analysis.wcet.results import Entry, Segment, Timeout
from smartos.chip import memory_map
from smartos.chip.settings import Chip
from smartos.host.errors import UserError
from smartos.program import elf, timing_facts
from smartos.program.api import Action
from smartos.program.priorities import HIGHEST_PRIORITY
from smartos.program.state import Routine
from smartos.program.timing_facts import Rate, Source

BURN_ROUND = 40  # cycles: what two more rounds of `burnFor` take, which each interrupt can cost it
_CONTROLS = "which controls a task: the analysis does not model that"
_IN_ORDER = "take them in one order everywhere"
_UNNESTED = "unlock the outer one first, make the inner a spinlock, or keep its users on one core"


@dataclass(frozen=True)
class Measurements:
    """What a run adds."""

    segments: Mapping[Actor, Sequence[Segment]]  # in place of those of the actor's routine
    rates: Mapping[Actor, Rate]
    no_bound: Mapping[Actor, str]
    late: Mapping[Actor, int] = field(default_factory=dict)  # see first_times.py


@dataclass(frozen=True)
class Derived:
    system: TaskSet
    code: Mapping[str, Code]
    warnings: Sequence[str]


class Program:
    """Raises LookupError unless the program has the kernel and its debug data."""

    def __init__(self, program: elf.Program, chip: Chip) -> None:
        self.analyser = Analyser(program, chip)
        self.image = image = self.analyser.image
        self.facts = timing_facts.read(image.kernel)
        self._drivers = actors.drivers(image)
        self.actors, self._refusals = discovery.find(self.analyser, self.facts)
        calls = {call.api.name for each in self.actors for call in calls_of(each)}
        is_complete = all(each.routine.is_complete for each in self.actors)
        is_complete = is_complete and not self.analyser.layers.linked  # which make others
        cores = {each.core for each in self.actors}
        slices = {e: layers.slice_ns(self.analyser.layers, self.actors, e) for e in sorted(cores)}
        self._slices = {core: ns for core, ns in slices.items() if ns}
        self._costs = ProgramCosts(image, calls if is_complete else None)

    @property
    def has_sleep_loops(self) -> bool:
        return any(e.timeout is Timeout.EVERY for actor in self.actors for e in calls_of(actor))

    def derive(self, measured: Measurements | None = None) -> Derived:
        measured = measured or Measurements({}, {}, {})
        objects = Objects(self.image, self._drivers, self.analyser.layers)
        for each in self.actors:
            objects.note(calls_of(each), each.is_startup)
        ends = list(self._dma_ends())
        moved = transfers.Transfers(self.image, self.actors, ends)
        calls = Calls(self.analyser, self.actors, objects, moved, self._costs)
        jobs = Jobs(self.image, self.actors, objects, moved, calls, self._slices)
        codes = [self._code(each, jobs, measured) for each in self.actors]
        codes += self._kernel_handlers(codes, jobs, calls, objects)
        chains = tuple(self._chains(codes))
        for code in codes:
            code.in_chain = any(code.actor.name in each.tasks for each in chains)
        found = causes.Causes(codes, jobs, objects)
        running = [each for each in codes if not each.actor.is_startup]
        parts = [
            _delayed(part.task, measured.late.get(each.actor, 0))
            for each in running
            for part in found.parts(each)
        ]
        parts = [*self._with_burns(parts, jobs), *_voids(codes)]
        system = TaskSet(
            self.image.chip,
            tuple(each for each in parts if not each.is_handler),
            tuple(each for each in parts if each.is_handler),
            chains=chains,
            mailboxes=tuple(found.mailboxes()),
            dma=transfers.of_dma(self.image, ends),
        )
        used = {use.lock for each in parts for use in each.uses}
        locks = tuple(each for each in objects.locks.values() if each.name in used)
        outside = [*self._outside(codes, jobs)]
        outside += [f"the ceiling of {each} is unknown" for each in objects.unknown_ceilings]
        if all(each.best_effort for each in parts) and not chains:
            outside.append(
                "the application has no deadline: declare one with OS_PERIODIC_TASK, OS_DEADLINE "
                "or OS_CHAIN"
            )
        system = self._with_lines_of_nesting(replace(system, locks=locks), jobs, objects)
        system = self._costs.charged(replace(system, unmodelled=tuple(dict.fromkeys(outside))))
        system = late_starts.delayed(system, running, jobs, self.analyser.layers)
        own = [each for each in running if each.actor in self.actors]
        known = {each.actor.name: self._describe(each, measured) for each in own}
        return Derived(system, known, list(self._small_stacks(known)))

    def _code(self, actor: Actor, jobs: Jobs, measured: Measurements) -> causes.Code:
        segments = measured.segments.get(actor, actor.routine.segments)
        # A job that can only end the run is not counted.
        going_on = [each for each in segments if each.ends or each.unbounded] or segments
        found = [(each, jobs.of_segment(actor, each)) for each in going_on]
        if why := measured.no_bound.get(actor):
            found[0][1].no_bound.insert(0, why)
        declared = self.facts.rates.get(actor.source) if actor.source else None
        declared = Rate(actor.tick_ns, 1) if actor.tick_ns else declared
        return causes.Code(actor, found, declared or measured.rates.get(actor), bool(declared))

    def _kernel_handlers(
        self, codes: Sequence[causes.Code], jobs: Jobs, calls: Calls, objects: Objects
    ) -> Iterator[causes.Code]:
        """A driver's interrupt goes to the core of a task that waits for it."""
        attached: dict[tuple[Routine, int], None] = {}
        for actor in self.actors:
            found = [each for call in calls_of(actor) for each in objects.drivers_of(call)]
            found += self._drivers.values() if not actor.routine.is_complete else ()
            attached |= {(each, actor.core): None for each in found}
        for driver, core in attached:
            is_alone = sum(each is driver for each, _ in attached) == 1
            name = f"the driver {driver.name}" + f" on core {core}" * (not is_alone)
            actor = Actor(name, Entry(driver.entry, core, True, True), None, driver, is_driver=True)
            rate = self.facts.rates.get(Source(driver.source))
            # Transfers say how many interrupts they cause. Any other use needs a declared rate.
            every = (each for own in self.actors for each in calls_of(own))
            is_known = all(waits.is_transfer(e) for e in every if driver in objects.drivers_of(e))
            is_known = is_known and not rate and all(e.routine.is_complete for e in self.actors)
            yield causes.Code(actor, [(None, jobs.of_driver(actor))], rate, not is_known)
        lockers = self._lockers(codes, objects)
        for task, core, name, load in calls.timeouts.of_locks(lockers, objects):
            yield _interrupt(name, core, Job(load), Key(TIMEOUT, task.address))
        for core, ns in self._slices.items():
            # One interrupt ends a slice, and another starts the next. Each priority can have used
            # nearly all of one before a window begins.
            job = Job(calls.row("release", core).plus(calls.row("timer_walk", core), 2))
            levels = len({each.priority for each in self.actors if each.task and each.core == core})
            yield _interrupt(f"the time slices of core {core}", core, job, None, Rate(ns, 1))
            name, rate = f"the slices under way on core {core}", Rate(ONCE, levels)
            yield _interrupt(name, core, job, None, rate)
        for task in (e for e in self.actors if e.layer or e.creator_core not in (0, e.core)):
            job = Job(calls.row("ipi", task.core))
            yield _interrupt(f"the start of {task.name}", task.core, job, None, Rate(ONCE, 1))

    @staticmethod
    def _lockers(codes: Sequence[causes.Code], objects: Objects) -> Iterator[Locker]:
        for code in (each for each in codes if each.actor.task):
            timed = [each for each in calls_of(code.actor) if waits.can_time_out(each)]
            locks = (key for e in timed if e.api.does is Action.LOCK for key in objects.keys(e))
            keys = [each for key in locks for each in objects.candidates(key)]
            keys += [each for call in timed for each in objects.claims(call)]
            uses = [use for _, job in code.jobs for use in job.uses]
            is_timed = code.whole.signals[Key(TIMEOUT, code.actor.address)]
            yield Locker(code.actor, uses, {objects.lock(each) for each in keys if is_timed})

    def _chains(self, codes: Sequence[causes.Code]) -> Iterator[Chain]:
        names = {each.actor.name: each.actor.name for each in codes if not each.actor.is_startup}
        lines = {line: name for name, line in memory_map.load().irq.items()}
        lines |= {each.line: each.name for each in self.image.chip.peripherals}
        for actor in (each.actor for each in codes if each.actor.handler):
            assert actor.handler
            names.setdefault(f"IRQ_{lines.get(actor.handler.source, '').upper()}", actor.name)
        for name, deadline, members in self.facts.chains:
            if unknown := [each for each in members if each not in names]:
                raise UserError(
                    f"OS_CHAIN({name}, ...): {unknown[0]} is no declared task or handler, and no "
                    "interrupt that one waits for"
                )
            yield Chain(name, tuple(names[each] for each in members), min(deadline, ONCE))

    def _dma_ends(self) -> Iterator[int | None]:
        """The addresses that the engine copies from and to."""
        dma = memory_map.load().regions["dma"]
        for actor in self.actors:
            for call in calls_of(actor):
                yield from call.arguments[:2] if call.api.header == "drv/dma.h" else ()
            places = [each for work in transfers.works(actor) for each in work.places]
            if any(
                e and is_write and 0 <= e.start - dma.base < dma.window for e, is_write in places
            ):
                yield None
            if not actor.routine.is_complete and "dmaCopy" in self.image.program.symbols:
                yield None

    def _with_lines_of_nesting(self, system: TaskSet, jobs: Jobs, objects: Objects) -> TaskSet:
        """`rta` refuses some nested locks, but knows of no line."""

        def explained(old: Task, new: Task) -> Task:
            if old.no_bound or not new.no_bound:
                return new
            sites = (
                each.site
                for actor in self.actors
                for segment in actor.routine.segments
                for each in segment.sections
                for key in objects.candidates(Key(each.kind, each.lock))
                if each.inside
                and new.no_bound.startswith(f"{actor.name} takes {objects.name(key)} ")
            )
            place = "".join(map(jobs.place, islice(sites, 1)))
            advice = _IN_ORDER if new.no_bound.endswith("cycle") else _UNNESTED
            return replace(new, no_bound=f"{new.no_bound}{place}: {advice}")

        refused = nesting.refused(system)
        return replace(refused, tasks=tuple(map(explained, system.tasks, refused.tasks)))

    def _with_burns(self, parts: Sequence[Task], jobs: Jobs) -> Iterator[Task]:
        burning = {e.core for e in self.actors if any(w.burnt for w in transfers.works(e))}
        owners = {core: {each.owner for each in parts if each.core == core} for core in burning}
        for each in parts:
            interrupts = (1 + sum(use.count for use in each.uses)) * (
                len(owners.get(each.core, ())) > 1
            )
            yield replace(each, wcet=each.wcet + interrupts * jobs.ns(BURN_ROUND))

    def _outside(self, codes: Sequence[causes.Code], jobs: Jobs) -> Iterator[str]:
        """What can delay a task of any core in a way that the set has no place for."""
        for name, call, why, advice in self._refusals:
            yield f"{name} calls {call.api.name} {why}{jobs.place(call.site)}: {advice}"
        for why, site, advice in layers.doubts(self.image, self.analyser.layers, self.actors):
            yield why + jobs.place(site) * bool(site) + f": {advice}" * bool(advice)
        for actor in self.actors:
            for call in (each for each in calls_of(actor) if each.api.does is Action.CONTROL):
                why, colon, advice = (
                    call.refusal.partition(": ") if call.refusal else (_CONTROLS, "", "")
                )
                head = f"{actor.name} calls {call.api.name}{',' * why.startswith('which')}"
                yield f"{head} {why}{jobs.place(call.site)}{colon}{advice}"
            timer = memory_map.load().regions["clint"]
            for at, is_write in (e for work in transfers.works(actor) for e in work.places):
                if is_write and at and 0 <= at.start - timer.base < timer.window:
                    yield f"{actor.name} writes the kernel's timer registers"
        if lost := next((each for each in self.actors if not each.routine.is_complete), None):
            for known in self.image.kernel.calls.values():
                alters = known.does in (Action.CONTROL, Action.SET_PRIORITY, Action.SCHEDULE)
                if alters or known.does is Action.CREATE or known.name == "createTimer":
                    yield f"code of {lost.name} that could not be followed may call {known.name}"
        served = {each.source for each in self.actors}
        for code in (each for each in codes if not each.actor.is_startup):
            for core in sorted({each.core for each in self.actors if not each.is_startup}):
                if code.whole.signals[Key(RAISE, core)] and Source.software(core) not in served:
                    yield f"{code.actor.name} interrupts core {core}, which has no handler for that"
        known_names = {each.task.name for each in self.actors if each.task}
        known_names |= {each.handler.name for each in self.actors if each.handler}
        for name in sorted(self.facts.deadlines.keys() - known_names):
            yield f"{name} has a deadline, but is no declared task or handler"

    def _describe(self, code: causes.Code, measured: Measurements) -> Code:
        actor, words = code.actor, self.analyser.stack_words(code.actor.routine)
        basis = MEASURED if actor in measured.segments or actor in measured.rates else STATIC
        hard = [each.job for each in code.parts if not each.task.best_effort or code.in_chain]
        if not hard or actor in measured.segments or any(each.no_bound for each in hard):
            return Code(basis, words)
        path = max(hard, key=lambda each: each.load.cycles).path
        lines = self.analyser.lines(path)
        steps = (Step(line.function, str(line) if line.file else "", n) for line, n in lines)
        return Code(basis, words, tuple(steps))

    def _small_stacks(self, code: Mapping[str, Code]) -> Iterator[str]:
        for actor in self.actors:
            words = actor.task and code[actor.name].stack_words
            if (
                actor.task
                and words
                and actor.task.stack_words > 0
                and words > actor.task.stack_words
            ):
                room = actor.task.stack_words
                yield f"{actor.name} can need {words} words of stack, and has {room}"


def _delayed(task: Task, ns: int) -> Task:
    """If it is the part that runs at fixed times."""
    return task if task.sporadic or task.triggered_by else replace(task, jitter=task.jitter + ns)


def _interrupt(
    name: str, core: int, job: Job, cause: Key | None, rate: Rate | None = None
) -> causes.Code:
    """One of the kernel's own, which any task of the core can meet."""
    row = Routine(name, 0, core, (cause.address if cause else 0) or layers.NO_LINE)
    actor = Actor(name, Entry(0, core, True, True), None, row, is_driver=True)
    return causes.Code(actor, [(None, job)], rate, is_declared=True, stands_for=cause)


def _voids(codes: Sequence[causes.Code]) -> Iterator[Task]:
    """A task that may rise to any priority, or keep its core, stands above all others there."""
    for code in codes:
        if why := code.whole.voids_core:
            actor, name = code.actor, f"{code.actor.name} at any priority"
            yield Task(
                name,
                actor.core,
                HIGHEST_PRIORITY,
                1,
                ONCE,
                ONCE,
                0,
                (),
                best_effort=True,
                no_bound=why,
            )
