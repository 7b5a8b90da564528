"""Joins a board's console to this terminal until the run ends, and gives a fault's source lines."""

import io
import os
import re
import select
import sys
import time
from collections.abc import Iterator
from typing import Any

from elftools.elf.elffile import ELFFile

from smartos import elf, progress
from smartos.errors import EXIT_FAULT
from smartos.faults.symbols import Symbols
from smartos.fpga.loader import Port

# From hw/boards/common/end_reporter.sv, and from the kernel.
_END = re.compile(rb"\xc0\xfe([EF])(.)", re.DOTALL)
_END_BEGUN = re.compile(rb"\xc0(\xfe[EF]?)?\Z")
_FAULT = re.compile(rb"(fault: [^\n]+ on core \d+) at 0x([0-9a-f]{8}) from 0x([0-9a-f]{8})\n\Z")
_HOLD_SECONDS = 1.0  # for the rest of what may be the end
_POLL_SECONDS = 0.05


def follow(port: Port, program: elf.Program, heard: bytes, seconds: float | None) -> int:
    """The exit status of the run, or 0 after `seconds`."""
    start = last = time.monotonic()
    keyboard, typed, shown = [sys.stdin.fileno()], b"", b""
    while True:
        end, begun = _END.search(heard), _END_BEGUN.search(heard)
        held = end or (begun if time.monotonic() - last < _HOLD_SECONDS else None)
        split = held.start() if held else len(heard)
        sys.stdout.buffer.write(heard[:split])
        sys.stdout.buffer.flush()
        shown, heard = (shown + heard[:split])[-4096:], heard[split:]
        if end and end[1] == b"E":
            return end[2][0]
        if end:
            progress.write("".join(f"{line}\n" for line in _describe(program, shown)))
            return EXIT_FAULT
        if seconds is not None and time.monotonic() - start >= seconds:
            return 0

        ready = select.select([port.fileno(), *([] if typed else keyboard)], [], [], _POLL_SECONDS)[
            0
        ]
        if port.fileno() in ready:
            heard, last = heard + port.read(), time.monotonic()
        if keyboard and keyboard[0] in ready:
            typed = os.read(keyboard[0], 4096)
            keyboard = keyboard if typed else []
        typed = typed[port.write(typed) :]


def _describe(program: elf.Program, console: bytes) -> Iterator[str]:
    """As a simulated run reports it, but with only the two addresses that the board has sent."""
    if not (fault := _FAULT.search(console)):
        yield "fault: the board did not say which"
        return
    headline = fault[1].decode(errors="replace")
    parsed: Any = ELFFile(io.BytesIO(program.image))
    if "os_application_start" not in program.symbols:
        yield f"{headline} at 0x{fault[2].decode()}"
        return
    symbols = Symbols(program, parsed)
    lines = list(symbols.lines(int(fault[2], 16)))
    # In the application's own code, the link register may be left from a call that has returned.
    if not any(each.in_application for each in lines):
        lines += symbols.lines(max(int(fault[3], 16) - 1, 0))
    place = next((each for each in lines if each.in_application), lines[0] if lines else "??:0")
    yield f"{headline} at {place}"
    for number, line in enumerate(lines):
        yield f"  #{number} {line.function}" + (f" at {line}" if line.file else "")
