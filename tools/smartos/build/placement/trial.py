"""A trial link: its input sections from the linker's map, and their references from its ELF file.

Formats are from the System V ABI and the RISC-V ELF psABI. pyelftools takes over a second for the
symbols and relocations of a small program, so the three tables are unpacked here.
"""

import bisect
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

_WRITE, _ALLOC, _EXECUTABLE, _TLS = 0x1, 0x2, 0x4, 0x400  # in sh_flags
_SYMTAB, _RELA = 2, 4  # sh_type
_OBJECT, _FUNC, _SECTION = 1, 2, 3  # in st_info

# Relocations. The upper half of an absolute address always has a lower half, and is left out.
_JUMPS = {16, 17, 18, 19, 44, 45}  # BRANCH, JAL, CALL, CALL_PLT, RVC_BRANCH, RVC_JUMP
_ADDRESSES = {1, 20, 23, 35, 57}  # 32, GOT_HI20, PCREL_HI20, ADD32, 32_PCREL
_LOWER_HALVES = {27, 28, 47, 48}  # LO12_I, LO12_S, and GPREL_I and GPREL_S, their relaxed forms
_OP_IMM, _JALR = 0x13, 0x67

# A line of the map starts an output section, or gives an input section, perhaps on two lines.
_MAP_LINE = re.compile(r"^(?:(\S+)| ([^*\s]\S*)\s+0x(\w+) +0x(\w+) (.+))", re.MULTILINE)
_DATA = re.compile(r"\.s?data\b")
_MERGED = re.compile(r"\.(str\d+\.\d+|cst\d+)$")  # these overlap in the map, and refer to nothing


class NoSymbols(Exception):
    pass


class Use(Enum):
    CALL = "call"
    ACCESS = "access"  # a load or a store
    ADDRESS = "address"  # taken by code, or held by data


class Symbol(NamedTuple):
    address: int
    size: int
    name: str


class Reference(NamedTuple):
    site: int
    address: int
    target: "Piece"
    use: Use


@dataclass(eq=False)
class Piece:
    """An input section, which is the least that the linker can move. Mostly one function or
    object."""

    name: str
    file: str  # as the map spells it: an object file, or `ARCHIVE(MEMBER)`
    output: str  # the output section
    address: int
    size: int
    is_writable: bool
    is_code: bool
    references: list[Reference] = field(default_factory=list)
    objects: list[Symbol] = field(default_factory=list)
    functions: list[Symbol] = field(default_factory=list)  # in the order of their addresses

    @property
    def is_kernel(self) -> bool:
        return "libsmartos_kernel.a(" in self.file or "libsmartos_control.a(" in self.file

    @property
    def is_library(self) -> bool:
        """Whether it is of the C library or of the compiler's."""
        return any(each in self.file for each in ("/libc.a(", "/libm.a(", "/libgcc.a("))


class _Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int
    info: int


class Elf:
    """The sections and symbols of a 32-bit little-endian file that the linker has just written."""

    def __init__(self, image: bytes) -> None:
        self._image = image
        start, _, _, _, _, step, count, names = struct.unpack_from("<2I6H", image, 32)
        self.sections = [
            _Section(*struct.unpack_from("<8I", image, start + step * each))
            for each in range(count)
        ]
        self.names = [self.text(self.sections[names], each.name) for each in self.sections]
        if not (table := next((each for each in self.sections if each.kind == _SYMTAB), None)):
            raise NoSymbols
        self.strings = self.sections[table.link]
        # The name's offset, the value, the size, st_info and the section's index.
        self.symbols = list(struct.iter_unpack("<3IBxH", self.contents(table)))
        self.globals = {
            self.text(self.strings, name): value
            for name, value, _, _, index in self.symbols[table.info :]
            if index
        }

    def contents(self, section: _Section) -> bytes:
        return self._image[section.offset : section.offset + section.size]

    def text(self, table: _Section, offset: int) -> str:
        start = table.offset + offset
        return self._image[start : self._image.index(0, start)].decode("latin-1")

    def read(self, address: int, size: int) -> bytes:
        for each in self.sections:
            if each.flags & _ALLOC and 0 <= address - each.address < each.size:
                start = each.offset + address - each.address
                return self._image[start : start + size]
        return b""


