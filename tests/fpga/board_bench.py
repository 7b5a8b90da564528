"""Simulated boards on pseudo-terminals, and a cable between one and the host that can go wrong."""

import contextlib
import os
import select
import signal
import subprocess
import termios
import threading
import time
import tty
from dataclasses import dataclass
from pathlib import Path

from smartos.host.paths import ROOT

TIMEOUT = 300  # seconds; only so that a hang ends
# The fastest rate that the boot loader allows keeps the simulated transfers short.
SMALL_BOARD = "cores = 2\nbaud = 2_500_000\n"


def application(folder, source, settings=SMALL_BOARD):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "main.c").write_text(source.read_text() if isinstance(source, Path) else source)
    (folder / "smartos.toml").write_text(settings)
    return folder


@dataclass
class Board:
    process: subprocess.Popen
    port: str
    line: int  # the same, opened

    def press_reset(self):
        self.process.send_signal(signal.SIGUSR1)

    def read_until(self, *endings):
        heard, end = b"", time.monotonic() + TIMEOUT
        while not any(each in heard for each in endings):
            assert time.monotonic() < end, heard
            assert self.process.poll() is None, heard
            if select.select([self.line], [], [], 1)[0]:
                heard += os.read(self.line, 4096)
        return heard


@contextlib.contextmanager
def powered(name, *words):
    command = [ROOT / "smartos", "board", name, *words, "--pty"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            port = process.stdout.readline().strip()
            assert port, "the board did not start"
            with os.fdopen(os.open(port, os.O_RDWR | os.O_NOCTTY)) as line:
                yield Board(process, port, line.fileno())
        finally:
            process.kill()


@contextlib.contextmanager
def cable(board, damage=lambda count, byte: byte, speed=None):
    """A port for the host. The board gets `damage(n, byte)` for the host's nth byte, and with a
    `speed` of termios, only what is sent at that."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    unplugged = threading.Event()

    def carry():
        count = 0
        while not unplugged.is_set():
            ready = select.select([ours, board.line], [], [], 0.05)[0]
            if board.line in ready:
                os.write(ours, os.read(board.line, 4096))
            if ours in ready:
                understood = speed in (None, termios.tcgetattr(theirs)[5])
                for byte in os.read(ours, 4096) * understood:
                    os.write(board.line, damage(count, bytes([byte])))
                    count += 1

    carrier = threading.Thread(target=carry)
    carrier.start()
    try:
        yield os.ttyname(theirs)
    finally:
        unplugged.set()
        carrier.join()
        os.close(ours)
        os.close(theirs)
