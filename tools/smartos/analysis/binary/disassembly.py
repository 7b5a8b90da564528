"""A program's machine code, function by function: whom each calls, and whose address is taken."""

import bisect
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from smartos.program import decoder, elf, names
from smartos.program.decoder import Instruction
from smartos.program.riscv import A0, CALLEE_SAVED, RA, SP

WORD = (1 << 32) - 1
_LINKS = (RA, 5)  # the registers that hold return addresses: ra, and t0 for millicode
_EXECUTABLE = 0x4  # in sh_flags


class Statement(NamedTuple):
    """An instruction in its place."""

    address: int
    op: Instruction
    target: int | None  # of a jump, a call or a branch, unless that is only known at run time

    @property
    def end(self) -> int:
        return self.address + self.op.size

    @property
    def is_jump(self) -> bool:
        """Calls and returns are jumps too."""
        return self.op.name in ("jal", "jalr")

    @property
    def is_branch(self) -> bool:
        return self.target is not None and not self.is_jump

    @property
    def is_call(self) -> bool:
        return self.is_jump and self.op.rd != 0

    @property
    def is_return(self) -> bool:
        return self.is_jump and self.target is None and not self.op.rd and self.op.rs1 in _LINKS

    @property
    def falls_through(self) -> bool:
        """Whether the next instruction can follow it. An `ecall` is a fault."""
        return self.is_call or not (self.is_jump or self.op.name in ("mret", "ecall"))


class Call(NamedTuple):
    callee: "Function"
    address: int
    returns_to: int
    argument: int | None  # the first, if the code before the call makes it a constant


@dataclass(eq=False)
class Function:
    name: str
    address: int
    is_global: bool
    is_label: bool  # in assembly code: the code before it may run on into it
    data: bytes = field(repr=False)

    @cached_property
    def code(self) -> dict[int, Statement]:
        """By address, in order."""
        code: dict[int, Statement] = {}
        offset, last = 0, None
        while offset + 2 <= len(self.data):
            op = decoder.decode(int.from_bytes(self.data[offset : offset + 4], "little"))
            address = self.address + offset
            target = op.target(address)
            if op.name == "jalr" and not op.rs1:
                target = op.immediate & WORD  # the linker's short way to the start of ROM
            elif op.name == "jalr" and last and last.op.name == "auipc" and last.op.rd == op.rs1:
                target = last.address + last.op.immediate + op.immediate & WORD  # a far jump
            last = code[address] = Statement(address, op, target)
            offset += op.size
        return code


class Code:
    def __init__(self, program: elf.Program) -> None:
        self.functions = sorted(_functions(program.parsed()), key=lambda each: each.address)
        self._starts = [each.address for each in self.functions]
        self._segments = program.segments
        self._tables: dict[Function, list[list[int]]] = {}

    def at(self, address: int) -> Function:
        return self.functions[bisect.bisect_right(self._starts, address) - 1]

    def statement(self, address: int) -> Statement | None:
        return self.at(address).code.get(address)

    def calls(self, function: Function) -> Iterator[Call]:
        """Its direct calls, with its tail calls and a fall into the next label."""
        known: dict[int, int] = {}
        last = None
        for each in function.code.values():
            if each.target is not None and (callee := self.at(each.target)) is not function:
                yield Call(callee, each.address, each.end if each.is_call else 0, known.get(A0))
            follow(each, known)
            if not each.falls_through:  # what comes next is reached from elsewhere
                known = {key: value for key, value in known.items() if key in CALLEE_SAVED}
            last = each if each.op.name else last  # not the padding
        following = self.at(function.address + len(function.data))
        if last and last.falls_through and following is not function and following.is_label:
            yield Call(following, last.address, 0, None)

    def pointer_calls(self, function: Function) -> list[Statement]:
        """Its calls and jumps through a register, other than returns and those of a `switch`."""
        unknown = [e for e in function.code.values() if e.is_jump and e.target is None]
        jumps = [each for each in unknown if not each.is_call and not each.is_return]
        explained = not jumps or len(jumps) <= len(self._switch_tables(function))
        return [each for each in unknown if each.is_call] + ([] if explained else jumps)

    def switch_targets(self, function: Function) -> list[int]:
        """Where the jump tables of all its `switch` statements lead."""
        return sorted({each for table in self._switch_tables(function) for each in table})

    def _switch_tables(self, function: Function) -> list[list[int]]:
        """Each is a run of words that point into the function, directly or from the table."""
        if function not in self._tables:
            tables = (
                list(self._table(function, address, base))
                for address in constants(function, any_register=False)
                for base in (0, address)
                if address
            )
            self._tables[function] = [each for each in tables if each]
        return self._tables[function]

    def _table(self, function: Function, address: int, base: int) -> Iterator[int]:
        while (word := self._word(address)) is not None:
            target = base + word & WORD
            if target == function.address or target not in function.code:
                return
            yield target
            address += 4

    def _word(self, address: int) -> int | None:
        for each in self._segments:
            if 0 <= (start := address - each.address) <= len(each.data) - 4:
                return int.from_bytes(each.data[start : start + 4], "little")
        return None


