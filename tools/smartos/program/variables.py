"""Finds a program's variables by their names in C, with their members and elements."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from smartos.chip.settings import make_chip
from smartos.host.errors import UserError, suggestion
from smartos.program import elf, sources
from smartos.program.memory import Memory
from smartos.program.values import Type, name_of, owner_of

Read = Callable[[int, int], bytes]  # takes an address and a size

_DW_OP_ADDR = 0x03
_SHF_ALLOC = 0x2
_SCOPES = ("DW_TAG_subprogram", "DW_TAG_namespace", "DW_TAG_lexical_block")
_HEAD = re.compile(r"(\*?)((?:[^:\[\]*]+::)*[A-Za-z_]\w*)")
_STEP = re.compile(r"(\.|->)([A-Za-z_]\w*)|\[(\d{1,10})\]")


@dataclass(frozen=True)
class Place:
    """A variable, or a part of one."""

    name: str
    first_bit: int
    type: Type
    is_writable: bool = False

    @property
    def address(self) -> int:
        return self.first_bit // 8

    @property
    def size(self) -> int:
        """The bytes that it touches."""
        return -(-(self.first_bit % 8 + self.type.bits) // 8)

    def get(self, read: Read) -> Any:
        return self.type.decode(read(self.address, self.size), self.first_bit % 8, self.name)

    def with_value(self, value: Any, read: Read) -> bytes:
        """What to write at `address`."""
        if not self.is_writable:
            raise UserError(f"{self.name} is in ROM: to set it, make it volatile and not const")
        data = bytearray(read(self.address, self.size))
        self.type.encode(value, data, self.first_bit % 8, self.name)
        return bytes(data)


@dataclass(frozen=True)
class _Variable:
    path: tuple[str, ...]  # its source file, its namespaces or function, and its name
    entry: Any

    @property
    def address(self) -> int:
        """0 if it has none, or the linker has dropped it."""
        location = self.entry.attributes.get("DW_AT_location")
        code = location.value if location else None
        if isinstance(code, list) and len(code) == 5 and code[0] == _DW_OP_ADDR:
            return int.from_bytes(bytes(code[1:]), "little")
        return 0

    def answers_to(self, name: str) -> bool:
        """Any of the scopes may be left out."""
        *scopes, last = name.split("::")
        own = iter(self.path[:-1])
        return last == self.path[-1] and all(each in own for each in scopes)


class Table:
    """The variables of the application's own sources."""

    def __init__(self, program: elf.Program) -> None:
        file = program.parsed()
        units = sources.own_units(program)
        self._variables = [each for unit in units for each in _variables(unit.get_top_DIE())]
        loaded = [each for each in file.iter_sections() if each["sh_flags"] & _SHF_ALLOC]
        self._initial = Memory(tuple((each["sh_addr"], each.data()) for each in loaded))
        self._memories = make_chip(**program.settings).memories()

    def fixed(self) -> Iterator[tuple[str, int, Any]]:
        """The name, address and entry in the debug data of each that has an address."""
        return (
            (each.path[-1], each.address, each.entry) for each in self._variables if each.address
        )

    def initial_bytes(self, address: int, size: int) -> bytes:
        try:
            return self._initial.read(address, size)
        except LookupError:
            raise UserError(f"there is nothing at {address:#010x} yet: run first") from None

    def find(self, expression: str, read: Read) -> Place:
        """A name, with `main.c::` or `function::` in front if need be, and then any of `.member`,
        `->member` and `[index]`. A `*` may come first."""
        text = expression.strip()
        if not (head := _HEAD.match(text)):
            raise UserError(f"'{expression}' does not start with the name of a variable")
        variable = self._variable(head[2])
        place, at = Place(head[2], 8 * variable.address, Type.of(variable.entry)), head.end()
        while step := _STEP.match(text, at):
            name, at = text[head.start(2) : step.end()], step.end()
            if step[3]:
                place = self._element(place, int(step[3]), name, read)
                continue
            if step[1] == "->":
                place = self._element(place, 0, f"*{place.name}", read)
            if not place.type.is_aggregate:
                hint = ": use ->" if place.type.is_pointer else ""
                raise UserError(f"{place.name} has no members{hint}")
            first, kind = place.type.member(step[2], place.name)
            place = Place(name, place.first_bit + first, kind)
        if at < len(text):
            raise UserError(f"'{expression}': cannot read '{text[at:]}'; use .member, -> and [2]")
        return self._checked(self._element(place, 0, text, read) if head[1] else place)

    def _element(self, place: Place, index: int, name: str, read: Read) -> Place:
        if place.type.is_pointer:
            if not (address := self._checked(place).get(read)):
                raise UserError(f"{place.name} is a null pointer")
            start = 8 * address
        elif not place.type.is_array:
            raise UserError(f"{place.name} is neither an array nor a pointer")
        elif 0 < (length := place.type.lengths[0]) <= index:
            raise UserError(f"{name} is past the end: {place.name} has {length} elements")
        else:
            start = place.first_bit
        if not (kind := place.type.element).bits:
            raise UserError(f"the program does not say what {place.name} points at")
        return Place(name, start + index * kind.bits, kind)

    def _checked(self, place: Place) -> Place:
        for memory, base, length in self._memories:
            if base <= place.address and place.address + place.size <= base + length:
                return Place(place.name, place.first_bit, place.type, memory.lower() != "rom")
        raise UserError(f"{place.name} is at {place.address:#010x}, where the chip has no memory")

    def _variable(self, name: str) -> _Variable:
        named = [each for each in self._variables if each.answers_to(name)]
        found = {each.address: each for each in named if each.address}
        if len(found) > 1:
            # As in C, a bare name is no function's own if there is one outside.
            outer = [each for each in found.values() if len(each.path) == 2]
            if len(outer) == 1:
                return outer[0]
            choices = " or ".join("::".join(each.path) for each in found.values())
            raise UserError(f"there are several variables '{name}': say {choices}")
        if found:
            return next(iter(found.values()))
        if named:
            raise UserError(
                f"'{name}' has no fixed place in memory: it is local to a call or a task, "
                "or the compiler has optimised it away. Make it static and volatile, and use it"
            )
        known = sorted({each.path[-1] for each in self._variables if each.address})
        hint = suggestion(name.rpartition("::")[2], known) if known else "it has none"
        raise UserError(f"the application has no variable '{name}': {hint}")


def _variables(scope: Any) -> Iterator[_Variable]:
    for entry in scope.iter_children():
        if entry.tag == "DW_TAG_variable" and name_of(entry):
            yield _Variable(_path(entry), entry)
        elif entry.tag in _SCOPES:
            yield from _variables(entry)


def _path(entry: Any) -> tuple[str, ...]:
    """The names around it, where it is declared."""
    if entry.tag == "DW_TAG_compile_unit":
        return (PurePath(name_of(entry)).name,)
    declared = owner_of(entry, "name") or entry
    return (*_path(declared.get_parent()), *filter(None, [name_of(entry)]))
