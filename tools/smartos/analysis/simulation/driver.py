"""Runs jobs at given times on the simulated chip, through the workload driver, driver.c.

The firmware is built once for a size of task set. A script in its ROM says what each task does."""

import struct
import subprocess
import tempfile
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from smartos.analysis.model import (
    GROUPS,
    MUTEX,
    RESOURCE,
    SHARED_RAM,
    SPINLOCK,
    Accesses,
    Task,
    TaskSet,
    Use,
)
from smartos.analysis.overheads import costs
from smartos.build import firmware
from smartos.build.application import Application
from smartos.chip.arbiters import ATOMIC_CYCLE
from smartos.chip.settings import Chip, make_chip
from smartos.host import external, process
from smartos.host.errors import UserError
from smartos.program import elf
from smartos.run import runner, simulation
from smartos.run.outcome import Outcome, RunOptions, Streams

SOURCE = Path(__file__).with_name("driver.c")
SCRIPT = 0x30000  # the script's address, past the program
EPOCH = 60 * 10**9  # time 0 of a script, long after the boot of even the slowest chip
MOST_SLOTS, MOST_SECTIONS = 96, 1000  # tasks on a core, and sections in a job
LEAST_SLOTS, LEAST_LOCKS = 6, 16
FOREVER = (1 << 64) - 1
PROBE_LOOPS = 64
REARM_CYCLES = 60  # what the timer that stands in for a handler takes to set itself again

_CALLS = {
    SPINLOCK: ("spinlock_lock", "spinlock_unlock"),
    MUTEX: ("mutex_lock", "mutex_unlock"),
    RESOURCE: ("getResource", "releaseResource"),
}
# driver.c's ScriptTask, Job and Step.
_TASK, _JOB, _STEP = struct.Struct("<QII"), struct.Struct("<QQI4x"), struct.Struct("<IIII")


