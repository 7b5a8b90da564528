"""Joins a board's console to this terminal until the run ends."""

import os
import re
import select
import sys
import time
from dataclasses import dataclass

from smartos.fpga.loader import Port

# What hw/boards/common/end_reporter.sv sends when a run ends: E for an exit or F for a fault, and
# the exit code.
_END = re.compile(rb"\xc0\xfe([EF])(.)", re.DOTALL)
_END_BEGUN = re.compile(rb"\xc0(\xfe[EF]?)?\Z")
_HOLD_SECONDS = 1.0  # how long bytes that may begin that marker are held back
_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Fault:
    console: bytes  # the last output before the fault


def follow(port: Port, heard: bytes, seconds: float | None) -> int | Fault:
    """Passes the console both ways, starting with what was `heard` already. Returns the exit code
    or the fault, or 0 once `seconds` have passed."""
    start = last = time.monotonic()
    keyboard, typed, shown = [sys.stdin.fileno()], b"", b""
    while True:
        end, begun = _END.search(heard), _END_BEGUN.search(heard)
        held = end or (begun if time.monotonic() - last < _HOLD_SECONDS else None)
        split = held.start() if held else len(heard)
        sys.stdout.buffer.write(heard[:split])
        sys.stdout.buffer.flush()
        shown, heard = (shown + heard[:split])[-4096:], heard[split:]
        if end:
            return end[2][0] if end[1] == b"E" else Fault(shown)
        if seconds is not None and time.monotonic() - start >= seconds:
            return 0

        inputs = [port.fileno(), *([] if typed else keyboard)]
        ready = select.select(inputs, [], [], _POLL_SECONDS)[0]
        if port.fileno() in ready:
            heard, last = heard + port.read(), time.monotonic()
        if keyboard and keyboard[0] in ready:
            typed = os.read(keyboard[0], 4096)
            keyboard = keyboard if typed else []
        typed = typed[port.write(typed) :]
