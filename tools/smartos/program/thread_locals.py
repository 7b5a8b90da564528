"""Adds the places of thread-local variables to a program's debug data, for GDB.

GCC for RISC-V describes such a variable without a location, and GDB can work one out only under an
operating system that it knows. Here it is simple: the variable lies at `tp` plus its symbol's
value, which DWARF writes as `DW_OP_breg4 offset`.

Debug data is full of offsets into itself, so no entry may move or grow. Each variable's entry is
therefore written anew in the bytes that it has, without its line and column. If its name, type and
location do not fit there, the first two go to a unit at the end, which the entry refers to.
"""

import re
import struct
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from elftools.dwarf.enums import ENUM_DW_AT, ENUM_DW_FORM, ENUM_DW_TAG

from smartos.program import elf
from smartos.program.riscv import TP

_OP_BREG0, _OP_NOP = 0x70, 0x96
_WORD = struct.Struct("<I")
_COMPRESSED = 0x800  # in sh_flags
_FILE_SCOPES = ("DW_TAG_compile_unit", "DW_TAG_namespace")
_FUNCTION_SCOPES = ("DW_TAG_subprogram", "DW_TAG_lexical_block")

Attribute = tuple[str, str, bytes]  # its name and form, without DW_AT_ and DW_FORM_, and its bytes


@dataclass(frozen=True)
class _Symbol:
    name: str
    offset: int  # from `tp`
    file: str | None  # None if it is global; empty if link-time optimisation has lost the name


def _unsigned(value: int) -> bytes:
    """In LEB128."""
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + _unsigned(value >> 7)


def _signed(value: int) -> bytes:
    """In signed LEB128, for a value that is not negative."""
    return bytes([value]) if value < 0x40 else bytes([value & 0x7F | 0x80]) + _signed(value >> 7)


def _abbreviation(code: int, tag: str, attributes: Sequence[Attribute], parent: bool) -> bytes:
    pairs = (
        _unsigned(ENUM_DW_AT[f"DW_AT_{name}"]) + _unsigned(ENUM_DW_FORM[f"DW_FORM_{form}"])
        for name, form, _ in attributes
    )
    head = _unsigned(code) + _unsigned(ENUM_DW_TAG[f"DW_TAG_{tag}"]) + bytes([parent])
    return head + b"".join(pairs) + bytes(2)


def _entry(code: int, attributes: Sequence[Attribute]) -> bytes:
    return _unsigned(code) + b"".join(data for _, _, data in attributes)


def _symbols(file: Any) -> Iterator[_Symbol]:
    source = ""
    for table in file.iter_sections("SHT_SYMTAB"):
        for each in table.iter_symbols():
            kind, is_local = each["st_info"]["type"], each["st_info"]["bind"] == "STB_LOCAL"
            if kind == "STT_FILE":
                source = "" if each.name == "<artificial>" else each.name
            elif kind == "STT_TLS" and each["st_shndx"] != "SHN_UNDEF":
                yield _Symbol(each.name, each["st_value"], source if is_local else None)


def _text(entry: Any, attribute: str) -> str:
    found = entry.attributes.get(f"DW_AT_{attribute}")
    return found.value.decode(errors="replace") if found else ""


def _symbol_of(entry: Any, source: str, symbols: Sequence[_Symbol]) -> _Symbol | None:
    """The symbol of a variable without a location, if it is thread-local and only one fits."""
    name, scope = _text(entry, "name"), entry.get_parent().tag
    plain, mangled = re.escape(name), re.escape(f"{len(name)}{name}")
    files: tuple[str | None, ...] = (source, "")
    if scope not in _FILE_SCOPES + _FUNCTION_SCOPES:
        return None
    if "DW_AT_external" in entry.attributes:
        pattern, files = re.escape(_text(entry, "linkage_name") or name), (None, "")
    elif scope in _FILE_SCOPES:
        pattern = rf"({plain}|_ZL{mangled}|_ZN.*{mangled}E)(\.lto_priv\.\d+)?"
    else:
        pattern = rf"{plain}\.\d+|_ZZ.*E{mangled}(_\d+)?"
    found = [each for each in symbols if each.file in files and re.fullmatch(pattern, each.name)]
    return found[0] if len(found) == 1 else None


def _variables(unit: Any, symbols: Sequence[_Symbol]) -> list[tuple[Any, _Symbol]]:
    source = PurePath(_text(unit.get_top_DIE(), "name")).name
    found = [
        (entry, symbol)
        for entry in unit.iter_DIEs()
        if entry.tag == "DW_TAG_variable"
        and entry.attributes.keys() >= {"DW_AT_name", "DW_AT_type"}
        and not entry.attributes.keys() & {"DW_AT_location", "DW_AT_const_value"}
        and (symbol := _symbol_of(entry, source, symbols))
    ]
    # A function's variable that was optimised away looks just like a thread-local namesake.
    claims = Counter(symbol for entry, symbol in found if "DW_AT_external" not in entry.attributes)
    return [(entry, symbol) for entry, symbol in found if claims[symbol] <= 1]


