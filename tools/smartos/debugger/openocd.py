"""Starts OpenOCD, and reads and writes the halted chip through it. Cores count from 1."""

import contextlib
import re
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from smartos.chip import memory_map
from smartos.debugger import packets
from smartos.host import external, process
from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from smartos.program.riscv import REGISTERS, Csr

LOOPBACK = "127.0.0.1"
TARGET_FILE = ROOT / "hw/debug/openocd.cfg"
START_SECONDS = 120

# GDB's numbers for registers.
PC = 32
FIRST_FLOAT, FIRST_CSR = 33, 65
TSELECT, TDATA1, TDATA2, DCSR = (
    FIRST_CSR + each for each in (Csr.TSELECT, Csr.TDATA1, Csr.TDATA2, Csr.DCSR)
)
_HALTSUM0 = 0x40  # the debug module's register with a bit for each halted core


def simulator_adapter(port: int) -> list[str]:
    """OpenOCD's arguments for the simulator's JTAG socket."""
    driver = f"adapter driver remote_bitbang; remote_bitbang host {LOOPBACK}"
    return ["-c", f"{driver}; remote_bitbang port {port}"]


@contextlib.contextmanager
def started(
    adapter: Sequence[str],
    cores: int,
    scratch: Path,
    target: Path = TARGET_FILE,
    start: str = "init; poll off",
) -> Iterator[int]:
    """Runs OpenOCD, and gives its port for GDB, which is its only one. For our chip it does not
    poll by itself, since that costs it the square of the number of cores."""
    ports = f"bindto {LOOPBACK}; gdb_port 0; tcl_port disabled; telnet_port disabled"
    command = [str(external.path("openocd")), *adapter, "-c", f"{ports}; set CORES {cores}"]
    log = scratch / "openocd.log"
    with (
        log.open("wb") as file,
        subprocess.Popen(
            [*command, "-f", str(target), "-c", start],
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=file,
            start_new_session=True,
            preexec_fn=process.end_with_parent,
        ) as child,
    ):
        try:
            yield _await_port(child, log)
        finally:
            child.kill()


def _await_port(child: subprocess.Popen[bytes], log: Path) -> int:
    deadline = time.monotonic() + START_SECONDS
    while True:
        ended, text = child.poll() is not None, log.read_text(errors="replace")
        found = re.search(r"Listening on port (\d+) for gdb", text)
        if ended or time.monotonic() > deadline or (found and "Error: " in text):
            raise UserError(f"OpenOCD cannot reach the chip:\n{text.rstrip()}")
        if found:
            return int(found[1])
        time.sleep(0.01)


class Target:
    """A connection to OpenOCD. Raises LookupError for what the chip refuses."""

    def __init__(self, connection: socket.socket, cores: int) -> None:
        self.link = packets.Link(connection)
        self.cores = range(1, cores + 1)
        self.link.write(b"+")
        self.ask(b"QStartNoAckMode")
        self.link.acknowledges = False

    def ask(self, packet: bytes) -> bytes:
        self.link.send(packet)
        while packets.is_output(reply := self.link.receive()):
            pass
        return reply

    def _require(self, packet: bytes) -> bytes:
        reply = self.ask(packet)
        if not reply or re.fullmatch(rb"E..", reply):
            raise LookupError(f"OpenOCD answers {reply.decode()} to {packet.decode()}")
        return reply

    def monitor(self, command: str) -> str:
        """What one of OpenOCD's own commands answers."""
        reply = self._require(b"qRcmd," + command.encode().hex().encode())
        return "" if reply == b"OK" else bytes.fromhex(reply.decode()).decode(errors="replace")

    def all_are_halted(self) -> bool:
        return int(self.monitor(f"riscv dmi_read {_HALTSUM0}"), 0).bit_count() >= len(self.cores)

    def halt(self) -> None:
        """Also lets OpenOCD learn why the cores that halted by themselves did so."""
        self.monitor(
            "targets core1; " + "core1 arp_halt; " * (not self.all_are_halted()) + "core1 arp_poll"
        )

    def select(self, core: int) -> None:
        self._require(b"Hg%x" % core)

    def register(self, core: int, number: int) -> int:
        self.select(core)
        return int.from_bytes(bytes.fromhex(self._require(b"p%x" % number).decode()), "little")

    def registers(self, core: int) -> tuple[int, ...]:
        """A core's registers by number, with the pc in the place of x0."""
        return tuple(self.register(core, number or PC) for number in range(REGISTERS))

    def other_set(self, core: int, number: int) -> int:
        """The same for one register of the set that the core is not using."""
        return self.register(
            core, FIRST_CSR + memory_map.load().csr["other_set"]["number"] + number
        )

    def set_register(self, core: int, number: int, value: int) -> None:
        self.select(core)
        self._require(b"P%x=%s" % (number, packets.word(value)))

    def step(self, core: int) -> None:
        self.monitor(f"targets core{core}; step")

    def write(self, address: int, data: bytes) -> None:
        self._require(b"M%x,%x:%s" % (address, len(data), data.hex().encode()))

    def read(self, address: int, size: int) -> bytes:
        return bytes.fromhex(self._require(b"m%x,%x" % (address, size)).decode())
