"""The values of C types, as Python's: from the bytes of a variable, and back into them.

A structure or union is a dictionary, an array a list, and an array of plain `char` a text. A
pointer is its address, and an enumeration an IntEnum.
"""

import math
import struct
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

from smartos.host.errors import UserError, suggestion

_QUALIFIERS = ("typedef", "const_type", "volatile_type", "restrict_type", "atomic_type")
_AGGREGATES = ("structure_type", "union_type", "class_type")
_POINTERS = ("pointer_type", "reference_type", "rvalue_reference_type")
_BOOLEAN, _COMPLEX, _FLOAT, _SIGNED, _SIGNED_CHAR = 2, 3, 4, 5, 6  # DW_ATE_...
_FLOATS = {4: "<f", 8: "<d"}


def attribute(entry: Any, name: str, default: Any = None) -> Any:
    """An entry's own, or that of the declaration or inline function which it completes."""
    owner = owner_of(entry, name)
    return owner.attributes[f"DW_AT_{name}"].value if owner else default


def owner_of(entry: Any, name: str) -> Any:
    while entry and f"DW_AT_{name}" not in entry.attributes:
        entry = _follow(entry, "abstract_origin") or _follow(entry, "specification")
    return entry


def name_of(entry: Any) -> str:
    return str(attribute(entry, "name", b"").decode(errors="replace"))


def _follow(entry: Any, name: str) -> Any:
    is_there = entry and f"DW_AT_{name}" in entry.attributes
    return entry.get_DIE_from_attribute(f"DW_AT_{name}") if is_there else None


def typedefs_of(holder: Any) -> Iterator[str]:
    """The names that `Type.of` passes on its way to a type."""
    entry = _follow(owner_of(holder, "type"), "type")
    while _kind(entry) in _QUALIFIERS:
        if _kind(entry) == "typedef":
            yield name_of(entry)
        entry = _follow(entry, "type")


def _kind(entry: Any) -> str:
    return str(entry.tag).removeprefix("DW_TAG_") if entry else "void"