def _functions(parsed: Any) -> Iterator[Function]:
    """Each symbol of an executable section starts one, which lasts until the next symbol."""
    symbols: dict[Any, dict[int, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for table in parsed.iter_sections("SHT_SYMTAB"):
        for each in table.iter_symbols():
            if each.name and not each.name.startswith(("$", ".")):
                symbols[each["st_shndx"]][each["st_value"]].append(each)
    for index, section in enumerate(parsed.iter_sections()):
        if not section["sh_flags"] & _EXECUTABLE:
            continue
        base, data = section["sh_addr"], section.data()
        starts = sorted(each for each in symbols[index] if 0 <= each - base < len(data))
        for start, end in zip(starts, [*starts[1:], base + len(data)], strict=False):
            aliases = symbols[index][start]
            kinds = {each["st_info"]["type"] for each in aliases}
            if "STT_FUNC" in kinds or "STT_OBJECT" not in kinds:  # data can lie among code in RAM
                best = min(aliases, key=_preference)
                is_global = any(each["st_info"]["bind"] != "STB_LOCAL" for each in aliases)
                body = data[start - base : end - base]
                yield Function(best.name, start, is_global, "STT_FUNC" not in kinds, body)


def _preference(symbol: Any) -> tuple[bool, bool, bool, bool, str]:
    """Orders the names of one address."""
    kind, binding = symbol["st_info"]["type"], symbol["st_info"]["bind"]
    is_second = symbol.name.startswith(names.PLAIN_PREFIX)
    return kind != "STT_FUNC", is_second, binding == "STB_LOCAL", binding == "STB_WEAK", symbol.name


def upper(each: Statement) -> int | None:
    """The upper part of an address, if it loads one."""
    if each.op.name not in ("lui", "auipc"):
        return None
    return each.op.immediate + each.address * (each.op.name == "auipc") & WORD


def _sum(op: Instruction) -> tuple[int, int] | None:
    """The register and the constant, if it adds those."""
    if op.name == "addi":
        return op.rs1, op.immediate
    return (op.rs2, 0) if op.name == "add" and not op.rs1 else None


def follow(each: Statement, known: dict[int, int]) -> None:
    """Updates the registers that hold constants, by one instruction."""
    if each.is_call:
        for register in [register for register in known if register not in CALLEE_SAVED]:
            del known[register]
    elif each.op.rd:
        value = upper(each)
        if (added := _sum(each.op)) and (not added[0] or added[0] in known):
            value = known.get(added[0], 0) + added[1] & WORD
        known.pop(each.op.rd, None)
        if value is not None:
            known[each.op.rd] = value


def constants(function: Function, any_register: bool = True) -> set[int]:
    """Every address that the code may form. The upper half of one can wait on the stack."""
    code = function.code.values()
    uppers = {(each.op.rd, value) for each in code if (value := upper(each)) is not None}
    found = {value for _, value in uppers}
    for source, lower in {added for each in code if (added := _sum(each.op))}:
        if not source:
            found.add(lower)
        elif source != SP:
            found |= {value + lower & WORD for r, value in uppers if any_register or r == source}
    return found
