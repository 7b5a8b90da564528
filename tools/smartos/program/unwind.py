"""Walks a stack by the program's call frame information."""

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from elftools.dwarf.callframe import FDE

from smartos.program.memory import Memory
from smartos.program.riscv import PC, RA, SP

DEEPEST = 20_000


@dataclass(frozen=True)
class Frame:
    registers: tuple[int, ...]  # with the pc in place of x0
    is_caller: bool  # its pc is a return address

    @property
    def address(self) -> int:
        """An address within the frame's current instruction: for a caller, within its call."""
        return self.registers[PC] - self.is_caller


class Unwinder:
    def __init__(self, dwarf: Any, memory: Memory) -> None:
        self._memory = memory
        entries = dwarf.CFI_entries() if dwarf.has_CFI() else []
        # The linker leaves the entries of the functions that it dropped, at address 0.
        kept = [each for each in entries if isinstance(each, FDE) and each["initial_location"]]
        self._entries = sorted(kept, key=_start)

    def walk(self, frame: Frame) -> Iterator[Frame]:
        for depth in range(DEEPEST):
            yield frame
            try:
                registers = self._caller(frame, depth == 0)
            except LookupError:
                return
            if not registers or registers[PC] <= 1 or tuple(registers) == frame.registers:
                return
            frame = Frame(tuple(registers), is_caller=True)

    def _caller(self, frame: Frame, is_innermost: bool) -> Sequence[int] | None:
        registers = list(frame.registers)
        entry = self._entry(frame.address)
        if entry is None:
            # Assembly with no frame, or a wild jump: only the link register can tell.
            return [registers[RA], *registers[1:]] if is_innermost else None
        row = [each for each in entry.get_decoded().table if each["pc"] <= frame.address][-1]
        if row["cfa"].reg is None:
            return None
        registers[SP] = base = (frame.registers[row["cfa"].reg] + row["cfa"].offset) % 2**32
        for number, rule in row.items():
            if isinstance(number, int) and number < len(registers):
                if rule.type == "OFFSET":
                    registers[number] = self._memory.word(base + rule.arg)
                elif rule.type == "UNDEFINED" and number == RA:
                    return None
        registers[PC] = registers[entry.cie["return_address_register"]]
        return registers

    def _entry(self, address: int) -> Any:
        index = bisect.bisect_right(self._entries, address, key=_start) - 1
        entry = self._entries[index] if index >= 0 else None
        return entry if entry and address < _start(entry) + entry["address_range"] else None


def _start(entry: Any) -> int:
    return int(entry["initial_location"])
