"""The end of a run, as GDB is to see it."""

from dataclasses import dataclass

from smartos import elf
from smartos.errors import EXIT_TIMEOUT
from smartos.faults.kernel import Kernel
from smartos.outcome import Outcome

# GDB's own numbers, which are the same on every host.
SIGINT, SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGSEGV, SIGXCPU = 2, 4, 5, 6, 10, 11, 24
_SIGNALS = {
    "OS_ACCESS_FAULT": SIGSEGV,
    "OS_STACK_OVERFLOW": SIGSEGV,
    "OS_MISALIGNED": SIGBUS,
    "OS_ILLEGAL_INSTRUCTION": SIGILL,
}


@dataclass(frozen=True)
class Ending:
    status: int
    message: str = ""
    signal: int = 0  # 0: the program has exited, and there is nothing to stop for
    core: int = 0  # the one that has faulted
    registers: tuple[int, ...] = ()  # and what they were then, with the pc first


def of(program: elf.Program, outcome: Outcome, status: int, message: str) -> Ending:
    if outcome.reason in ("exit", "tohost") or not status:
        return Ending(status, message)
    if outcome.reason == "fault" and program.board:
        try:
            kernel = Kernel(program, outcome.memory)
            fault = kernel.layouts.at("OsFault_t", kernel.addresses["os_fault"])
            signal = _SIGNALS.get(kernel.layouts.enumerator("OsKind_t", fault["kind"]), SIGABRT)
            registers = tuple(fault.words("registers", 32))
            return Ending(status, message, signal, kernel.core_number(fault["core"]), registers)
        except LookupError:
            pass  # the message says so
    return Ending(status, message, SIGXCPU if status == EXIT_TIMEOUT else SIGABRT)
