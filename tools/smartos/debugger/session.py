"""Debugging from start to end: the simulator or a board, OpenOCD, the relay and perhaps GDB."""

import contextlib
import errno
import select
import shlex
import signal
import socket
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from smartos.chip.settings import Chip
from smartos.debugger import ending, openocd, packets
from smartos.debugger.openocd import LOOPBACK, Target
from smartos.debugger.relay import Relay
from smartos.debugger.tasks import Tasks
from smartos.host import external, outputs, process, progress
from smartos.host.errors import UserError
from smartos.program import elf, thread_locals
from smartos.run import runner, simulation
from smartos.run.outcome import Outcome, RunOptions, Streams

GDB_COMMANDS = Path(__file__).with_name("gdb_commands.py")
POLL_SECONDS = 0.05


def listen(port: int) -> socket.socket:
    """A listening socket on loopback. Port 0 is any free one."""
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        why = "it is in use" if error.errno == errno.EADDRINUSE else "it is not allowed"
        raise UserError(f"cannot listen on port {port}: {why}; choose another, or 0") from None


@dataclass(frozen=True)
class _Subject:
    """What is debugged."""

    program: elf.Program
    chip: Chip
    adapter: Sequence[str]  # OpenOCD's arguments to reach it
    ending: Callable[[Target], ending.Ending | None]  # asked whenever the chip has halted
    is_over: Callable[[], bool]  # whether the run has ended; asked while no GDB is connected
    outlives_gdb: bool  # whether the program runs on when GDB quits


@dataclass
class Session:
    """With `gdb_arguments`, it starts GDB and ends with it. Otherwise it waits for the user's."""

    listener: socket.socket
    gdb_arguments: Sequence[str] | None = None
    gdb_status: int = 0

    def run(self, job: runner.Job, options: RunOptions) -> runner.Result:
        """Debugs a run on the simulator."""
        external.require("openocd", *(() if self.gdb_arguments is None else ("gdb",)))
        streams = Streams(stdin=None if self.gdb_arguments is None else subprocess.DEVNULL)
        job = replace(job, chip=replace(job.chip, debug=True))
        result = runner.run(job, options, streams, progress.write, self._execute)
        # A run that the debugger ends has not failed.
        return replace(result, exit=0) if result.outcome.reason == "interrupted" else result

    def attach(self, program: elf.Program, chip: Chip, adapter: Path) -> None:
        """Debugs a board, through the adapter that an OpenOCD script chooses."""

        def ended(target: Target) -> ending.Ending | None:
            outcome = ending.read_outcome(target, program, chip)
            return ending.of(program, outcome, RunOptions()) if outcome else None

        subject = _Subject(program, chip, ["-f", str(adapter)], ended, lambda: False, True)
        with tempfile.TemporaryDirectory(prefix="smartos-") as scratch:
            self._debug(subject, Path(scratch))

    def _execute(
        self,
        executable: Path,
        program: elf.Program,
        chip: Chip,
        options: RunOptions,
        streams: Streams,
        scratch: Path,
    ) -> Outcome:
        def ended(_target: Target) -> ending.Ending | None:
            if not (scratch / "outcome").exists():
                return None
            outcome = simulation.read_outcome(scratch)
            memory = outcome.memory.over(program.blocks())
            return ending.of(program, replace(outcome, memory=memory), options)

        def is_over() -> bool:
            return child.poll() is not None or (scratch / "outcome").exists()

        command = simulation.command_line(executable, program, chip, options, scratch)
        with simulator(command, streams) as (child, port):
            adapter, alone = openocd.simulator_adapter(port), self.gdb_arguments is None
            self._debug(_Subject(program, chip, adapter, ended, is_over, alone), scratch)
        simulation.check_status(child.returncode, scratch)
        return simulation.read_outcome(scratch)

    def _debug(self, subject: _Subject, scratch: Path) -> None:
        with (
            openocd.started(subject.adapter, subject.chip.cores, scratch) as port,
            self._gdb(file_for_gdb(subject.program, scratch)) as gdb,
        ):
            try:
                is_gone = False
                while gdb.poll() is None if gdb else not (is_gone or subject.is_over()):
                    if select.select([self.listener], [], [], POLL_SECONDS)[0]:
                        is_gone = self._serve(subject, port)
            except (packets.Closed, ConnectionError):
                progress.note("OpenOCD has ended")
            self.listener.close()

    def _serve(self, subject: _Subject, port: int) -> bool:
        """Serves one GDB. True if it has seen the program end, or has killed it."""
        with self.listener.accept()[0] as client:
            if not packets.is_gdb(client):
                return False
            with socket.create_connection((LOOPBACK, port)) as server:
                target = Target(server, subject.chip.cores)
                tasks = Tasks(target, subject.program, subject.chip)
                gdb = packets.Link(client)
                relay = Relay(gdb, target, tasks, subject.ending, subject.outlives_gdb)
                relay.serve()
                return relay.is_gone

    @contextlib.contextmanager
    def _gdb(self, program: Path) -> Iterator[subprocess.Popen[bytes] | None]:
        target = f"target extended-remote {LOOPBACK}:{self.listener.getsockname()[1]}"
        words = ["-q", str(program), "-x", str(GDB_COMMANDS), "-ex", target]
        if self.gdb_arguments is None:
            line = shlex.join([external.TOOLS["gdb"].program, *words])
            progress.note(f"the chip is halted at reset. In another terminal:\n    {line}")
            yield None
            return
        with gdb_process([*words, *self.gdb_arguments]) as child:
            yield child
            self.gdb_status = child.wait()


@contextlib.contextmanager
def gdb_process(words: Sequence[str]) -> Iterator[subprocess.Popen[bytes]]:
    """GDB, with the keyboard."""
    command = [str(external.path("gdb")), *words]
    # Ctrl-C is GDB's. A handler, unlike SIG_IGN, is not inherited.
    earlier = signal.signal(signal.SIGINT, lambda *_: None)
    with subprocess.Popen(command, preexec_fn=process.end_with_parent) as child:
        try:
            yield child
        finally:
            child.terminate()  # and not kill, so that it puts the terminal back
            signal.signal(signal.SIGINT, earlier)


def file_for_gdb(program: elf.Program, scratch: Path) -> Path:
    """A copy of the program in which GDB can find thread-local variables."""
    try:
        image = thread_locals.with_locations(program)
    except Exception:  # the parser lets out errors of many types, and GDB may still read the file
        image = program.image
    (scratch / "gdb").mkdir()
    outputs.write(scratch / "gdb" / program.path.name, image)
    return scratch / "gdb" / program.path.name


@contextlib.contextmanager
def simulator(
    command: Sequence[str], streams: Streams
) -> Iterator[tuple[subprocess.Popen[bytes], int]]:
    """The simulator and its JTAG port. It has a session of its own, out of Ctrl-C's reach."""
    with listen(0) as jtag:
        port = jtag.getsockname()[1]
        child = subprocess.Popen(
            [*command, "--jtag", str(jtag.fileno())],
            stdin=streams.stdin,
            stdout=streams.stdout,
            pass_fds=[jtag.fileno()],
            start_new_session=True,
            preexec_fn=process.end_with_parent,
        )
    with child:
        try:
            yield child, port
        finally:
            simulation.stop(child)