@dataclass(frozen=True)
class Type:
    entry: Any  # without typedefs and qualifiers; None for void
    indexed: int = 0  # the dimensions of an array that are taken off already
    field_bits: int = 0  # of a bit field

    @staticmethod
    def of(holder: Any) -> "Type":
        """The type of a variable or member, or the one that an array or pointer is made from."""
        entry = _follow(owner_of(holder, "type"), "type")
        while _kind(entry) in _QUALIFIERS:
            entry = _follow(entry, "type")
        return Type(entry)

    @property
    def is_array(self) -> bool:
        return _kind(self.entry) == "array_type"

    @property
    def is_pointer(self) -> bool:
        return _kind(self.entry) in _POINTERS

    @property
    def is_aggregate(self) -> bool:
        return _kind(self.entry) in _AGGREGATES

    @property
    def lengths(self) -> list[int]:
        """Of an array's dimensions. A flexible one has 0."""
        ranges = list(self.entry.iter_children())[self.indexed :]
        return [attribute(each, "count", attribute(each, "upper_bound", -1) + 1) for each in ranges]

    @property
    def element(self) -> "Type":
        """Of an array, or what a pointer points at."""
        if self.is_array and len(self.lengths) > 1:
            return replace(self, indexed=self.indexed + 1)
        return Type.of(self.entry)

    @property
    def bits(self) -> int:
        if self.is_array:
            return math.prod(self.lengths) * Type.of(self.entry).bits
        return self.field_bits or 8 * int(attribute(self.entry, "byte_size", 4 * self.is_pointer))

    def member_entries(self) -> Iterator[tuple[str, int, Any]]:
        """The name, offset and entry of each. An anonymous member or a base has no name."""
        for each in self.entry.iter_children():
            if _kind(each) not in ("member", "inheritance") or attribute(each, "declaration"):
                continue
            if isinstance(offset := attribute(each, "data_member_location", 0), int):
                yield name_of(each), offset, each  # a virtual base has no fixed offset

    def members(self) -> Iterator[tuple[str, int, "Type"]]:
        """The name, first bit and type of each, with those of anonymous members and of bases."""
        for name, offset, each in self.member_entries():
            whole, bits = Type.of(each), attribute(each, "bit_size", 0)
            first = 8 * offset + attribute(each, "data_bit_offset", 0)
            if (from_top := attribute(each, "bit_offset")) is not None:  # before DWARF 5
                first += whole.bits - from_top - bits
            if name:
                yield name, first, replace(whole, field_bits=bits)
            elif whole.is_aggregate:
                yield from ((inner, first + at, kind) for inner, at, kind in whole.members())

    def member(self, name: str, owner: str) -> tuple[int, "Type"]:
        found = {each: (first, kind) for each, first, kind in self.members()}
        if name not in found:
            raise UserError(f"{owner} has no member '{name}': {suggestion(str(name), found)}")
        return found[name]

    @property
    def _is_text(self) -> bool:
        return self.is_array and not self.element.is_array and name_of(self.element.entry) == "char"

    @property
    def _encoding(self) -> int:
        if _kind(self.entry) == "enumeration_type" and attribute(self.entry, "encoding") is None:
            return Type.of(self.entry)._encoding
        return int(attribute(self.entry, "encoding", 0))

    def _enumerators(self) -> dict[str, int]:
        found = self.entry.iter_children() if _kind(self.entry) == "enumeration_type" else ()
        return {name_of(each): attribute(each, "const_value") for each in found}

    def _float_format(self, name: str) -> str:
        if self._encoding == _COMPLEX or self.bits // 8 not in _FLOATS:
            raise UserError(f"{name} is a {name_of(self.entry)}, which Python has no match for")
        return _FLOATS[self.bits // 8]

    def decode(self, data: bytes, first: int, name: str) -> Any:
        """The value that starts at a bit of `data`. `name` is for errors."""
        if self._is_text:
            text = data[first // 8 : (first + self.bits) // 8].partition(b"\0")[0]
            return text.decode(errors="surrogateescape")
        if self.is_array:
            each, step = self.element, self.element.bits
            return [each.decode(data, first + i * step, name) for i in range(self.lengths[0])]
        if self.is_aggregate:
            return {
                member: kind.decode(data, first + at, f"{name}.{member}")
                for member, at, kind in self.members()
            }
        if self._encoding in (_FLOAT, _COMPLEX):
            return struct.unpack_from(self._float_format(name), data, first // 8)[0]
        number = int.from_bytes(data[_touched(first, self.bits)], "little") >> first % 8
        number &= (1 << self.bits) - 1
        if self._encoding in (_SIGNED, _SIGNED_CHAR):
            number -= number >> self.bits - 1 << self.bits
        for label, value in self._enumerators().items():
            if value == number and not label.startswith("_"):
                enumeration: Any = IntEnum
                return enumeration(name_of(self.entry) or "enum", {label: value})[label]
        return bool(number) if self._encoding == _BOOLEAN else number

    def encode(self, value: Any, data: bytearray, first: int, name: str) -> None:
        """Puts a value into `data`. Members and elements that it leaves out stay as they are."""
        if self.is_array:
            self._encode_array(value, data, first, name)
        elif self.is_aggregate:
            if not isinstance(value, Mapping):
                raise UserError(f"{name} takes a dictionary of its members, not {value!r}")
            for member, inner in value.items():
                at, kind = self.member(member, name)
                kind.encode(inner, data, first + at, f"{name}.{member}")
        elif self._encoding in (_FLOAT, _COMPLEX):
            try:
                struct.pack_into(self._float_format(name), data, first // 8, value)
            except (struct.error, OverflowError):
                raise UserError(
                    f"{name} is a {name_of(self.entry)}: it cannot hold {value!r}"
                ) from None
        else:
            span, mask = _touched(first, self.bits), (1 << self.bits) - 1 << first % 8
            new = self._integer(value, name) << first % 8 & mask
            merged = int.from_bytes(data[span], "little") & ~mask | new
            data[span] = merged.to_bytes(span.stop - span.start, "little")

    def _encode_array(self, value: Any, data: bytearray, first: int, name: str) -> None:
        length, each = self.lengths[0], self.element
        if self._is_text and isinstance(value, str):
            value = value.encode(errors="surrogateescape") + b"\0"
        if isinstance(value, str) or not isinstance(value, Sequence):
            raise UserError(f"{name} takes a list, not {value!r}")
        if len(value) > length:
            raise UserError(f"{name} has room for {length} elements, not {len(value)}")
        if isinstance(value, bytes | bytearray) and each.bits == 8:
            data[first // 8 : first // 8 + len(value)] = value
            return
        for index, inner in enumerate(value):
            each.encode(inner, data, first + index * each.bits, f"{name}[{index}]")

    def _integer(self, value: Any, name: str) -> int:
        if isinstance(value, str) and (known := self._enumerators()):
            if value not in known:
                raise UserError(f"{name} cannot be '{value}': choose from {', '.join(known)}")
            return known[value]
        least = -(1 << self.bits - 1) if self._encoding in (_SIGNED, _SIGNED_CHAR) else 0
        most = 1 if self._encoding == _BOOLEAN else least + (1 << self.bits) - 1
        if not hasattr(value, "__index__") or not least <= value <= most:
            raise UserError(f"{name} takes a whole number from {least} to {most}, not {value!r}")
        return int(value)


def _touched(first: int, bits: int) -> slice:
    return slice(first // 8, -(-(first + bits) // 8))
