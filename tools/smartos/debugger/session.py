"""One run under a debugger: the simulator, OpenOCD, the relay and perhaps GDB."""

import contextlib
import errno
import select
import shlex
import signal
import socket
import subprocess
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from smartos import elf, external, process, progress, runner, simulation
from smartos.debugger import ending, openocd, packets
from smartos.debugger.openocd import LOOPBACK
from smartos.debugger.relay import Relay
from smartos.debugger.tasks import Tasks
from smartos.errors import UserError
from smartos.outcome import Outcome, RunOptions, Streams
from smartos.settings import Chip

GDB_COMMANDS = Path(__file__).with_name("gdb_commands.py")
POLL_SECONDS = 0.05


def listen(port: int) -> socket.socket:
    """On loopback. Port 0 is any free one."""
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        why = "it is in use" if error.errno == errno.EADDRINUSE else "it is not allowed"
        raise UserError(f"cannot listen on port {port}: {why}; choose another, or 0") from None


@dataclass
class Session:
    """With `gdb_arguments`, it starts GDB and ends with it. Otherwise it waits for the user's."""

    listener: socket.socket
    gdb_arguments: Sequence[str] | None = None
    gdb_status: int = 0

    def run(self, job: runner.Job, options: RunOptions) -> runner.Result:
        external.require("openocd", *(() if self.gdb_arguments is None else ("gdb",)))
        streams = Streams(stdin=None if self.gdb_arguments is None else subprocess.DEVNULL)
        job = replace(job, chip=replace(job.chip, debug=True))
        result = runner.run(job, options, streams, progress.write, self._execute)
        # A run that the debugger ends has not failed.
        return replace(result, exit=0) if result.outcome.reason == "interrupted" else result

    def _execute(
        self,
        executable: Path,
        program: elf.Program,
        chip: Chip,
        options: RunOptions,
        streams: Streams,
        scratch: Path,
    ) -> Outcome:
        def ended() -> ending.Ending | None:
            if not (scratch / "outcome").exists():
                return None
            outcome = simulation.read_outcome(scratch)
            outcome = replace(outcome, memory=outcome.memory.over(program.blocks()))
            return ending.of(program, outcome, *runner.conclude(program, outcome, options))

        command = simulation.command_line(executable, program, chip, options, scratch)
        with contextlib.ExitStack() as stack:
            simulator, jtag_port = stack.enter_context(_simulator(command, streams))
            adapter = openocd.simulator_adapter(jtag_port)
            port = stack.enter_context(openocd.started(adapter, chip.cores, scratch))
            gdb = stack.enter_context(self._gdb(program))
            goes_on = True
            while goes_on and (gdb or simulator).poll() is None:
                if select.select([self.listener], [], [], POLL_SECONDS)[0]:
                    goes_on = self._serve(port, program, chip, ended)
                elif not gdb:
                    goes_on = not (scratch / "outcome").exists()
        simulation.check_status(simulator.returncode)
        return simulation.read_outcome(scratch)

    def _serve(
        self, port: int, program: elf.Program, chip: Chip, ended: Callable[[], ending.Ending | None]
    ) -> bool:
        """Serves one GDB. False if it has ended the run."""
        with self.listener.accept()[0] as near:
            # What only looks whether the port is open must not halt the chip.
            with contextlib.suppress(ConnectionError):
                if not near.recv(1, socket.MSG_PEEK):
                    return True
            try:
                with socket.create_connection((LOOPBACK, port)) as far:
                    target = openocd.Target(far, chip.cores)
                    tasks, owned = Tasks(target, program, chip), self.gdb_arguments is not None
                    relay = Relay(packets.Link(near), target, tasks, ended, owned)
                    relay.serve()
                    return not relay.killed
            except (packets.Closed, ConnectionError):
                progress.note("OpenOCD has ended")
                return False

    @contextlib.contextmanager
    def _gdb(self, program: elf.Program) -> Iterator[subprocess.Popen[bytes] | None]:
        target = f"target extended-remote {LOOPBACK}:{self.listener.getsockname()[1]}"
        words = ["-q", str(program.path), "-x", str(GDB_COMMANDS), "-ex", target]
        if self.gdb_arguments is None:
            line = shlex.join([external.TOOLS["gdb"].program, *words])
            progress.note(f"the chip is halted at reset. In another terminal:\n    {line}")
            yield None
            return
        # Ctrl-C is GDB's. A handler, unlike SIG_IGN, is not inherited.
        earlier = signal.signal(signal.SIGINT, lambda *_: None)
        command = [str(external.path("gdb")), *words, *self.gdb_arguments]
        with subprocess.Popen(command, preexec_fn=process.end_with_parent) as child:
            try:
                yield child
                self.gdb_status = child.wait()
            finally:
                child.kill()
                signal.signal(signal.SIGINT, earlier)


@contextlib.contextmanager
def _simulator(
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
