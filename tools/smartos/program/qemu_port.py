"""What the kernel's port to QEMU shows of itself. It needs only symbols, not debug data."""

import struct

from smartos.program import elf, names
from smartos.program.memory import Memory
from smartos.program.names import Symbol
from smartos.program.symbols import Symbols

_OUTCOME = struct.Struct("<II")  # whether it has faulted, and the exit code


class QemuPort:
    def __init__(self, program: elf.Program) -> None:
        self._program, symbols = program, Symbols(program)
        self.ram_start = names.address(program, Symbol.CORE, 1)
        self.idle_loop = symbols.extent(names.address(program, Symbol.IDLE_LOOP))

    def outcome(self, memory: Memory) -> tuple[bool, int]:
        """Whether the kernel ended the run with a fault, and its exit code."""
        address = names.address(self._program, Symbol.QEMU_OUTCOME)
        faulted, code = _OUTCOME.unpack(memory.read(address, _OUTCOME.size))
        return bool(faulted), code
