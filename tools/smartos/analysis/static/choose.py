"""Decides how much of an application is measured, and gives its task set."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path

from smartos.analysis.application import measure
from smartos.analysis.application.run import Extra, Run
from smartos.analysis.findings import MEASURED, Code
from smartos.analysis.model import ONCE, TaskSet
from smartos.analysis.overheads.program_costs import ProgramCosts
from smartos.analysis.rta import solver
from smartos.analysis.static import measured
from smartos.analysis.static.derive import Derived, Measurements, Program
from smartos.analysis.static.first_times import FirstTimes
from smartos.analysis.wcet.image import Image
from smartos.host.errors import UserError
from smartos.host.progress import Progress
from smartos.host.units import format_time
from smartos.program import elf, timing_facts
from smartos.program.kernel import Kernel
from smartos.run import runner
from smartos.run.outcome import RunOptions

ALL_MEASURED = (
    "execution times, critical sections and the handlers' rates were measured in one simulated "
    "run. They are not proved worst cases: other inputs can take longer"
)
SOME_MEASURED = (
    "what is measured comes from one simulated run. Those are not proved worst cases: other inputs "
    "can take longer"
)
NO_FIRST_TIME = "slept, so its first time is taken not to have passed: give a longer --time"
LONGER_RUNS = 3  # each four times the last, until every such loop has begun


class Mode(Enum):
    DEFAULT = auto()
    STRICT = auto()
    MEASURED = auto()


@dataclass(frozen=True)
class Request:
    mode: Mode
    options: RunOptions
    console: Path | None  # the UART's input
    margin: int  # a percentage to add to each measured time

    @property
    def asks_for_a_run(self) -> bool:
        return self.options.time_ns is not None or bool(self.options.gpio_input or self.console)


@dataclass(frozen=True)
class Application:
    system: TaskSet
    code: Mapping[str, Code]
    in_run: Mapping[str, int] | None = None  # the worst responses, if it was run
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


def task_set(job: runner.Job, request: Request) -> Application:
    job = replace(job, subject=(built := measure.built(job)))
    declares = timing_facts.has_any(built)
    is_old = _has_the_first_kernel(built)
    if is_old and request.mode is Mode.STRICT:
        raise UserError(
            "a program of release 0.1.0 can only be measured: build it again, or leave out --strict"
        )
    if (request.mode is Mode.MEASURED or is_old) and not declares:
        return _all_measured(job, request)
    try:
        with Progress("reading the code"):
            program = Program(built, job.chip)
            derived = program.derive()
    except LookupError as error:
        if type(error) is not LookupError:
            raise
        raise UserError(f"the analysis cannot follow the tasks: {error}") from None
    lost = [e for e in program.actors if not e.routine.is_complete and (e.deadline or e.handler)]
    if lost and request.mode is Mode.DEFAULT and not declares:
        found = _all_measured(job, request)
        why = next(e.no_bound for e in derived.system.everything if e.owner == lost[0].name)
        return replace(found, notes=[*found.notes, f"{lost[0].name} cannot be followed: {why}"])
    return _with_a_run(job, request, program, derived)


def _has_the_first_kernel(program: elf.Program) -> bool:
    """Its paths and its printing are not those that `wcet` knows, so it is measured as it was."""
    try:
        return Kernel(program).layouts.is_release_1
    except LookupError:
        return False


def _all_measured(job: runner.Job, request: Request) -> Application:
    """The whole task set comes from a run. Only the kernel's costs come from the code."""
    found = measure.measure(job, request.options, request.console, request.margin)
    code = {each.owner: Code(MEASURED) for each in found.system.everything}
    notes = [ALL_MEASURED, *found.notes] if found.notes else []
    system, built = found.system, measure.built(job)
    if system.everything and not _has_the_first_kernel(built):
        system = ProgramCosts(Image(built, job.chip)).charged(system)
    return Application(system, code, found.responses, notes)


def _with_a_run(
    job: runner.Job, request: Request, program: Program, derived: Derived
) -> Application:
    """If that can help. A run also checks the bounds, and shows whether a loop that sleeps until
    fixed times starts from one that has passed, which the code does not."""
    running = [each for each in program.actors if not each.is_startup]
    is_exact = request.mode is Mode.MEASURED
    wanted = [each for each in running if is_exact or measured.needs_times(each)]
    helps = bool(wanted) or any(measured.needs_rate(program, each) for each in running)
    helps = helps and request.mode is not Mode.STRICT and not derived.system.unmodelled
    helps = is_exact or (helps and not solver.analyse(derived.system).meets_deadlines)
    checks = program.has_sleep_loops and not derived.system.unmodelled
    if not (helps or checks or request.asks_for_a_run):
        return Application(derived.system, derived.code, warnings=derived.warnings)

    counts: list[measured.Counts] = []
    first_times = FirstTimes(running * checks)

    def extra() -> Extra:
        counts.append(measured.Counts(program, wanted * helps))
        names = [own.name for each in wanted * helps if (own := each.task or each.handler)]
        return Extra([counts[-1], first_times], counts[-1].points * helps, names)

    periods = [
        e.period for e in derived.system.everything if e.period != ONCE and not e.best_effort
    ]
    options = request.options
    if not helps and options.time_ns is None and not request.asks_for_a_run:
        options = replace(options, time_ns=measure.boot_time(job.chip) + 2 * min(periods or [1]))
    kernel, longest = program.image.kernel, max(periods, default=0)
    run = measure.long_enough(job, kernel, options, request.console, extra, longest)
    for _ in range(LONGER_RUNS * (not request.asks_for_a_run)):
        if first_times.unseen and run.result.outcome.reason == "time":
            options = replace(options, time_ns=4 * run.result.outcome.time_ns)
            run = measure.long_enough(job, kernel, options, request.console, extra, longest)
    notes: list[str] = []
    late = first_times.late(run.recorder.start)
    if late and not helps:
        derived = program.derive(Measurements({}, {}, {}, late))
    if helps:
        found, notes = measured.measurements(
            program, wanted, run, counts[-1], request.margin, is_exact
        )
        derived = program.derive(replace(found, late=late))
        notes = [ALL_MEASURED if is_exact else SOME_MEASURED] * bool(
            found.segments or found.rates
        ) + notes
    notes.append(f"the run lasted {format_time(run.result.outcome.time_ns)}")
    system = derived.system
    if run.result.outcome.reason == "fault":
        fault = f"the run ended with a {run.result.message.splitlines()[0]}"
        system = replace(system, unmodelled=(*system.unmodelled, fault))
    unseen = [f"the run ended before {each.name} {NO_FIRST_TIME}" for each in first_times.unseen]
    warnings = [*derived.warnings, *unseen]
    return Application(system, derived.code, _responses(program, run), notes, warnings)


def _responses(program: Program, run: Run) -> dict[str, int]:
    subjects = {(each.entry, each.actor.core): each for each in (*run.tasks, *run.handlers)}
    created = {(e.name, e.actor.core): e for e in run.tasks if e.entry is None}
    found = {
        e.name: subjects.get((e.entry.address, e.core)) or created.get((e.name, e.core))
        for e in program.actors
        if e.deadline
    }
    return {name: ns for name, each in found.items() if each and (ns := run.worst_response(each))}
