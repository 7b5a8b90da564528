"""The report of a fault on a Pico 2, which then serves its RAM: see os/boards/pico2/ending.c."""

import itertools
import time

from smartos.chip import pico2
from smartos.fpga import postmortem
from smartos.fpga.loader import Port
from smartos.host.errors import UserError
from smartos.program import elf

_TRIES = 3


def _read(port: Port, address: int, timeout: float) -> bytes | None:
    """One page, or None if it is damaged or does not come."""
    request = b"R" + address.to_bytes(4, "little")
    heard, end = b"", time.monotonic() + timeout + 20 * postmortem.PAGE / port.baud
    while len(heard) < postmortem.PAGE + 2 and time.monotonic() < end:
        request = request[port.write(request) :] if request else b""
        heard += port.read()
    page, sums = heard[: postmortem.PAGE], heard[postmortem.PAGE :]
    expected = bytes([sum(page) % 256, sum(itertools.accumulate(page)) % 256])
    return page if sums == expected else None


def report(
    port: Port, program: elf.Program, console: bytes, backtrace: bool | None, timeout: float
) -> str:
    """Reading RAM changes nothing on this board, so only `backtrace=False` leaves it out."""

    def fetch(address: int) -> bytes:
        if not 0 <= address - pico2.SRAM < pico2.SRAM_BYTES:
            raise LookupError(f"no memory at {address:#010x}")
        for _ in range(_TRIES):
            if page := _read(port, address, timeout / _TRIES):
                return page
        raise UserError("the board does not send its RAM; is the adapter's TX wired to GP1?")

    if backtrace is False:
        return postmortem.from_console(program, console)
    try:
        return postmortem.from_memory(program, fetch)
    except UserError as error:
        return postmortem.from_console(program, console, str(error))
