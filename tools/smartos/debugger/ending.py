"""The end of a run, as GDB is to see it."""

from dataclasses import dataclass

from smartos.chip import memory_map
from smartos.chip.settings import Chip
from smartos.debugger.openocd import Target
from smartos.debugger.tasks import LiveMemory
from smartos.host.errors import EXIT_TIMEOUT
from smartos.program import elf
from smartos.program.kernel import Kernel
from smartos.program.layout import Record
from smartos.run import runner
from smartos.run.outcome import Outcome, RunOptions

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


def read_outcome(target: Target, program: elf.Program, chip: Chip) -> Outcome | None:
    """How the kernel has ended the run on a board, if it has: only that stops every core."""
    sysctl = memory_map.load().regions["sysctl"]
    offset = next(each.offset for each in sysctl.registers if each.name == "stop")
    stopped = target.read(sysctl.base + offset, 4)
    if not program.board or int.from_bytes(stopped, "little").bit_count() < chip.cores:
        return None
    memory = LiveMemory(target, program, chip)
    kernel = Kernel(program, memory)
    fault = _record(kernel)
    exited = kernel.layouts.enumerator("OsKind_t", fault["kind"]) == "OS_EXIT"
    return Outcome("exit" if exited else "fault", fault["detail"], 0, 0, (), memory)


def _record(kernel: Kernel) -> Record:
    return kernel.layouts.at("OsFault_t", kernel.addresses["os_fault"])


def of(program: elf.Program, outcome: Outcome, options: RunOptions) -> Ending:
    status, message = runner.conclude(program, outcome, options)
    if outcome.reason in ("exit", "tohost") or not status:
        return Ending(status, message)
    if outcome.reason == "fault" and program.board:
        try:
            kernel = Kernel(program, outcome.memory)
            fault = _record(kernel)
            signal = _SIGNALS.get(kernel.layouts.enumerator("OsKind_t", fault["kind"]), SIGABRT)
            registers = tuple(fault.words("registers", 32))
            return Ending(status, message, signal, kernel.core_number(fault["core"]), registers)
        except LookupError:
            pass  # the message says so
    return Ending(status, message, SIGXCPU if status == EXIT_TIMEOUT else SIGABRT)
