"""A debugger of the tests' own, on the simulator's JTAG pins. Harts count from 0."""

import contextlib
import socket
from dataclasses import replace
from unittest.mock import patch

from smartos.debugger import openocd, session
from smartos.run import simulation

IDCODE, DTMCS, DMI, BYPASS = 0x01, 0x10, 0x11, 0x1F
DATA0, DMCONTROL, DMSTATUS, HAWINDOW, ABSTRACTCS, COMMAND = 0x04, 0x10, 0x11, 0x15, 0x16, 0x17
ABSTRACTAUTO, PROGBUF0, PROGBUF1, DMCS2, HALTSUM0 = 0x18, 0x20, 0x21, 0x32, 0x40
HALTREQ, RESUMEREQ, ACKHAVERESET, HASEL, NDMRESET, DMACTIVE = (
    1 << 31,
    1 << 30,
    1 << 28,
    1 << 26,
    2,
    1,
)
WORD, POSTEXEC, TRANSFER, WRITE = 2 << 20, 1 << 18, 1 << 17, 1 << 16
BUSY, NOT_SUPPORTED, EXCEPTION, NOT_HALTED = 1, 2, 3, 4

X, S0, S1, A0 = 0x1000, 0x1008, 0x1009, 0x100A
MSTATUS, MSCRATCH, MEPC, MCAUSE, MCYCLE, MINSTRET = 0x300, 0x340, 0x341, 0x342, 0xB00, 0xB02
TSELECT, TDATA1, TDATA2, DCSR, DPC, TIME, MHARTID = 0x7A0, 0x7A1, 0x7A2, 0x7B0, 0x7B1, 0xC01, 0xF14
STEP, EBREAKM = 1 << 2, 1 << 15
BY_EBREAK, BY_TRIGGER, BY_REQUEST, BY_STEP, BY_GROUP = 1, 2, 3, 4, 6
LOAD, STORE, EXECUTE, ENABLED, BLOCK = 1, 2, 4, 0x6800_1040, 0x80
EBREAK, NOP = 0x00100073, 0x00000013
MOST_POLLS = 2000


class Refused(Exception):
    """The argument is `cmderr`."""


def _cycles(pins, sample=b""):
    """Cycles of TCK, each with TMS and TDI as two bits."""
    return b"".join(b"%d%s%d" % (each, sample, each + 4) for each in pins)


def _bits(value, count, leaves=True):
    return [(value >> bit & 1) + 2 * (leaves and bit == count - 1) for bit in range(count)]


