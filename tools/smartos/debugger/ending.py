"""Turns the end of a run into what GDB is told: an exit, or a signal and the registers."""

from dataclasses import dataclass

from smartos.chip import memory_map
from smartos.chip.settings import Chip
from smartos.debugger.openocd import Target
from smartos.debugger.tasks import LiveMemory
from smartos.host.errors import EXIT_TIMEOUT
from smartos.program import elf
from smartos.program.kernel import Kernel
from smartos.program.state import FaultKind
from smartos.run import runner
from smartos.run.outcome import Outcome, RunOptions

# GDB's own numbers, which are the same on every host.
SIGINT, SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGSEGV, SIGXCPU = 2, 4, 5, 6, 10, 11, 24
_SIGNALS = {
    FaultKind.ACCESS_FAULT: SIGSEGV,
    FaultKind.STACK_OVERFLOW: SIGSEGV,
    FaultKind.MISALIGNED: SIGBUS,
    FaultKind.ILLEGAL_INSTRUCTION: SIGILL,
}


@dataclass(frozen=True)
class Ending:
    status: int
    message: str = ""
    signal: int = 0  # 0: the program has exited, and there is nothing to stop for
    core: int = 0  # the one that has faulted
    registers: tuple[int, ...] = ()  # that core's at the fault, with the pc first


def read_outcome(target: Target, program: elf.Program, chip: Chip) -> Outcome | None:
    """How the run on a board has ended, or None if it has not. The sign of the end is that the
    kernel has stopped every core."""
    sysctl = memory_map.load().regions["sysctl"]
    offset = next(each.offset for each in sysctl.registers if each.name == "stop")
    stopped = target.read(sysctl.base + offset, 4)
    if not program.board or int.from_bytes(stopped, "little").bit_count() < chip.cores:
        return None
    memory = LiveMemory(target, program, chip)
    fault = Kernel(program, memory).fault()
    reason = "exit" if fault and fault.kind is FaultKind.EXIT else "fault"
    return Outcome(reason, fault.detail if fault else 0, 0, 0, (), memory)


def of(program: elf.Program, outcome: Outcome, options: RunOptions) -> Ending:
    status, message = runner.conclude(program, outcome, options)
    if outcome.reason in ("exit", "tohost") or not status:
        return Ending(status, message)
    if outcome.reason == "fault" and program.board:
        try:
            if (fault := Kernel(program, outcome.memory).fault()) and fault.core:
                signal = _SIGNALS.get(fault.kind, SIGABRT)
                return Ending(status, message, signal, fault.core, fault.registers)
        except LookupError:
            pass  # the message already says that the kernel's state cannot be read
    return Ending(status, message, SIGXCPU if status == EXIT_TIMEOUT else SIGABRT)
