"""A program as the analysis reads it: instructions, functions, constants and where memory lies."""

import re
from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

from smartos.analysis.wcet.ranges import MASK, Range
from smartos.analysis.wcet.results import MEMORY, UNKNOWN
from smartos.chip import memory_map
from smartos.chip.settings import Chip
from smartos.program import decoder, elf, names, roles
from smartos.program.decoder import Instruction
from smartos.program.kernel import Kernel
from smartos.program.names import Symbol

_ALLOCATED, _EXECUTABLE = 0x2, 0x4  # in sh_flags
_MEMORY_END = memory_map.load().regions["boot"].base
_LONGEST_TEXT = 100
# Code with a symbol of its own, which is still part of the function that jumps to it.
_PART = re.compile(r"__riscv_restore_\d+|.*\.cold(\.\d+)?")


class Section(NamedTuple):
    name: str
    addresses: range
    data: bytes | None  # what it holds at reset; None stands for zeros
    is_code: bool


class Image:
    """Raises LookupError unless the program has the kernel and its debug data."""

    def __init__(self, program: elf.Program, chip: Chip) -> None:
        self.program, self.chip, self.kernel = program, chip, Kernel(program)
        self.symbols = self.kernel.symbols
        self.sections = [
            Section(
                each.name,
                range(each["sh_addr"], each["sh_addr"] + each["sh_size"]),
                None if each["sh_type"] == "SHT_NOBITS" else each.data(),
                bool(each["sh_flags"] & _EXECUTABLE),
            )
            for each in program.parsed().iter_sections()
            if each["sh_flags"] & _ALLOCATED and each["sh_size"] and each.name != ".tbss"
        ]
        self.rom = range(chip.rom)
        self.application_start = names.address(program, Symbol.APPLICATION_START)
        self.libraries = range(self.kernel.code.stop, self.application_start)
        self.instruction = cache(self._instruction)
        self.is_function = cache(self._is_function)
        self.name = cache(self.symbols.function)
        self.jump_tables = cache(self._jump_tables)
        self.addresses_in = cache(self._addresses_in)

    def read(self, address: int, size: int) -> int | None:
        """What memory holds at reset."""
        for _, addresses, data, _ in self.sections:
            if address in addresses:
                start = address - addresses.start
                return int.from_bytes(data[start : start + size], "little") if data else 0
        return None

    def text(self, address: int) -> str:
        """The string that is there at reset."""
        found = bytearray()
        while len(found) < _LONGEST_TEXT and (byte := self.read(address + len(found), 1)):
            found.append(byte)
        return found.decode(errors="replace")

    def shown(self, function: int) -> str:
        """Its name as the source has it, which for C++ is not its symbol's."""
        name = self.name(function)
        lines = self.symbols.lines(function) if name.startswith("_Z") else []
        return lines[-1].function.removesuffix("()") if lines else name

    def _instruction(self, address: int) -> Instruction:
        """Code outside ROM counts as no instruction: it may change, and has no row of cycles."""
        word = self.read(address, 4) if address in self.rom and not address % 2 else None
        return decoder.decode(word or 0)

    def _is_function(self, address: int) -> bool:
        extent = self.symbols.extent(address)
        is_code = any(each.is_code and address in each.addresses for each in self.sections)
        is_start = bool(extent) and extent.start == address
        return is_code and is_start and not _PART.fullmatch(self.name(address))

    def code(self, addresses: range) -> Iterator[tuple[int, Instruction]]:
        pc = addresses.start
        while pc < addresses.stop:
            yield pc, (op := self.instruction(pc))
            pc += op.size

    @cached_property
    def functions(self) -> list[range]:
        """Every function and part of one, by address."""
        code = [each.addresses for each in self.sections if each.is_code]
        spans = {range(start, start + size) for start, size, _ in self.symbols.before(MASK)}
        found = (each for each in spans if any(each.start in section for section in code))
        return sorted(found, key=lambda each: each.start)

    def _addresses_in(self, function: range) -> frozenset[int]:
        """The addresses that a function may put in a register. The two halves of one can be far
        apart in the code, so each `addi` is paired with each `lui`."""
        code = list(self.code(function))
        uppers = {op.immediate for _, op in code if op.name == "lui"}
        relative = {(op.rd, pc + op.immediate) for pc, op in code if op.name == "auipc"}
        holders = {op.rd for _, op in code if op.name == "lui"}
        is_spilt = any(op.name == "sw" and op.rs2 in holders and op.rs1 == 2 for _, op in code)
        holders |= {
            op.rd for _, op in code if op.name == "add" and not op.rs1 and op.rs2 in holders
        }
        found = set(uppers)
        for _, op in code:
            if op.name == "addi" and op.rs1 != 2:
                bases = [base for register, base in relative if register == op.rs1]
                bases += uppers if op.rs1 in holders or is_spilt else ()
                found.update(base + op.immediate for base in (bases if op.rs1 else [0]))
        return frozenset(each & MASK for each in found)

    def _jump_tables(self, jump: int) -> list[set[int]]:
        """Guesses at the tables of the function around a jump. A row is an address, or an offset
        from the table."""
        function = self.symbols.extent(jump)
        starts, tables = self.addresses_in(function), []
        for start in (each for each in starts if each in self.rom and not each % 4):
            for base in (0, start):
                table, row = set(), start
                while (target := (self.read(row, 4) or 0) + base & MASK) in function[1:]:
                    table.add(target)
                    if (row := row + 4) in starts:
                        break
                tables += [table] if table else []
        return tables

    @cached_property
    def pointers(self) -> dict[int, set[int]]:
        """Each word of data that could be an address, and where it is kept."""
        found: dict[int, set[int]] = {}
        for _, addresses, data, is_code in self.sections:
            for offset in range(0, len(data) - 3, 4) if data and not is_code else ():
                assert data
                word = int.from_bytes(data[offset : offset + 4], "little")
                found.setdefault(word, set()).add(addresses.start + offset)
        return found

    def _taken_by(self, functions: list[range]) -> set[int]:
        return set(filter(self.is_function, set().union(*map(self.addresses_in, functions))))

    def _is_in_table(self, address: int) -> bool:
        return any(
            address in each.addresses for each in self.sections if each.name in roles.TABLE_SECTIONS
        )

    def is_only_in_tables(self, function: int) -> bool:
        """Whether the linker's tables hold its address, and no other data does."""
        return function in self.pointers and all(map(self._is_in_table, self.pointers[function]))

    @cached_property
    def _stored_functions(self) -> set[int]:
        return {word for word in self.pointers if word in self.rom and self.is_function(word)}

    @cached_property
    def table_entries(self) -> frozenset[int]:
        """The application's functions that the kernel runs from its tables."""
        own = (each for each in self._stored_functions if each >= self.application_start)
        return frozenset(each for each in own if any(map(self._is_in_table, self.pointers[each])))

    @cached_property
    def callbacks(self) -> frozenset[int]:
        """The functions whose address the application has, in its code or its data."""
        found = self._taken_by([e for e in self.functions if e.start >= self.application_start])
        found |= {each for each in self._stored_functions if not self.is_only_in_tables(each)}
        return frozenset(e for e in found if e not in self.kernel.code or e in self.kernel.calls)

    @cached_property
    def called_by_kernel(self) -> frozenset[int]:
        """The application's functions that the kernel knows by name, such as a `main`."""
        own = [each for each in self.functions if each.start in self.kernel.code]
        found = {op.target(pc) or 0 for each in own for pc, op in self.code(each)}
        return frozenset(e for e in found | self._taken_by(own) if e >= self.application_start)

    @cached_property
    def kernel_callbacks(self) -> frozenset[int]:
        """The kernel's functions whose address it takes."""
        own = [each for each in self.functions if each.start in self.kernel.code]
        found = self._taken_by(own) | self._stored_functions
        return frozenset(each for each in found if each and each in self.kernel.code)

    @cached_property
    def slaves(self) -> list[tuple[range, str]]:
        regions = memory_map.load().regions
        found = [
            (range(each.base, each.base + each.window), each.name) for each in self.chip.peripherals
        ]
        for name, base, size in self.chip.memories():
            bank = (base - regions["banks"].base) // (regions["banks"].stride or 1) + 1
            found.append((range(base, base + size), f"bank {bank}" if name == "bank" else name))
        for each in regions.values():
            if each.registers and each.name != "boot":
                found.append((range(each.base, each.base + each.window), each.name))
        return found

    def slave(self, addresses: Range) -> str:
        """An address with no slave does not count: an access to it is a fault."""
        low, high, _ = addresses.view()
        found = [name for span, name in self.slaves if span.start <= high and low < span.stop]
        if len(found) == 1:
            return found[0]
        return MEMORY if found and high < _MEMORY_END else UNKNOWN
