"""An application's task set: its tasks from the ELF file, and their times from a simulated run."""

import contextlib
import subprocess
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from smartos.analysis.application.observer import Observer
from smartos.analysis.application.unmodelled import Checks
from smartos.analysis.binary.call_graph import CallGraph
from smartos.analysis.model import (
    HANDLER_PRIORITY,
    KINDS,
    SPINLOCK,
    Lock,
    Task,
    TaskSet,
    Use,
)
from smartos.build import firmware
from smartos.chip import arbiters
from smartos.chip.settings import Chip
from smartos.host import progress
from smartos.host.errors import UserError
from smartos.host.units import MAX_TIME_NS, format_time
from smartos.program import elf
from smartos.program.state import RoutineKind
from smartos.run import runner
from smartos.run.outcome import Outcome, RunOptions, Streams
from smartos.tracing import events
from smartos.tracing.events import Actor
from smartos.tracing.recorder import Recorder

BOOT_CYCLES = 200_000
# A run lasts PERIODS of the longest period, cut to LONG_RUN, but not below FEWEST_PERIODS.
PERIODS, FEWEST_PERIODS, LONG_RUN = 10, 2, 100 * 10**6


@dataclass(frozen=True)
class Measured:
    system: TaskSet
    responses: dict[str, int]  # the worst in the run
    notes: list[str]


def measure(job: runner.Job, options: RunOptions, console: Path | None, margin: int) -> Measured:
    """`margin` is a percentage to add to each time."""
    if job.board != "soc":
        raise UserError(f"it was built for {job.board}, whose times are not the chip's")
    program = job.subject
    if not isinstance(program, elf.Program):
        built = firmware.build(program)
        progress.write(built.warnings)
        program = built.program
    recorder = Recorder(needs_kernel="the analysis")
    kernel = recorder.find_kernel(program)
    timings = [each.periodic for each in kernel.declared_tasks if each.periodic] if kernel else []
    if not kernel or not timings:
        lack = "the application has no periodic task: declare its tasks with OS_PERIODIC_TASK"
        return Measured(TaskSet(job.chip, (), unmodelled=(lack,)), {}, [])
    if options.time_ns is None:
        longest = max(each.period for each in timings)
        span = max(FEWEST_PERIODS * longest, min(PERIODS * longest, LONG_RUN))
        span += max(each.offset for each in timings) + BOOT_CYCLES * 10**9 // job.chip.clock_hz
        options = replace(options, time_ns=min(span, MAX_TIME_NS))
    called_by_kernel = {each.entry for each in kernel.declared_tasks}
    called_by_kernel |= {each.entry for each in kernel.routines(*RoutineKind)}
    graph = CallGraph(program, called_by_kernel)
    observer = Observer(graph, job.chip)
    recorder.listeners, recorder.points = [observer], observer.points
    with contextlib.ExitStack() as stack:
        stdin = stack.enter_context(console.open("rb")) if console else subprocess.DEVNULL
        stack.enter_context(progress.Progress(f"running for {format_time(options.time_ns or 0)}"))
        streams = Streams(stdin, subprocess.DEVNULL)
        result = runner.run(
            replace(job, subject=program), options, streams, execute=recorder.execute
        )
    if result.outcome.reason == "interrupted":
        raise KeyboardInterrupt
    checks = Checks(result, kernel, graph, observer, recorder.tasks)
    return _Reader(job.chip, recorder, observer, result.outcome, margin).read(checks)


class _Reader:
    """Turns the figures of a run into a task set."""

    def __init__(
        self, chip: Chip, recorder: Recorder, observer: Observer, outcome: Outcome, margin: int
    ) -> None:
        self.chip, self.recorder, self.observer, self.margin = chip, recorder, observer, margin
        self.figures = observer.summary.actors
        self.locks: dict[events.Lock, Lock] = {}
        self.notes = [f"that run lasted {format_time(outcome.time_ns)}"]
        if outcome.reason == "exit":
            self.notes[0] += ", and jobs that had not ended at its exit are not counted"
        if observer.has_printed:
            self.notes.append(
                f"every byte that a task prints is taken to wait for the UART, at {chip.baud} baud"
            )
        self._names: Counter[str] = Counter()

    def read(self, checks: Checks) -> Measured:
        tasks = {each: self._task(each) for each in checks.periodic if self.figures[each].jobs}
        timed = [each for each in checks.handlers if self.figures[each].least_interval]
        handlers = tuple(map(self._task, timed))
        locks, longest = tuple(self.locks.values()), self._longest_cycle()
        unmodelled = tuple(dict.fromkeys(checks.find()))
        system = TaskSet(
            self.chip, tuple(tasks.values()), handlers, locks, True, longest, unmodelled
        )
        responses = {task.name: self.figures[actor].worst_response for actor, task in tasks.items()}
        return Measured(system, responses, self.notes + checks.notes)

    def _longest_cycle(self) -> int | None:
        """Where there is more on the bus than the tasks' `bus_accesses`."""
        if self.chip.peripherals:
            longest = arbiters.CYCLE_LIMIT + arbiters.CUT_CLOCKS
            self.notes.append(
                f"a peripheral is taken to hold the bus for up to {longest} clocks: if yours are "
                "quicker, use --write and lower longest_bus_cycle"
            )
            return longest
        dma = any(each.name == "dma" for each in self.recorder.counters.masters)
        if dma or not all(each.periodic for each in self.recorder.tasks):
            return arbiters.longest_cycle(self.chip, dma)
        return None

    def _unique(self, kind: str, name: str) -> str:
        self._names[kind + name] += 1
        return name if self._names[kind + name] == 1 else f"{name} ({self._names[kind + name]})"

    def _padded(self, ns: int) -> int:
        return max(ns - (-ns * self.margin // 100), 1)

    def _lock(self, lock: events.Lock) -> str:
        if lock not in self.locks:
            # To mask interrupts is to take a spinlock that no other core uses.
            kind = lock.kind if lock.kind in KINDS else SPINLOCK
            name = self._unique("lock", lock.name.removeprefix(f"{kind}_") or lock.name)
            self.locks[lock] = Lock(name, kind, lock.ceiling)
        return self.locks[lock].name

    def _task(self, actor: Actor) -> Task:
        seen, timing = self.figures[actor], actor.periodic
        uses = tuple(
            Use(
                self._lock(lock),
                use.most_per_job,
                self._padded(use.worst_execution),
                use.most_transfers,
            )
            for lock, use in seen.uses.items()
            if use.most_per_job
        )
        wcet = self._padded(seen.worst_execution if timing else seen.worst_run)
        wcet = max(wcet, sum(each.count * each.length for each in uses))
        period = min(timing.period, MAX_TIME_NS) if timing else seen.least_interval or 1
        deadline = min(timing.deadline, MAX_TIME_NS) if timing else period
        priority = actor.priority if timing else HANDLER_PRIORITY
        name = self._unique("task", actor.name)
        # Masked interrupts keep out only the tasks of one core.
        pinned = any(each.kind == "critical" for each in seen.uses)
        accesses = seen.most_transfers
        return Task(name, actor.core, priority, wcet, period, deadline, 0, accesses, uses, pinned)
