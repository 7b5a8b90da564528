"""The kernel's C types, from a program's debug data, and structures read from memory by them.

Callers use today's names. In a program that release 1 built, `names.RELEASE_1` translates them.
"""

import struct
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from smartos.program import names
from smartos.program.memory import Memory

_LONGEST_LIST = 100_000
# Of a unit's set in .debug_aranges: its length after that word, and the unit's offset.
_RANGES_HEADER = struct.Struct("<I2xI6x")
_QUALIFIERS = ("DW_TAG_typedef", "DW_TAG_const_type", "DW_TAG_volatile_type")


class Member(NamedTuple):
    """Where a member lies in its structure, in bits, since it may be a bit field."""

    first_bit: int
    bits: int

    @property
    def offset(self) -> int:
        return self.first_bit // 8

    @property
    def size(self) -> int:
        """The bytes that it touches."""
        return -(-(self.first_bit % 8 + self.bits) // 8)


class Layouts:
    """Raises LookupError for whatever the debug data lacks.

    Parsing is slow, so the kernel's compilation units are read one by one, only until a name is
    found. `code` is where the kernel's code lies; the units of the functions at `likely` go first.
    """

    def __init__(self, dwarf: Any, code: range, likely: Sequence[int]) -> None:
        self._types: dict[str, Any] = {}
        self._constants: dict[str, int] = {}
        self._members: dict[str, Member | None] = {}
        units = {start: unit for start, unit in _code_ranges(dwarf) if start in code}
        if not units:
            raise LookupError("the program has no debug data for the kernel")
        first = [units[each] for each in likely if each in units]
        self._unread = map(dwarf.get_CU_at, dict.fromkeys([*first, *units.values()]))

    def _read_until(self, found: Callable[[], bool]) -> None:
        while not found() and (unit := next(self._unread, None)):
            for entry in unit.get_top_DIE().iter_children():
                if entry.tag == "DW_TAG_enumeration_type":
                    self._constants = _enumerators(entry) | self._constants
                elif entry.tag == "DW_TAG_typedef" and _is_complete(entry):
                    self._types.setdefault(_name(entry), entry)

    @cached_property
    def _renamed(self) -> dict[str, str]:
        return names.RELEASE_1 if self._find_member(names.RELEASE_1_MARK) else {}

    def _type(self, name: str) -> Any:
        self._read_until(lambda: name in self._types)
        return _bare(self._types[name])

    def _find_member(self, path: str) -> Member | None:
        kind, *steps = path.split(".")
        entry, first_bit, bits = self._type(kind), 0, 0
        for step in steps:
            member = next((each for each in entry.iter_children() if _name(each) == step), None)
            if member is None:
                return None
            entry = _bare(member.get_DIE_from_attribute("DW_AT_type"))
            first_bit += 8 * _number(member, "data_member_location")
            first_bit += _number(member, "data_bit_offset")
            bits = _number(member, "bit_size") or 8 * _number(entry, "byte_size")
        return Member(first_bit, bits)

    def has(self, path: str) -> bool:
        """Whether a type has a member, such as `Task_t.timer.when`. An older kernel lacks some."""
        if path not in self._members:
            self._members[path] = self._find_member(self._renamed.get(path, path))
        return self._members[path] is not None

    def member(self, path: str) -> Member:
        if not self.has(path) or (member := self._members[path]) is None:
            raise KeyError(path)
        return member

    def size(self, kind: str) -> int:
        return _number(self._type(self._renamed.get(kind, kind)), "byte_size")

    def constant(self, enumerator: str) -> int:
        name = self._renamed.get(enumerator, enumerator)
        self._read_until(lambda: name in self._constants)
        return self._constants[name]

    def enumerators(self, kind: str) -> dict[int, str]:
        """Today's name for each value of an enumeration."""
        today = {old: new for new, old in self._renamed.items()}
        found = _enumerators(self._type(self._renamed.get(kind, kind)))
        return {value: today.get(name, name) for name, value in found.items()}


@dataclass(frozen=True)
class Record:
    """One structure in memory. `record["member"]` and `record["member.inner"]` are numbers."""

    layouts: Layouts
    memory: Memory
    kind: str
    address: int

    def __getitem__(self, name: str) -> int:
        member = self.layouts.member(f"{self.kind}.{name}")
        data = self.memory.read(self.address + member.offset, member.size)
        return int.from_bytes(data, "little") >> member.first_bit % 8 & (1 << member.bits) - 1

    def has(self, name: str) -> bool:
        return self.layouts.has(f"{self.kind}.{name}")

    def get(self, name: str) -> int:
        """0 if this kernel has no such member."""
        return self[name] if self.has(name) else 0

    def address_of(self, name: str) -> int:
        return self.address + self.layouts.member(f"{self.kind}.{name}").offset

    def words(self, name: str, count: int) -> list[int]:
        return [self.memory.word(self.address_of(name) + 4 * index) for index in range(count)]

    def text(self, name: str) -> str:
        """The string that a member points at."""
        return self.memory.text(self[name])

    def chain(self, link: str) -> Iterator[int]:
        """The addresses in a linked list that starts here. It ends on a damaged list too."""
        seen: set[int] = set()
        address = self.address
        while address and address not in seen and len(seen) < _LONGEST_LIST:
            seen.add(address)
            yield address
            address = Record(self.layouts, self.memory, self.kind, address)[link]


def _code_ranges(dwarf: Any) -> Iterator[tuple[int, int]]:
    """The start of each range of code, and the offset of its compilation unit.

    The linker leaves zeros for each function that it drops. pyelftools takes those for the end of
    the unit's ranges, and loses the rest.
    """
    section = dwarf.debug_aranges_sec
    data, offset = section.stream.getvalue() if section else b"", 0
    while offset < len(data):
        length, unit = _RANGES_HEADER.unpack_from(data, offset)
        ranges = data[offset + _RANGES_HEADER.size : offset + 4 + length]
        yield from ((start, unit) for start, size in struct.iter_unpack("<II", ranges) if size)
        offset += 4 + length


def _name(entry: Any) -> str:
    attribute = entry.attributes.get("DW_AT_name")
    return str(attribute.value.decode(errors="replace")) if attribute else ""


def _number(entry: Any, name: str) -> int:
    """An attribute's value, or 0."""
    attribute = entry.attributes.get(f"DW_AT_{name}")
    return int(attribute.value) if attribute else 0


def _bare(entry: Any) -> Any:
    """A type without its typedefs and qualifiers."""
    while entry.tag in _QUALIFIERS and "DW_AT_type" in entry.attributes:
        entry = entry.get_DIE_from_attribute("DW_AT_type")
    return entry


def _is_complete(entry: Any) -> bool:
    return "DW_AT_declaration" not in _bare(entry).attributes


def _enumerators(entry: Any) -> dict[str, int]:
    return {_name(each): _number(each, "const_value") for each in entry.iter_children()}
