"""The report of a fault on a board: from its RAM, or else from the line that the kernel printed."""

import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from elftools.elf.elffile import ELFFile

from smartos.chip.settings import make_chip
from smartos.fpga import loader
from smartos.fpga.identity import Identity
from smartos.host import progress
from smartos.host.errors import UserError
from smartos.program import elf
from smartos.program.memory import Memory
from smartos.program.symbols import Symbols
from smartos.run import faults
from smartos.run.outcome import Outcome

_FAULT = re.compile(rb"(fault: [^\n]+ on core \d+) at 0x([0-9a-f]{8}) from 0x([0-9a-f]{8})\n\Z")
_PAGE = 128  # bytes: about as long on the line as a USB adapter takes to pass on a request
_TRIES = 3


@dataclass(frozen=True)
class _Remote(Memory):
    """The blocks, and beneath them a board's RAM, of which only the pages in use are fetched."""

    fetch: Callable[[int], bytes] = field(kw_only=True)
    pages: dict[int, bytes] = field(default_factory=dict)

    def read(self, address: int, size: int) -> bytes:
        try:
            return super().read(address, size)
        except LookupError:
            starts = range(address - address % _PAGE, address + size, _PAGE)
        self.pages.update({each: self.fetch(each) for each in starts if each not in self.pages})
        return b"".join(self.pages[each] for each in starts)[address % _PAGE :][:size]


def report(
    port: loader.Port,
    board: Identity,
    program: elf.Program,
    console: bytes,
    backtrace: bool | None,
    patience: float,
) -> str:
    """A backtrace resets the chip. With None, that is done unless it would undo a fault hook."""
    symbols = program.symbols
    has_hook = symbols.get("os_hooks_start") != symbols.get("os_hooks_end")
    if "os_fault" not in symbols or backtrace is False:
        why = ""
    elif not board.reads:
        why = "this board's boot loader cannot send its RAM; run `smartos synth` again"
    elif has_hook and not backtrace:
        why = "it takes a reset, which would undo the fault hook's outputs; --backtrace allows it"
    else:
        try:
            return _from_memory(port, board, program, patience)
        except UserError as error:
            why = str(error)
    lines = [*_from_console(program, console), *([f"  no backtrace: {why}"] if why else [])]
    return "\n".join(lines) + "\n"


def _from_memory(port: loader.Port, board: Identity, program: elf.Program, patience: float) -> str:
    memories = make_chip(cores=board.cores).resized(board.sizes()).memories()

    def fetch(address: int) -> bytes:
        if not any(0 <= address - base < size for _, base, size in memories):
            raise LookupError(f"no memory at {address:#010x}")
        for _ in range(_TRIES):
            if page := loader.read(port, address, _PAGE, patience):
                return page
            loader.greet(port, patience)
        raise UserError("the board's RAM keeps arriving damaged")

    loader.greet(port, patience)
    with progress.Progress("reading the fault from the board's RAM"):
        memory = _Remote(program.blocks(), fetch=fetch)
        text = faults.describe(program, Outcome("fault", 0, 0, 0, (), memory))
    if text.startswith("fault: unknown"):
        raise UserError(text.splitlines()[-1].strip())
    return text


def _from_console(program: elf.Program, console: bytes) -> Iterator[str]:
    """With only the two addresses that the kernel has printed."""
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