class Debugger:
    def __init__(self, connection, cores, outcome):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._connection, self._replies = connection, connection.makefile("rb")
        self.cores, self.outcome, self.hart = cores, outcome, 0
        self.clock([1, 1, 1, 1, 1, 0])
        self.instruction(DMI)
        self.write(DMCONTROL, DMACTIVE)

    def clock(self, modes):
        self._connection.sendall(_cycles(2 * mode for mode in modes))

    def shift(self, value, bits, leaves=True):
        """From Shift-DR or Shift-IR."""
        self._connection.sendall(_cycles(_bits(value, bits, leaves), b"R"))
        return int(self._replies.read(bits)[::-1], 2)

    def instruction(self, code):
        self.clock([1, 1, 0, 0])
        captured = self.shift(code, 5)
        self.clock([1, 0])
        return captured

    def scan(self, value, bits):
        self.clock([1, 0, 0])
        captured = self.shift(value, bits)
        self.clock([1, 0])
        return captured

    def write(self, address, value):
        self.writes((address, value))

    def writes(self, *pairs, pause=0):
        """In one piece, so the chip sees them a fixed number of clocks apart. A value of None
        shifts in the address alone: bits 6 and 5 of what was read last then give the operation."""
        scans = [
            _bits(address, 7) if value is None else _bits(address << 34 | value << 2 | 2, 41)
            for address, value in pairs
        ]
        pins = [pin for scan in scans for pin in (2, 0, 0, *scan, 2, 0, *[0] * pause)]
        self._connection.sendall(_cycles(pins))

    def resume_and_shift(self, value, bits):
        """In one piece, so the run's first cycles pass while `value` goes through the DMI register.
        Returns what comes out behind that register's own 41 bits."""
        resume = _bits(DMCONTROL << 34 | (RESUMEREQ | DMACTIVE) << 2 | 2, 41)
        start = _cycles((2, 0, 0, *resume, 2, 0, 2, 0, 0))
        self._connection.sendall(start + _cycles(_bits(value, bits + 41, leaves=False), b"R"))
        return int(self._replies.read(bits + 41)[::-1], 2) >> 41

    def read(self, address):
        self.scan(address << 34 | 1, 41)
        reply = self.scan(0, 41)
        assert (reply >> 34, reply & 3) == (address, 0)
        return reply >> 2 & 0xFFFFFFFF

    def control(self, bits=0, hart=None):
        self.hart = self.hart if hart is None else hart
        self.write(DMCONTROL, bits | self.hart << 16 | DMACTIVE)

    def control_all(self, bits):
        self.write(HAWINDOW, (1 << self.cores) - 1)
        self.control(bits | HASEL)

    def await_halt(self, harts=None):
        wanted = 1 << self.hart if harts is None else harts
        assert any(self.read(HALTSUM0) & wanted == wanted for _ in range(MOST_POLLS))

    def halt(self, hart=None):
        self.control(HALTREQ, hart)
        self.await_halt()
        self.control()

    def step(self):
        self.set(DCSR, STEP)
        self.control(RESUMEREQ)
        self.await_halt()
        self.set(DCSR, 0)

    def error(self):
        """Waits for the command, and takes its `cmderr`."""
        for _ in range(MOST_POLLS):
            if not (status := self.read(ABSTRACTCS)) & 1 << 12:
                if status & 0x700:
                    self.write(ABSTRACTCS, 0x700)
                return status >> 8 & 7
        raise AssertionError("the command never ends")

    def command(self, word):
        self.write(COMMAND, word)
        if error := self.error():
            raise Refused(error)

    def get(self, register):
        self.command(WORD | TRANSFER | register)
        return self.read(DATA0)

    def set(self, register, value):
        self.write(DATA0, value)
        self.command(WORD | TRANSFER | WRITE | register)

    def cause(self):
        return self.get(DCSR) >> 6 & 7

    def execute(self, first, second=EBREAK):
        self.write(PROGBUF0, first)
        self.write(PROGBUF1, second)
        self.command(POSTEXEC)

    def load(self, address):
        saved = self.get(S0)
        try:
            self.set(S0, address)
            self.execute(0x00042403)  # lw s0, (s0)
            return self.get(S0)
        finally:
            self.set(S0, saved)

    def store(self, address, value, size=4):
        """Uses s0 and s1."""
        self.set(S0, address)
        self.set(S1, value)
        self.execute(0x00940023 | size // 2 << 12)  # sb, sh or sw s1, (s0)

    def trigger(self, index, kinds, address=0):
        self.set(TSELECT, index)
        self.set(TDATA2, address)
        self.set(TDATA1, ENABLED | kinds if kinds else 0)


@contextlib.contextmanager
def debug_hardware(drive=None):
    """Runs in the `with` have the debug hardware. `drive` gets the JTAG port, with all cores
    halted at reset, and the run ends when it returns."""

    def execute(executable, program, chip, options, streams, scratch):
        command = simulation.command_line(executable, program, chip, options, scratch)
        with session.simulator(command, streams) as (child, port):
            drive(port, program, chip, scratch)
        simulation.check_status(child.returncode)
        return simulation.read_outcome(scratch)

    prepare = simulation.prepare
    with (
        patch.object(simulation, "prepare", lambda chip: prepare(replace(chip, debug=True))),
        patch.object(simulation, "execute", execute if drive else simulation.execute),
    ):
        yield


def debugged(steps):
    """As `debug_hardware`, for `steps(debugger, symbols)`."""

    def drive(port, program, chip, scratch):
        with socket.create_connection((openocd.LOOPBACK, port), timeout=60) as connection:
            steps(Debugger(connection, chip.cores, scratch / "outcome"), program.symbols)

    return debug_hardware(drive)
