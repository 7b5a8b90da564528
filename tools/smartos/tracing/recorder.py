"""Runs a program on the simulated chip, and follows it while it runs."""

import contextlib
import os
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from io import BufferedIOBase
from pathlib import Path

from smartos.chip.settings import Chip
from smartos.host import outputs, process
from smartos.host.errors import UserError
from smartos.host.units import MAX_TIME_NS
from smartos.program import elf, timing_facts
from smartos.program.kernel import Kernel
from smartos.program.state import FaultKind
from smartos.run import runner, simulation
from smartos.run.outcome import Outcome, RunOptions, Streams
from smartos.tracing import wire
from smartos.tracing.counters import Counters
from smartos.tracing.events import Actor, Event, Listener, Pins
from smartos.tracing.probes import Probes
from smartos.tracing.summary import Summary
from smartos.tracing.tracker import Tracker
from smartos.tracing.wire import CYCLE, KIND, WORDS, Kind, Record, Rule

NS_PER_SECOND = 10**9


@dataclass
class Recorder:
    """Records a run. Pass its `execute` to `runner.run`, in the place of the board's."""

    listeners: Sequence[Listener] = ()
    needs_kernel: str = ""  # the option that needs the kernel, for the error if there is none
    follows_kernel: bool = True
    profile: bool = False
    pins: bool = False
    ignored_outputs: int = 0  # a mask of the peripherals' pins
    points: Sequence[int] = ()  # the addresses of instructions that emit `Reached`
    on_ask: Callable[[], object] = dict  # when a script asks, after all earlier events
    jobs_of: Sequence[str] = ()  # tasks and handlers that emit `Job` though they have no deadline

    summary: Summary = field(default_factory=Summary)
    counters: Counters = field(default_factory=Counters)
    tasks: list[Actor] = field(default_factory=list)
    no_kernel: str = ""  # why there are no tasks, if they were wanted
    start: int = 0  # of the scheduler
    end: int = 0  # when the kernel began to end the run, or else when the run ended
    stopped_by: int = 0  # the signal that has stopped the run

    _probes: Probes | None = None
    _child: subprocess.Popen[bytes] | None = None

    def execute(
        self,
        executable: Path,
        program: elf.Program,
        chip: Chip,
        options: RunOptions,
        streams: Streams,
        scratch: Path,
    ) -> Outcome:
        if not self._probes:
            self.find_kernel(program)
        probes = self._probes
        high, low = divmod(self.ignored_outputs % (1 << 64), 1 << 32)
        rules = [Rule.PROFILE.pack()] * self.profile + [Rule.PINS.pack(low, high)] * self.pins
        rules += map(Rule.POINT.pack, self.points)
        outputs.write(scratch / "rules", b"".join(rules) + (probes.rules if probes else b""))
        tracker = (
            Tracker(probes, -(-NS_PER_SECOND // chip.clock_hz), self._emit) if probes else None
        )
        command = simulation.command_line(executable, program, chip, options, scratch)
        with self._start([*command, "--watch", str(scratch / "rules")], streams) as pipe:
            self._read(pipe, tracker, chip)
        outcome = self._outcome(scratch)
        if tracker:
            tracker.finish(self.end)
            if _is_deadlock(program, outcome):
                tracker.emit_deadlock()
            tracker.locks.read_ceilings(outcome.memory)
            self.tasks, self.start, self.end = tracker.tasks, tracker.start_time, tracker.ended or 0
        return outcome

    def stop(self, number: int, _frame: object = None) -> None:
        """A signal handler that ends the run as `interrupted`, with all of it recorded."""
        if not self.stopped_by:
            self.end_run()
        self.stopped_by = self.stopped_by or number

    def end_run(self) -> None:
        """The simulator runs ahead of its records, so it ends a little after the latest event."""
        if self._child:
            self._child.send_signal(signal.SIGINT)
            timer = threading.Timer(simulation.STOP_SECONDS, self._child.kill)
            timer.daemon = True
            timer.start()

    @contextlib.contextmanager
    def _start(self, command: list[str], streams: Streams) -> Iterator[BufferedIOBase]:
        reading, writing = os.pipe()
        with os.fdopen(reading, "rb") as pipe:
            try:
                child = self._child = subprocess.Popen(
                    [*command, "--events", f"/dev/fd/{writing}"],
                    stdin=streams.stdin,
                    stdout=streams.stdout,
                    pass_fds=[writing],
                    preexec_fn=process.end_with_parent,
                )
            finally:
                os.close(writing)
            try:
                if self.stopped_by:
                    raise KeyboardInterrupt
                yield pipe
            except BaseException:
                child.kill()
                raise
            finally:
                child.wait()

    def _outcome(self, scratch: Path) -> Outcome:
        status = self._child.returncode if self._child else 0
        if status == -signal.SIGPIPE:  # it has finished its files first
            self.stopped_by = signal.SIGPIPE
        elif status and self.stopped_by:
            raise KeyboardInterrupt
        else:
            simulation.check_status(status, scratch)
        return simulation.read_outcome(scratch)

    def find_kernel(self, program: elf.Program) -> Kernel | None:
        """Reads the kernel from the program's ELF file. `execute` does so unless it was done."""
        if not self.follows_kernel or self.no_kernel:
            return None
        try:
            kernel = Kernel(program)
            facts = timing_facts.read(kernel)
            deadlines = dict.fromkeys(self.jobs_of, MAX_TIME_NS) | dict(facts.deadlines)
            self._probes = Probes(kernel, replace(facts, deadlines=deadlines))
            return kernel
        except UserError:
            raise
        except Exception as error:  # the parser lets out errors of many types on a broken file
            plain = type(error) is LookupError
            self.no_kernel = str(error) if plain else f"the debug data is damaged ({error!r})"
        if self.needs_kernel:
            raise UserError(f"{self.needs_kernel} cannot follow the tasks: {self.no_kernel}")
        return None

    def _emit(self, event: Event) -> None:
        self.summary(event)
        for listener in self.listeners:
            listener(event)

    def _read(self, pipe: BufferedIOBase, tracker: Tracker | None, chip: Chip) -> None:
        pins, ask, hz = int(Kind.PINS), int(Kind.ASK), chip.clock_hz
        for record in wire.records(pipe):
            self.end = now = record[CYCLE] * NS_PER_SECOND // hz
            if record[KIND] == ask:
                self.on_ask()
            elif record[KIND] > pins:
                self.counters.add(record)
            elif record[KIND] == pins:
                self._emit(_pins(record, now, hz))
            elif tracker:
                tracker.follow(record, now)


def _is_deadlock(program: elf.Program, outcome: Outcome) -> bool:
    with contextlib.suppress(LookupError):  # the fault's record is damaged
        if outcome.reason == "fault":
            kernel = Kernel(program, outcome.memory.over(program.blocks()))
            return (fault := kernel.fault()) is not None and fault.kind is FaultKind.DEADLOCK
    return False


def _pins(record: Record, now: int, hz: int) -> Pins:
    gpio, uart = record[WORDS : WORDS + 2]
    bit_ns = (uart >> 2) * NS_PER_SECOND / hz
    user = wire.wide(record, 2), wire.wide(record, 4)
    return Pins(now, gpio & 0xFFFF, gpio >> 16, uart & 1, uart >> 1 & 1, bit_ns, *user)


def record(
    job: runner.Job, options: RunOptions, streams: Streams, listeners: Sequence[Listener] = ()
) -> tuple[runner.Result, Recorder]:
    """Builds and runs an application on the simulated chip, and gives all that was seen."""
    recorder = Recorder(listeners, needs_kernel="a recording")
    return runner.run(job, options, streams, execute=recorder.execute), recorder
