"""Reads a program from an ELF file, and checks that a chip can hold it."""

import io
import json
import re
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from elftools.elf.elffile import ELFFile

from smartos.chip import features, isa, settings
from smartos.chip.generate import SETTINGS_SECTION
from smartos.host.errors import UserError
from smartos.host.units import format_size

MAGIC = b"\x7fELF"
SIZE_LIMIT = 256 << 20
_SINGLE_ABI, _DOUBLE_ABI, _RVE = 0x2, 0x4, 0x8  # in e_flags
_ALLOCATED = 0x2  # in sh_flags
_SYMBOL = struct.Struct("<IIIBBH")  # Elf32_Sym
_STB_LOCAL = 0
STT_OBJECT, STT_FUNC = 1, 2


class Symbol(NamedTuple):
    name: str
    address: int
    size: int
    type: int
    is_local: bool
    section: int  # 0 if it is undefined


@dataclass(frozen=True)
class Segment:
    address: int
    offset: int  # in the file
    data: bytes = field(repr=False)
    zeros: int  # that follow the data when the program runs


@dataclass(frozen=True)
class Program:
    path: Path
    image: bytes = field(repr=False)  # the whole file
    entry: int
    segments: tuple[Segment, ...]
    symbols: Mapping[str, int] = field(repr=False)
    board: str | None  # None for a bare program, without our kernel
    settings: Mapping[str, Any]  # those that it was built for
    peripherals: Any = ()  # and their tables, unchecked
    features: frozenset[str] = frozenset()  # those that it needs of the core
    models: Any = ()  # their tables, unchecked
    board_settings: Any = None  # the table of the board's own, unchecked

    def parsed(self) -> Any:
        """The file, as pyelftools gives it."""
        return ELFFile(io.BytesIO(self.image))

    def blocks(self) -> tuple[tuple[int, bytes], ...]:
        """What to load. Our kernel clears its own variables; a bare program may expect it done."""
        blocks = [
            (each.address, each.data + bytes(0 if self.board else each.zeros))
            for each in self.segments
        ]
        return tuple((address, data) for address, data in blocks if data)

    def patched(self, symbol: str, word: int) -> bytes:
        """The file, with one constant changed."""
        for each in self.segments:
            if 0 <= (index := self.symbols[symbol] - each.address) <= len(each.data) - 4:
                start = each.offset + index
                return self.image[:start] + word.to_bytes(4, "little") + self.image[start + 4 :]
        raise UserError(f"{self.path} does not load its symbol {symbol}")


def load(path: Path) -> Program:
    with path.open("rb") as file:
        image = file.read(SIZE_LIMIT + 1) if path.stat().st_size <= SIZE_LIMIT else None
    if image is None:
        raise UserError(f"{path} is larger than the limit of {format_size(SIZE_LIMIT)}")
    if not image.startswith(MAGIC):
        raise UserError(f"{path} is not an ELF file: build it again")
    try:
        return _parse(path, image)
    except UserError as error:
        raise UserError(f"{path} {error}") from None
    except Exception as error:  # the parser lets out errors of many types on a broken file
        raise UserError(f"{path} is damaged or cut short ({error}): build it again") from None


def _parse(path: Path, image: bytes) -> Program:
    elf: Any = ELFFile(io.BytesIO(image))
    if elf["e_machine"] != "EM_RISCV" or elf.elfclass != 32 or not elf.little_endian:
        found = f"{elf.elfclass}-bit {elf.get_machine_arch()}"
        raise UserError(f"is for {found}, but the chip is 32-bit RISC-V")
    if elf["e_flags"] & (_DOUBLE_ABI | _RVE):
        raise UserError(f"is for another ABI: build it with {' '.join(isa.base().flags())}")
    if elf["e_type"] != "ET_EXEC":
        raise UserError("is not an executable: link it first")
    if elf["e_shoff"] + elf["e_shnum"] * elf["e_shentsize"] > len(image):
        raise ValueError("its table of sections is missing")
    segments = tuple(_segment(elf, each) for each in elf.iter_segments("PT_LOAD"))
    if not any(each.data for each in segments):
        raise UserError("has nothing to load")
    record: dict[str, Any] = {"board": None, "settings": {}}
    if section := elf.get_section_by_name(SETTINGS_SECTION):
        record = json.loads(section.data())
    try:
        recorded = settings.check(record["settings"] or {})
    except UserError as error:
        raise ValueError(f"in its settings, {error}") from None
    if elf["e_flags"] & _SINGLE_ABI:  # a bare program says so in no other way
        recorded["fpu"] = True
    board = record["board"] and str(record["board"])
    symbols, tables = _symbols(elf), record.get("peripherals", [])
    needs = {
        *map(str, record.get("features", [])),
        *features.asked_for(recorded),
        *_extensions(elf),
    }
    own = record.get("board_settings")
    facts = (board or None, recorded, tables, frozenset(needs), record.get("models", []))
    return Program(path, image, elf["e_entry"], segments, symbols, *facts, own)


def _extensions(elf: Any) -> set[str]:
    """The features among the extensions that any of its parts was compiled for."""
    section = elf.get_section_by_name(".riscv.attributes")
    named = re.findall(rb"_([a-z]+)\d+p\d", section.data() if section else b"")
    return {each.name for each in features.known() if each.name.encode() in named}


def _segment(elf: Any, segment: Any) -> Segment:
    data, offset = segment.data(), segment["p_offset"]
    if len(data) != segment["p_filesz"] or segment["p_memsz"] < len(data):
        raise ValueError("a segment is incomplete")
    skip = 0
    # A linker may put the file's own headers before the first section, below any memory.
    if offset == 0:
        sections = [each for each in elf.iter_sections() if each["sh_flags"] & _ALLOCATED]
        starts = [each["sh_offset"] for each in sections if segment.section_in_segment(each)]
        skip = min(starts, default=0)
    zeros = segment["p_memsz"] - len(data) if segment["p_paddr"] == segment["p_vaddr"] else 0
    return Segment(segment["p_paddr"] + skip, offset + skip, data[skip:], zeros)


def symbol_table(elf: Any) -> Iterator[Symbol]:
    """Unpacked here: pyelftools would take longer than the rest of a small program's run."""
    for table in elf.iter_sections("SHT_SYMTAB"):
        texts = table.stringtable.data()
        for name, address, size, info, _, section in _SYMBOL.iter_unpack(table.data()):
            text = texts[name : max(texts.find(0, name), name)].decode(errors="replace")
            yield Symbol(text, address, size, info & 0xF, info >> 4 == _STB_LOCAL, section)


def _symbols(elf: Any) -> dict[str, int]:
    """Addresses by name. A global symbol wins over local ones: it comes later in the table."""
    return {each.name: each.address for each in symbol_table(elf) if each.name and each.section}


def check_fits(program: Program, chip: settings.Chip) -> None:
    """Refuses a program that loads or starts outside the chip's memories."""
    spans = [
        (each.address, len(each.data) + (0 if program.board else each.zeros))
        for each in program.segments
    ]
    for address, size in [*spans, (program.entry, 2)]:
        if not size:
            continue
        homes = [each for each in chip.memories() if each[1] <= address < each[1] + each[2]]
        if not homes:
            places = ", ".join(f"{name} at {base:#x}" for name, base, _ in chip.memories())
            raise UserError(
                f"{program.path} uses address {address:#010x}, where the chip has no memory: "
                f"link it for {places}"
            )
        name, base, length = homes[0]
        if (excess := address + size - base - length) > 0:
            raise UserError(
                f"{program.path} is {excess} bytes too big for {name} ({format_size(length)})"
            )
