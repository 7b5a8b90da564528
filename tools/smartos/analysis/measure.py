"""An application's task set: its tasks from the ELF file, and their times from a simulated run."""

import contextlib
import subprocess
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from smartos import arbiters, elf, firmware, memory_map, progress, runner
from smartos.analysis.calls import CallGraph
from smartos.analysis.model import (
    HANDLER_PRIORITY,
    KINDS,
    MUTEX,
    SPINLOCK,
    Lock,
    Task,
    TaskSet,
    Use,
)
from smartos.errors import UserError
from smartos.outcome import RunOptions, Streams
from smartos.tracing import events
from smartos.tracing.events import Actor
from smartos.tracing.landmarks import Landmarks
from smartos.tracing.recorder import Recorder
from smartos.units import MAX_TIME_NS, format_time

BOOT_CYCLES = 200_000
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
    landmarks = recorder.find_kernel(program)
    timings = [each.periodic for each in landmarks.tasks if each.periodic] if landmarks else []
    if not landmarks or not timings:
        lack = "the application has no periodic task: declare its tasks with OS_PERIODIC_TASK"
        return Measured(TaskSet(job.chip, (), unmodelled=(lack,)), {}, [])
    if options.time_ns is None:
        longest = max(each.period for each in timings)
        span = max(FEWEST_PERIODS * longest, min(PERIODS * longest, LONG_RUN))
        span += max(each.offset for each in timings) + BOOT_CYCLES * 10**9 // job.chip.clock_hz
        options = replace(options, time_ns=min(span, MAX_TIME_NS))
    with contextlib.ExitStack() as stack:
        stdin = stack.enter_context(console.open("rb")) if console else subprocess.DEVNULL
        stack.enter_context(progress.Progress(f"running for {format_time(options.time_ns or 0)}"))
        streams = Streams(stdin, subprocess.DEVNULL)
        result = runner.run(
            replace(job, subject=program), options, streams, execute=recorder.execute
        )
    if result.outcome.reason == "interrupted":
        raise KeyboardInterrupt
    return _Reader(job, landmarks, recorder, result, margin).read()


