"""Reads the kernel's structures from memory, by the types in the program's debug data."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from smartos.program.memory import Memory

# A source file that sees every type that a report needs.
_UNIT = "os/kernel/end.c"
_LONGEST_TEXT = 400
_LONGEST_LIST = 100_000


class Layouts:
    """Raises LookupError for whatever the debug data or the memory lacks."""

    def __init__(self, dwarf: Any, memory: Memory, units: tuple[str, ...] = (_UNIT,)) -> None:
        self.memory = memory
        self._types: dict[str, Any] = {}
        self._members: dict[str, dict[str, tuple[int, int]]] = {}
        self._enumerations: list[Any] = []
        tops = (unit.get_top_DIE() for unit in dwarf.iter_CUs())
        for top in islice((top for top in tops if _name(top).endswith(units)), len(units)):
            for entry in top.iter_children():
                if entry.tag == "DW_TAG_typedef":
                    self._types.setdefault(_name(entry), entry)
                elif entry.tag == "DW_TAG_enumeration_type":
                    self._enumerations.append(entry)
        if not self._types:
            raise LookupError("the program has no debug data for the kernel")

    def size(self, kind: str) -> int:
        return _size(self._types[kind])

    def members(self, kind: str) -> dict[str, tuple[int, int]]:
        """The offset and size of each."""
        if kind not in self._members:
            self._members[kind] = {
                _name(each): (each.attributes["DW_AT_data_member_location"].value, _size(each))
                for each in _target(self._types[kind]).iter_children()
                if "DW_AT_data_member_location" in each.attributes
            }
        return self._members[kind]

    def member(self, kind: str, name: str) -> tuple[int, int]:
        return self.members(kind)[name]

    def bit_field(self, kind: str, name: str) -> tuple[int, int]:
        """Its offset and size, in bits."""
        members = {_name(each): each for each in _target(self._types[kind]).iter_children()}
        found = members[name].attributes
        return found["DW_AT_data_bit_offset"].value, found["DW_AT_bit_size"].value

    def constant(self, name: str) -> int:
        """The value of an enumerator."""
        found = {_name(e): e for each in self._enumerations for e in each.iter_children()}
        return int(found[name].attributes["DW_AT_const_value"].value)

    def enumerator(self, kind: str, value: int) -> str:
        names = {
            each.attributes["DW_AT_const_value"].value: _name(each)
            for each in _target(self._types[kind]).iter_children()
        }
        return names[value]

    def text(self, address: int) -> str:
        data = bytearray()
        while len(data) < _LONGEST_TEXT and (byte := self.memory.read(address + len(data), 1)[0]):
            data.append(byte)
        return "".join(
            each if each.isprintable() else "?" for each in data.decode(errors="replace")
        )

    def at(self, kind: str, address: int) -> "Record":
        return Record(self, kind, address)


@dataclass(frozen=True)
class Record:
    """One structure in memory. `record["field"]` is a number."""

    layouts: Layouts
    kind: str
    address: int

    def __getitem__(self, name: str) -> int:
        offset, size = self.layouts.member(self.kind, name)
        return int.from_bytes(self.layouts.memory.read(self.address + offset, size), "little")

    def has(self, name: str) -> bool:
        """A program that an earlier release built lacks some fields."""
        return name in self.layouts.members(self.kind)

    def get(self, name: str) -> int:
        """0 if there is no such field."""
        return self[name] if self.has(name) else 0

    def bits(self, name: str) -> int:
        offset, size = self.layouts.bit_field(self.kind, name)
        word = self.layouts.memory.word(self.address + offset // 32 * 4)
        return word >> offset % 32 & (1 << size) - 1

    def place(self, name: str) -> int:
        return self.address + self.layouts.member(self.kind, name)[0]

    def words(self, name: str, count: int) -> list[int]:
        return [self.layouts.memory.word(self.place(name) + 4 * index) for index in range(count)]

    def text(self, name: str) -> str:
        return self.layouts.text(self[name])

    def chain(self, link: str) -> Iterator["Record"]:
        """This one, if it is not null, and those that follow. It ends on a damaged list too."""
        seen: set[int] = set()
        record = self
        while record.address and record.address not in seen and len(seen) < _LONGEST_LIST:
            seen.add(record.address)
            yield record
            record = Record(self.layouts, self.kind, record[link])


def _name(entry: Any) -> str:
    attribute = entry.attributes.get("DW_AT_name")
    return str(attribute.value.decode(errors="replace")) if attribute else ""


def _target(entry: Any) -> Any:
    return entry.get_DIE_from_attribute("DW_AT_type")


def _size(entry: Any) -> int:
    while "DW_AT_byte_size" not in entry.attributes:
        entry = _target(entry)
    return int(entry.attributes["DW_AT_byte_size"].value)
