"""The report of a fault on a board: from its RAM, or else from the line that the kernel printed."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from smartos.chip.settings import make_chip
from smartos.fpga import loader
from smartos.fpga.identity import Identity
from smartos.host import progress
from smartos.host.errors import UserError
from smartos.program import elf, names
from smartos.program.kernel import Kernel
from smartos.program.memory import Memory
from smartos.program.names import Symbol
from smartos.program.symbols import Symbols
from smartos.run import faults
from smartos.run.outcome import Outcome

_FAULT = re.compile(
    rb"fault: ([a-z ]+?) in task ([^\n]*) on core (\d+) at 0x([0-9a-f]{8}) from 0x([0-9a-f]{8})\n\Z"
)
PAGE = 128  # bytes: about as long on the line as a USB adapter takes to pass on a request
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
            starts = range(address - address % PAGE, address + size, PAGE)
        self.pages.update({each: self.fetch(each) for each in starts if each not in self.pages})
        return b"".join(self.pages[each] for each in starts)[address % PAGE :][:size]


def report(
    port: loader.Port,
    board: Identity,
    program: elf.Program,
    console: bytes,
    backtrace: bool | None,
    timeout: float,
) -> str:
    """The fault's report. A backtrace takes a reset of the chip, so if `backtrace` is None, one is
    made only for a program with no fault hook, whose outputs a reset would undo."""
    has_hook = names.find(program, Symbol.HOOKS_START) != names.find(program, Symbol.HOOKS_END)
    if names.find(program, Symbol.FAULT) is None or backtrace is False:
        why = ""
    elif not board.reads:
        why = "this board's boot loader cannot send its RAM; run `smartos synth` again"
    elif has_hook and not backtrace:
        why = "it takes a reset, which would undo the fault hook's outputs; --backtrace allows it"
    else:
        try:
            return _through_the_loader(port, board, program, timeout)
        except UserError as error:
            why = str(error)
    return from_console(program, console, why)


def from_console(program: elf.Program, console: bytes, why: str = "") -> str:
    """The report without a backtrace, and `why` it has none."""
    lines = [*_console_lines(program, console), *([f"  no backtrace: {why}"] if why else [])]
    return "\n".join(lines) + "\n"


def _through_the_loader(
    port: loader.Port, board: Identity, program: elf.Program, timeout: float
) -> str:
    memories = make_chip(cores=board.cores).resized(board.sizes()).memories()

    def fetch(address: int) -> bytes:
        if not any(0 <= address - base < size for _, base, size in memories):
            raise LookupError(f"no memory at {address:#010x}")
        for _ in range(_TRIES):
            if page := loader.read(port, address, PAGE, timeout):
                return page
            loader.greet(port, timeout)
        raise UserError("the board's RAM keeps arriving damaged")

    loader.greet(port, timeout)
    return from_memory(program, fetch)


def from_memory(program: elf.Program, fetch: Callable[[int], bytes]) -> str:
    """The whole report. `fetch` gives the PAGE bytes of the board's RAM at an address."""
    with progress.Progress("reading the fault from the board's RAM"):
        memory = _Remote(program.blocks(), fetch=fetch)
        outcome, lines = Outcome("fault", 0, 0, 0, (), memory), []
        try:
            for line in faults.report(Kernel(program, memory), outcome):
                lines.append(line)
        except LookupError as error:
            if not lines:
                raise UserError(faults.unreadable(error).strip()) from None
            lines.append(faults.unreadable(error))
    return "\n".join(lines) + "\n"


def _console_lines(program: elf.Program, console: bytes) -> Iterator[str]:
    """A report from the two addresses that the kernel has printed: the pc and the caller's."""
    if not (fault := _FAULT.search(console)):
        yield "fault: the board did not say which"
        return
    kind, name, core, pc, caller = (each.decode(errors="replace") for each in fault.groups())
    # A damaged task's name is missing, or is whatever its pointer led to.
    name = name if name and name.isprintable() and "\ufffd" not in name else "??"
    headline = f"fault: {kind} in task {name} on core {core}"
    if names.find(program, Symbol.APPLICATION_START) is None:
        yield f"{headline} at 0x{pc}"
        return
    symbols = Symbols(program)
    lines = list(symbols.lines(int(pc, 16)))
    # In the application's own code, the link register may be left from a call that has returned.
    if not any(each.in_application for each in lines):
        lines += symbols.lines(max(int(caller, 16) - 1, 0))
    place = next((each for each in lines if each.in_application), lines[0] if lines else "??:0")
    yield f"{headline} at {place}"
    for number, line in enumerate(lines):
        yield f"  #{number} {line.function}" + (f" at {line}" if line.file else "")