class _Reader:
    def __init__(
        self,
        job: runner.Job,
        landmarks: Landmarks,
        recorder: Recorder,
        result: runner.Result,
        margin: int,
    ) -> None:
        self.chip, self.landmarks, self.result, self.margin = job.chip, landmarks, result, margin
        self.figures, self.summary = recorder.summary.actors, recorder.summary
        self.periodic = [each for each in recorder.tasks if each.periodic]
        self.others = [each for each in recorder.tasks if not each.periodic]
        self.handlers = [each for each in self.figures if each.kind == "handler"]
        self.locks: dict[events.Lock, Lock] = {}
        self.notes = [f"that run lasted {format_time(result.outcome.time_ns)}"]
        if result.outcome.reason == "exit":
            self.notes[0] += ", and jobs that had not ended at its exit are not counted"
        self._names: Counter[str] = Counter()

    def read(self) -> Measured:
        tasks = {each: self._task(each) for each in self.periodic if self.figures[each].jobs}
        handlers = [self._task(each) for each in self.handlers if self.figures[each].least_interval]
        unmodelled = tuple(dict.fromkeys(self._unmodelled()))
        longest = arbiters.ATOMIC_CYCLE if self.others else None
        if self.chip.peripherals:
            longest = arbiters.CYCLE_LIMIT + arbiters.CUT_CLOCKS
            self.notes.append(
                f"a peripheral is taken to hold the bus for up to {longest} clocks: if yours are "
                "quicker, use --write and lower longest_bus_cycle"
            )
        locks = tuple(self.locks.values())
        system = TaskSet(
            self.chip, tuple(tasks.values()), tuple(handlers), locks, True, longest, unmodelled
        )
        responses = {task.name: self.figures[actor].worst_response for actor, task in tasks.items()}
        return Measured(system, responses, self.notes)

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
        return Task(
            name, actor.core, priority, wcet, period, deadline, 0, seen.most_transfers, uses
        )

    def _unmodelled(self) -> Iterator[str]:
        if self.result.outcome.reason == "fault":
            yield f"the run ended with a {self.result.message.splitlines()[0]}"
        for actor in self.periodic:
            yield from self._about_periodic(actor)
        for actor in self.others:
            yield from self._about_background(actor)
        for actor in (*self.periodic, *self.handlers):
            yield from self._about_nesting(actor)
        yield from self._about_code()

    def _about_periodic(self, actor: Actor) -> Iterator[str]:
        seen = self.figures[actor]
        for kind, target in sorted(seen.waits):
            if kind not in (*KINDS, "release"):
                yield f"{actor.name} has a wait of the kind {kind}" + f", on {target}" * bool(
                    target
                )
        if len(seen.priorities) > 1:
            yield f"{actor.name} changes its priority"
        late = (
            seen.deadline_misses
            and actor.periodic
            and seen.worst_response <= actor.periodic.deadline
        )
        if not seen.jobs:
            yield f"no job of {actor.name} ended in the run, so its time is unknown: see --time"
        elif late and self.result.outcome.reason != "exit":
            yield f"a job of {actor.name} was still running past its deadline when the run ended"
        elif self.result.outcome.reason != "exit":
            for lock, use in seen.uses.items():
                if not use.most_per_job:
                    yield f"{actor.name} took {lock.name} only in a job that did not end"

    def _about_background(self, actor: Actor) -> Iterator[str]:
        """A task with no period does no harm if it only computes, below all that have one."""
        seen, head = self.figures[actor], f"{actor.name} is not periodic, and"
        highest = max([actor.priority, *seen.priorities])
        below = [e.name for e in self.periodic if e.core == actor.core and e.priority <= highest]
        if below:
            yield f"{head} nothing limits how long it keeps {below[0]} from core {actor.core}"
        elif seen.uses:
            yield f"{head} nothing limits how often it takes {next(iter(seen.uses)).name}"
        elif seen.waits:
            yield f"{head} has a wait of the kind {min(seen.waits)[0]}"
        else:
            self.notes.append(f"{actor.name} is not periodic, and has no deadline or bound")

    def _about_nesting(self, actor: Actor) -> Iterator[str]:
        """An inner lock does no harm if nobody can ever wait for it."""
        for lock, use in self.figures[actor].uses.items():
            users = [e for e in (*self.periodic, *self.handlers) if lock in self.figures[e].uses]
            masks = lock.kind in (SPINLOCK, "critical") and len({e.core for e in users}) == 1
            if use.inside and not masks and not (lock.kind == MUTEX and len(users) == 1):
                outer = min(each.name for each in use.inside)
                yield f"{actor.name} takes {lock.name} while it holds {outer}: locks may not nest"

    def _about_code(self) -> Iterator[str]:
        """What the ELF file has, whether or not the run came to it."""
        program, layouts = self.result.program, self.landmarks.layouts
        graph, symbols = CallGraph(program), program.symbols
        entries = [(each.name, each.entry) for each in self.landmarks.tasks]
        rows = symbols["os_handlers_start"], symbols["os_handlers_end"], layouts.size("OsRoutine_t")
        declared = [layouts.at("OsRoutine_t", each) for each in range(*rows)]
        entries += [(each.text("name"), each["run"]) for each in declared]
        for name, entry in entries:
            yield from (f"{name} calls {each}" for each in graph.unmodelled(entry))
        timed = {each.name for each in self.handlers if self.figures[each].least_interval}
        for name in [*(each.text("name") for each in declared), *(e.name for e in self.handlers)]:
            if name not in timed:
                yield f"the handler {name} did not run twice, so its rate is unknown"
        ipc = memory_map.load().regions["ipc_ram"]
        taken = {each.name for each in self.summary.locks}
        for name, address in symbols.items():
            is_lock = name.startswith(tuple(f"{kind}_" for kind in KINDS)) and "_os_" not in name
            if is_lock and 0 <= address - ipc.base < ipc.window and name not in taken:
                yield f"{name} was never taken in the run, so its sections are unknown: see --time"