class Trial:
    def __init__(self, image: bytes, linker_map: str) -> None:
        self.elf = Elf(image)
        self.pieces = sorted(self._pieces(linker_map), key=lambda each: each.address)
        self._starts = [each.address for each in self.pieces]
        self.loops: dict[int, int] = {}  # from each head to the last jump back to it
        self._read_symbols()
        for section in self.elf.sections:
            if section.kind == _RELA and self.elf.sections[section.info].flags & _ALLOC:
                self._read_relocations(section)

    def at(self, address: int) -> Piece | None:
        index = bisect.bisect_right(self._starts, address) - 1
        piece = self.pieces[index] if index >= 0 else None
        return piece if piece and address < piece.address + piece.size else None

    def function(self, address: int) -> Symbol | None:
        """The function around an address. Code with no sized symbol counts as one function."""
        if not (piece := self.at(address)):
            return None
        index = bisect.bisect_right(piece.functions, address, key=lambda each: each.address) - 1
        if index >= 0 and address < (found := piece.functions[index]).address + found.size:
            return found
        return Symbol(piece.address, piece.size, piece.name)

    def _pieces(self, linker_map: str) -> Iterator[Piece]:
        flags = dict(zip(self.elf.names, (each.flags for each in self.elf.sections), strict=True))
        output = ""
        layout = linker_map.partition("\nLinker script and memory map\n")[2]
        for heading, name, address, size, file in _MAP_LINE.findall(layout):
            output = heading or output
            if heading or not flags.get(output, 0) & _ALLOC or output == ".tbss":
                continue
            if int(size, 16) and not _MERGED.search(name):
                is_writable = flags[output] & (_WRITE | _TLS) == _WRITE
                # One function in RAM makes all of .data executable.
                is_code = bool(flags[output] & _EXECUTABLE) and not _DATA.match(name)
                span = int(address, 16), int(size, 16)
                yield Piece(name, file, output, *span, is_writable and not is_code, is_code)

    def _read_symbols(self) -> None:
        for name, value, size, info, _ in self.elf.symbols:
            if size and info & 15 in (_OBJECT, _FUNC) and (piece := self.at(value)):
                symbols = piece.functions if info & 15 == _FUNC else piece.objects
                symbols.append(Symbol(value, size, self.elf.text(self.elf.strings, name)))
        for piece in self.pieces:
            piece.functions.sort()
            piece.objects.sort()

    def _read_relocations(self, table: _Section) -> None:
        elf, section = self.elf, self.elf.sections[table.info]
        code = elf.contents(section)
        # `__start_NAME` and `__stop_NAME` stand for all of the section NAME, which has no dot.
        tables = {n: each for n, each in enumerate(elf.sections) if "." not in elf.names[n]}
        for site, info, addend in struct.iter_unpack("<IIi", elf.contents(table)):
            kind = info & 255
            if kind in _JUMPS:
                use = Use.CALL
            elif kind in _ADDRESSES:
                use = Use.ADDRESS
            elif kind in _LOWER_HALVES:
                opcode = code[site - section.address] & 127
                use = {_OP_IMM: Use.ADDRESS, _JALR: Use.CALL}.get(opcode, Use.ACCESS)
            else:
                continue
            _, address, size, about, index = elf.symbols[info >> 8]
            # An undefined weak symbol, and an absolute one, are in no section.
            if not 0 < index < len(elf.names) or not (source := self.at(site)):
                continue
            # An object's addend may lead out of it, as in `array - 1`.
            if about & 15 == _SECTION:
                address += addend
            elif index in tables and not size and not about & 15 and about >> 4:
                address = tables[index].address
            target = self.at(address)
            if not target or target.output != elf.names[index]:  # a label at a section's end
                continue
            if target is source and use is Use.CALL:
                if address <= site:
                    self.loops[address] = max(site, self.loops.get(address, site))
            else:
                source.references.append(Reference(site, address, target, use))