class Layout(NamedTuple):
    """Where a job's sections are."""

    order: tuple[int, ...] = ()  # of its uses, by index
    before: int = 0  # the percentage of its other work that comes before them
    between: int = 0  # and between them; the rest comes after
    brief: bool = False  # it has no other work
    raises: int = 0  # the core whose software interrupt it raises at its end, if any
    gaps: tuple[int, ...] = ()  # in place of the percentages: thousandths, around each section

    def sections(self, task: Task) -> list[Use]:
        order = self.order or range(len(task.uses))
        return [task.uses[index] for index in order for _ in range(task.uses[index].count)]

    def split(self, work: int, sections: int) -> list[int]:
        """The work before each section, and after the last."""
        work *= not self.brief
        gaps = [work * each // 1000 for each in self.gaps[:-1]]
        if sections and not gaps:
            between = work * self.between // 100 // sections
            gaps = [work * self.before // 100, *[between] * (sections - 1)]
        return [*gaps, work - sum(gaps)]


class Job(NamedTuple):
    release: int
    late: int  # how long after that it can run
    layout: Layout

    @property
    def ready(self) -> int:
        return self.release + self.late


Plan = Mapping[str, Sequence[Job]]  # by the task's name, in the order of time


@dataclass(frozen=True)
class Result:
    worst: Mapping[str, int]  # response, for each task that had a job
    jobs: int
    stretched: tuple[str, ...]  # tasks that are shorter than a script can be
    program: elf.Program


@dataclass(frozen=True)
class _Firmware:
    """One build of the firmware, and its times in cycles."""

    simulator: Path
    program: elf.Program
    chip: Chip
    job: int = 0  # one that does nothing
    step: int = 0  # each further step of a job
    iterations: int = 0  # PROBE_LOOPS iterations of the loop that keeps off the bus
    accesses: int = 0  # as many of the loop that makes a transfer

    def run(self, script: bytes, options: RunOptions) -> Outcome:
        if len(script) > self.chip.rom - SCRIPT:
            raise UserError(
                "the worst-case simulation has too many jobs for the chip's ROM: lower --budget"
            )
        segments = (*self.program.segments, elf.Segment(SCRIPT, 0, script, 0))
        program = replace(self.program, segments=segments)
        quiet = Streams(subprocess.DEVNULL, subprocess.DEVNULL)
        with tempfile.TemporaryDirectory(prefix="smartos-") as scratch:
            ended = simulation.execute(
                self.simulator, program, self.chip, options, quiet, Path(scratch)
            )
        ended = replace(ended, memory=ended.memory.over(program.blocks()))
        if ended.reason == "interrupted":
            raise KeyboardInterrupt
        if ended.reason not in ("stuck", "time"):
            raise UserError(
                f"the worst-case simulation failed: {runner.conclude(program, ended, options)[1]}"
            )
        return ended


def _build(chip: Chip, slots: int, locks: int, with_handlers: bool) -> elf.Program:
    macros = "".join(f"SLOT({c},{n})" for c in range(1, chip.cores + 1) for n in range(slots))
    sizes = (f"SLOTS={macros}", f"SCRIPT={SCRIPT}", f"LOCKS={locks}")
    defines = sizes + ("WITH_HANDLERS",) * with_handlers
    shared = replace(chip, placement="shared")  # a job's shared accesses must cross the bus
    application = Application(SOURCE, SOURCE.parent, (SOURCE,), (), defines, shared)
    return firmware.build(application).program


def reference(chip: Chip) -> elf.Program:
    """The firmware that links all that a task-set file can use."""
    external.require(*firmware.TOOLS)
    return _build(_plain(chip), LEAST_SLOTS, LEAST_LOCKS, with_handlers=True)


def _plain(own: Chip) -> Chip:
    """With only the settings that bear on times."""
    chip = make_chip(
        cores=own.cores, arbiter=own.arbiter, memory=own.memory, fpu=own.fpu, portable=own.portable
    )
    return replace(chip, patience=own.patience, clock_hz=own.clock_hz, baud=own.clock_hz // 16)


@cache
def _firmware(chip: Chip, slots: int, locks: int, with_handlers: bool) -> _Firmware:
    external.require(*simulation.TOOLS, *firmware.TOOLS)
    with process.background(lambda: simulation.prepare(chip)) as simulator:
        program = _build(chip, slots, locks, with_handlers)
    driver = _Firmware(simulator.result(), program, chip)
    idle = _TASK.pack(FOREVER, 0, 1) * (slots * chip.cores) + bytes(locks)
    memory = driver.run(idle, RunOptions(time_ns=EPOCH)).memory
    job, iterations, accesses, step = (
        memory.word(program.symbols["timings"] + 4 * n) for n in range(4)
    )
    return replace(
        driver, job=job, step=step - job, iterations=iterations - job, accesses=accesses - job
    )


def _room(needed: int, least: int) -> int:
    """Rounds a size up to one of a few, so that task sets share builds."""
    return max(least, 1 << (needed - 1).bit_length()) if needed <= 64 else needed


def run(
    system: TaskSet, plan: Plan, options: RunOptions | None = None, with_handlers: bool = False
) -> Result:
    per_core = Counter(each.core for each in system.everything)
    if max(per_core.values()) > MOST_SLOTS:
        raise UserError(f"--simulate can put at most {MOST_SLOTS} tasks and interrupts on a core")
    for task in system.everything:
        if sum(each.count for each in task.uses) > MOST_SECTIONS:
            raise UserError(f"task '{task.name}': --simulate runs at most {MOST_SECTIONS} uses")
    chip, slots = _plain(system.chip), _room(max(per_core.values()), LEAST_SLOTS)
    locks = _room(len(system.locks), LEAST_LOCKS)
    driver = _firmware(chip, slots, locks, with_handlers)
    script = _Script(driver, system, slots, locks)
    places = {
        task.name: script.add_task(task, plan.get(task.name, ())) for task in system.everything
    }
    memory = driver.run(bytes(script.data), options or RunOptions()).memory

    exports, worst = driver.program.symbols["exports"], {}
    for task in system.tasks:
        if jobs := plan.get(task.name):
            slot = driver.program.symbols[places[task.name]]
            if memory.word(slot + memory.word(exports + 4)) != len(jobs):
                raise UserError(
                    f"the worst-case simulation ended before the jobs of {task.name} had"
                )
            worst[task.name] = int.from_bytes(memory.read(slot + memory.word(exports), 8), "little")
    count = sum(len(plan.get(each.name, ())) for each in system.tasks)
    return Result(worst, count, tuple(script.stretched), driver.program)


def _atomics(accesses: Accesses | None) -> int:
    """How many of them may be the driver's, which are atomics in shared RAM."""
    if not isinstance(accesses, tuple):
        return accesses or 0
    fitting = (e for e in accesses if e.slave in (SHARED_RAM, *GROUPS) and e.clocks >= ATOMIC_CYCLE)
    return sum(each.number for each in fitting)


class _Script:
    def __init__(self, driver: _Firmware, system: TaskSet, slots: int, locks: int) -> None:
        self.driver, self.system, self.slots = driver, system, slots
        self.symbols = driver.program.symbols
        self.stretched: dict[str, None] = {}
        self._taken: Counter[int] = Counter()
        ceilings = bytes(each.ceiling for each in system.locks).ljust(-(-locks // 8) * 8, b"\0")
        self.data = bytearray(_TASK.pack(FOREVER, 0, 1) * (slots * system.chip.cores) + ceilings)
        exports = self.symbols["exports"]
        size = next(
            int.from_bytes(each.data[exports + 8 - each.address :][:4], "little")
            for each in driver.program.segments
            if 0 <= exports - each.address < len(each.data)
        )
        self._locks = {
            lock.name: (self.symbols["locks"] + index * size, *_CALLS[lock.kind])
            for index, lock in enumerate(system.locks)
        }

    def _add(self, data: bytes) -> int:
        self.data += data
        return SCRIPT + len(self.data) - len(data)

    def add_task(self, task: Task, jobs: Sequence[Job]) -> str:
        """Gives a task the next slot of its core, and returns that slot's symbol."""
        number = self._taken[task.core]
        self._taken[task.core] += 1
        if jobs:
            layouts = dict.fromkeys(each.layout for each in jobs)
            steps = {each: self._add(self._steps(task, each)) for each in layouts}
            starts = [EPOCH + each.ready for each in jobs]
            rows = []
            for job, start, following in zip(jobs, starts, [*starts[1:], 0], strict=True):
                release = start if task.is_handler else EPOCH + job.release
                to_next = max(following - release, 0) if following else FOREVER
                rows.append(_JOB.pack(release, to_next, steps[job.layout]))
            if task.is_handler:
                become = _STEP.pack(1, 0, self.symbols["become_handler"], 0)
                rows.insert(0, _JOB.pack(0, FOREVER, self._add(become + _STEP.pack(1, 0, 0, 0))))
            row = (EPOCH * 3 // 4, 1) if task.is_handler else (starts[0], task.priority)
            place = ((task.core - 1) * self.slots + number) * _TASK.size
            _TASK.pack_into(self.data, place, row[0], self._add(b"".join(rows)), row[1])
        return f"slot_{task.core}_{number}"

    def _cycles(self, ns: int) -> int:
        return ns * self.system.chip.clock_hz // 10**9

    def _stand_in(self, task: Task) -> int:
        """A timer stands in for a handler. These are the cycles by which the kernel's path to a
        timer is longer than the analysis allows for a handler, and so come off its work."""
        table = costs.table(self.system.chip)
        per_core = sum(each.core == task.core for each in self.system.everything)
        timer = table["release"].cycles + REARM_CYCLES + per_core * table["timer_step"].cycles
        return max(timer - table["handler"].cycles - 15 * table["irq_step"].cycles, 0)

    def _steps(self, task: Task, layout: Layout) -> bytes:
        """A job that, alone on the chip, takes its wcet and no more, with the script's own time."""
        driver, uses = self.driver, layout.sections(task)
        inside = [max(self._cycles(each.length) - driver.step, 0) for each in uses]
        own = driver.job + 2 * len(uses) * driver.step
        own += self._stand_in(task) if task.is_handler else 0
        outside = self._cycles(task.wcet) - own - sum(inside)
        if outside < 0:  # nearly all of it is locked, so the sections give way
            inside = [max(each + outside // max(len(inside), 1), 0) for each in inside]
            outside = self._cycles(task.wcet) - own - sum(inside)
        if outside < 0 or any(self._cycles(each.length) < driver.step for each in uses):
            self.stretched[task.name] = None
        *gaps, last = layout.split(max(outside, 0), len(uses))
        whole = max(self._cycles(task.wcet), 1)

        def step(cycles: int, call: str = "", argument: int = 0, use: Use | None = None) -> bytes:
            accesses = _atomics(task.bus_accesses) * cycles // whole
            if use and use.bus_accesses is not None:
                accesses = min(accesses, _atomics(use.bus_accesses))
            accesses = min(accesses, max(cycles - driver.step, 0) * PROBE_LOOPS // driver.accesses)
            cycles += -accesses * driver.accesses // PROBE_LOOPS - 2 * bool(accesses)
            iterations = 1 + max(cycles, 0) * PROBE_LOOPS // driver.iterations
            if max(iterations, accesses) >> 32:
                raise UserError(f"task '{task.name}': its wcet is too long for --simulate")
            return _STEP.pack(iterations, accesses, self.symbols[call] if call else 0, argument)

        steps = []
        for gap, cycles, use in zip(gaps, inside, uses, strict=True):
            address, take, give = self._locks[use.lock]
            steps += [step(gap, take, address), step(cycles, give, address, use)]
        if layout.raises:
            steps.append(step(0, "raiseInterrupt", layout.raises))
        return b"".join([*steps, step(last)])
