"""A program's machine code, function by function: whom each calls, and whose address is taken."""

import bisect
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from smartos.host import external, process
from smartos.program import elf

_SYMBOL = re.compile(r"([0-9a-f]{8}) (.).....(.) \S+\t[0-9a-f]{8} ")
_LABEL = re.compile(r"([0-9a-f]{8}) <(.+)>:")
_INSTRUCTION = re.compile(r" *([0-9a-f]+):\t(\S+)\t?([^#<]*)(.*)")
_REGISTER = re.compile(r"\b(?:ra|sp|gp|tp|[ast]\d+)\b")
STORES, LOADS = ("sb", "sh", "sw"), ("lb", "lbu", "lh", "lhu", "lw")
_WORD = (1 << 32) - 1


class Instruction(NamedTuple):
    address: int
    name: str
    operands: list[str]
    target: int | None  # of a jump or a branch, unless that is in a register

    @property
    def is_branch(self) -> bool:
        return self.name[0] == "b"

    @property
    def is_call(self) -> bool:
        return self.name in ("jal", "jalr")

    @property
    def is_jump(self) -> bool:
        return self.name in ("j", "jr", "ret", "mret")

    @property
    def writes(self) -> str | None:
        """The register that it writes, not counting a call's link."""
        silent = self.is_branch or self.is_call or self.is_jump or self.name in STORES
        return None if silent or not self.operands else self.operands[0]

    @property
    def reads(self) -> list[str]:
        sources = self.operands[bool(self.writes) : -1 if self.target is not None else None]
        return _REGISTER.findall(",".join(sources))

    @property
    def number(self) -> int | None:
        """Its last operand, if that is one."""
        last = self.operands[-1] if self.operands else ""
        return int(last, 0) if re.fullmatch(r"-?\d+|0x[0-9a-f]+", last) else None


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
    code: list[Instruction] = field(default_factory=list, repr=False)


class Code:
    def __init__(self, program: elf.Program) -> None:
        command = [str(external.path("objdump")), "-td", "--no-show-raw-insn", str(program.path)]
        self.functions = sorted(_parse(process.run(command)), key=lambda each: each.address)
        self._starts = [each.address for each in self.functions]
        self._segments = program.segments

    def at(self, address: int) -> Function:
        return self.functions[bisect.bisect_right(self._starts, address) - 1]

    def calls(self, function: Function) -> Iterator[Call]:
        """Its direct calls, with its tail calls and a fall into the next label."""
        known: dict[str, int] = {}
        ends = [*(each.address for each in function.code[1:]), 0]
        for each, end in zip(function.code, ends, strict=False):
            if each.target is not None and (callee := self.at(each.target)) is not function:
                yield Call(callee, each.address, end, known.get("a0"))
            _follow(each, known)
        if function.code and not function.code[-1].is_jump:
            last = function.code[-1].address
            if (following := self.at(last + 4)) is not function and following.is_label:
                yield Call(following, last, 0, None)

    def calls_a_pointer(self, function: Function) -> bool:
        """Whether it calls or jumps through a register, other than for a `switch`."""
        unknown = [each for each in function.code if each.target is None]
        if any(each.is_call for each in unknown):
            return True
        # t0 is the other link register.
        jumps = [each for each in unknown if each.name == "jr" and each.operands != ["t0"]]
        return bool(jumps) and len(jumps) > len(self._switch_tables(function))

    def _switch_tables(self, function: Function) -> set[int]:
        tables = set()
        for address in constants(function, any_register=False):
            word = self._word(address)
            for first in () if word is None else (word, address + word & _WORD):
                if function.address < first <= function.code[-1].address:
                    tables.add(address)
        return tables

    def _word(self, address: int) -> int | None:
        for each in self._segments:
            if 0 <= (start := address - each.address) <= len(each.data) - 4:
                return int.from_bytes(each.data[start : start + 4], "little")
        return None


def _parse(listing: str) -> Iterator[Function]:
    kinds: dict[int, set[str]] = {}
    code: list[Instruction] = []
    for line in listing.splitlines():
        if found := _INSTRUCTION.fullmatch(line):
            code.append(_instruction(*found.groups()))
        elif found := _SYMBOL.match(line):
            kinds.setdefault(int(found[1], 16), set()).update(found[2], found[3])
        elif found := _LABEL.fullmatch(line):
            address, code = int(found[1], 16), []
            kind = kinds.get(address, set())
            if "O" not in kind or "F" in kind:  # data can lie among the code in RAM
                yield Function(found[2], address, bool(kind & {"g", " "}), "F" not in kind, code)


def _instruction(address: str, name: str, text: str, comment: str) -> Instruction:
    operands = text.strip().split(",") if text.strip() else []
    target = None
    if name in ("j", "jal") or name[0] == "b":
        target = int(operands[-1], 16) if re.fullmatch(r"[0-9a-f]+", operands[-1]) else None
    elif name in ("jr", "jalr") and "(" in text and (far := re.match(r"# ([0-9a-f]+)", comment)):
        target = int(far[1], 16)
    return Instruction(int(address, 16), name, operands, target)


def _upper(each: Instruction) -> int | None:
    """The upper part of an address, if it loads one."""
    if each.name not in ("lui", "auipc") or each.number is None:
        return None
    return (each.number << 12) + each.address * (each.name == "auipc") & _WORD


def _lower(each: Instruction) -> int | None:
    """What it adds to the register that it reads."""
    return {"add": each.number, "addi": each.number, "mv": 0}.get(each.name)


def _follow(each: Instruction, known: dict[str, int]) -> None:
    """Keeps the registers that hold constants, as if the code ran straight down."""
    if each.is_call or each.is_jump:
        for register in [name for name in known if name[0] != "s"]:
            del known[register]
    elif written := each.writes:
        value, lower = _upper(each), _lower(each)
        if lower is not None and each.operands[1] in known:
            value = known[each.operands[1]] + lower & _WORD
        known.pop(written, None)
        if value is not None:
            known[written] = value


def constants(function: Function, any_register: bool = True) -> set[int]:
    """Every address that the code may form. The upper half of one can wait on the stack."""
    uppers = [(e.writes, value) for e in function.code if (value := _upper(e)) is not None]
    found = {value for _, value in uppers}
    for each in function.code:
        if each.name == "li" and each.number is not None:
            found.add(each.number)
        elif (lower := _lower(each)) is not None and (source := each.operands[1]) != "sp":
            found |= {value + lower & _WORD for r, value in uppers if any_register or r == source}
    return found