class _Sections:
    """The two sections that change. Both grow only at their ends."""

    def __init__(self, file: Any) -> None:
        self.info = bytearray(file.get_section_by_name(".debug_info").data())
        self.abbreviations = bytearray(file.get_section_by_name(".debug_abbrev").data())

    def locate(self, unit: Any, variables: Sequence[tuple[Any, _Symbol]], table_end: int) -> None:
        """Rewrites these entries, and gives their unit a copy of its table, with their forms."""
        code = max(entry.abbrev_code for entry in unit.iter_DIEs())
        added = b""
        for entry, symbol in variables:
            code += 1
            if attributes := self._fitting(entry, code, symbol.offset):
                self.info[entry.offset : entry.offset + entry.size] = _entry(code, attributes)
                added += _abbreviation(code, "variable", attributes, parent=False)
        table = added + self.abbreviations[unit["debug_abbrev_offset"] : table_end]
        place = unit.cu_offset + (8 if unit["version"] >= 5 else 6)
        _WORD.pack_into(self.info, place, len(self.abbreviations))
        self.abbreviations += table

    def _fitting(self, entry: Any, code: int, offset: int) -> list[Attribute] | None:
        """Attributes that fill the entry exactly, with the location last."""
        name, kind = entry.attributes["DW_AT_name"], entry.get_DIE_from_attribute("DW_AT_type")
        external = [("external", "flag_present", b"")] * ("DW_AT_external" in entry.attributes)
        spelled: Attribute = ("name", "string", name.value + b"\0")
        named = ("name", "strp", _WORD.pack(name.raw_value)) if "strp" in name.form else spelled
        far_type: Attribute = ("type", "ref_addr", _WORD.pack(kind.offset))
        near_type = ("type", "ref_udata", _unsigned(max(kind.offset - entry.cu.cu_offset, 0)))
        expression = bytes([_OP_BREG0 + TP]) + _signed(offset)

        def room(attributes: Sequence[Attribute]) -> int:
            return int(entry.size) - len(_entry(code, attributes)) - 1 - len(expression)

        attributes = [named, near_type if kind.cu is entry.cu else far_type, *external]
        if room(attributes) < 0:
            origin = self._add_unit(
                entry.cu, [spelled, far_type, ("declaration", "flag_present", b"")]
            )
            attributes = [("abstract_origin", "ref_addr", _WORD.pack(origin)), *external]
        if (spare := room(attributes)) < 0:
            return None
        expression = bytes([_OP_NOP]) * spare + expression
        return [*attributes, ("location", "exprloc", bytes([len(expression)]) + expression)]

    def _add_unit(self, like: Any, variable: Sequence[Attribute]) -> int:
        """Adds a unit of DWARF 4 that holds one variable. Returns that entry's offset."""
        language = like.get_top_DIE().attributes["DW_AT_language"].value
        own = [("language", "udata", _unsigned(language))]
        head = struct.pack("<HIB", 4, len(self.abbreviations), 4) + _entry(1, own)
        body = head + _entry(2, variable) + bytes(1)
        self.abbreviations += _abbreviation(1, "compile_unit", own, parent=True)
        self.abbreviations += _abbreviation(2, "variable", variable, parent=False) + bytes(1)
        offset = len(self.info) + _WORD.size + len(head)
        self.info += _WORD.pack(len(body)) + body
        return offset


def _with_sections(image: bytes, file: Any, sections: Mapping[str, bytearray]) -> bytes:
    """The ELF file with these contents at its end, and their sections' headers pointing there."""
    result = bytearray(image)
    for name, data in sections.items():
        index = file.get_section_index(name)
        header = file["e_shoff"] + index * file["e_shentsize"]
        _WORD.pack_into(result, header + 8, file.get_section(index)["sh_flags"] & ~_COMPRESSED)
        struct.pack_into("<II", result, header + 16, len(result), len(data))
        result += data
    return bytes(result)


def with_locations(program: elf.Program) -> bytes:
    """The program's ELF file, with a location for each thread-local variable."""
    file = program.parsed()
    symbols = list(_symbols(file))
    if not symbols or not file.get_section_by_name(".debug_info"):
        return program.image
    sections = _Sections(file)
    units = list(file.get_dwarf_info().iter_CUs())
    tables = [*(unit["debug_abbrev_offset"] for unit in units), len(sections.abbreviations)]
    for unit in units:
        if variables := _variables(unit, symbols):
            end = min(start for start in tables if start > unit["debug_abbrev_offset"])
            sections.locate(unit, variables, end)
    changed = {".debug_info": sections.info, ".debug_abbrev": sections.abbreviations}
    return _with_sections(program.image, file, changed)
