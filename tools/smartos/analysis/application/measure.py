"""An application's task set: its tasks from the ELF file, and their times from a simulated run."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from smartos.analysis.application.run import Extra, Run, execute
from smartos.analysis.application.task_set import Builder
from smartos.analysis.application.unmodelled import Checks
from smartos.analysis.binary.call_graph import CallGraph
from smartos.analysis.model import TaskSet
from smartos.build import firmware
from smartos.chip.settings import Chip
from smartos.host import progress
from smartos.host.errors import UserError
from smartos.host.units import MAX_TIME_NS, format_time
from smartos.program import elf
from smartos.program.kernel import Kernel
from smartos.program.state import RoutineKind
from smartos.run import runner
from smartos.run.outcome import RunOptions
from smartos.tracing.recorder import Recorder

BOOT_CYCLES = 200_000
# A run lasts PERIODS of the longest period, cut to LONG_RUN, but not below FEWEST_PERIODS.
PERIODS, FEWEST_PERIODS, LONG_RUN = 10, 2, 100 * 10**6
MORE_PERIODS = (2, 8)  # in the runs that follow one which ended in the longest job so far


@dataclass(frozen=True)
class Measured:
    system: TaskSet
    responses: dict[str, int]  # the worst in the run, by the name in `system`
    notes: list[str]


def built(job: runner.Job) -> elf.Program:
    """The program, if it is one that can be analysed."""
    if job.board != "soc":
        raise UserError(f"it was built for {job.board}, whose times are not the chip's")
    program = job.subject
    if not isinstance(program, elf.Program):
        made = firmware.build(program)
        progress.write(made.warnings)
        program = made.program
    return program


def measure(job: runner.Job, options: RunOptions, console: Path | None, margin: int) -> Measured:
    """`margin` is a percentage to add to each time."""
    program = built(job)
    kernel = Recorder(needs_kernel="the analysis").find_kernel(program)
    if not kernel or not any(each.periodic for each in kernel.declared_tasks):
        lack = "the application has no periodic task: declare its tasks with OS_PERIODIC_TASK"
        return Measured(TaskSet(job.chip, (), unmodelled=(lack,)), {}, [])
    run = long_enough(replace(job, subject=program), kernel, options, console, Extra)
    builder, checks = Builder(run, margin), Checks(run)
    system = builder.build()
    unmodelled = tuple(dict.fromkeys([*checks.find(), *builder.unmodelled]))
    responses = {task.name: run.worst_response(each) for each, task in builder.tasks.items()}
    notes = [*_notes(run), *dict.fromkeys(builder.notes), *checks.notes]
    return Measured(replace(system, unmodelled=unmodelled), responses, notes)


def boot_time(chip: Chip) -> int:
    return BOOT_CYCLES * 10**9 // chip.clock_hz


def long_enough(
    job: runner.Job,
    kernel: Kernel,
    options: RunOptions,
    console: Path | None,
    extra: Callable[[], Extra],
    period: int = 0,
) -> Run:
    """Runs for as long as the options say, or else until it has seen the end of its longest jobs.
    `period` is the longest of the tasks that do not declare theirs."""
    called_by_kernel = {each.entry for each in kernel.declared_tasks}
    called_by_kernel |= {each.entry for each in kernel.routines(*RoutineKind)}
    graph = CallGraph(kernel.program, called_by_kernel)
    if options.time_ns is not None:
        return execute(job, kernel, graph, options, console, extra())
    timings = [each.periodic for each in kernel.declared_tasks if each.periodic]
    longest = max([period, *(each.period for each in timings)]) or LONG_RUN // PERIODS // 5
    span = max(FEWEST_PERIODS * longest, min(PERIODS * longest, LONG_RUN))
    span += max([0, *(each.offset for each in timings)]) + boot_time(job.chip)
    can_repeat = not console or console.is_file()  # a pipe can be read only once
    for more in (0, *MORE_PERIODS):
        time = min(span + more * longest, MAX_TIME_NS)
        run = execute(job, kernel, graph, replace(options, time_ns=time), console, extra())
        if not (run.cut_short and can_repeat and run.result.outcome.reason == "time"):
            break
    return run


def _notes(run: Run) -> list[str]:
    notes = [f"that run lasted {format_time(run.result.outcome.time_ns)}"]
    if run.has_exited:
        notes[0] += ", and the job that exits is not counted"
    if run.observer.has_printed:
        baud = run.chip.baud
        notes.append(f"every byte that a task prints is taken to wait for the UART, at {baud} baud")
    return notes
