"""Tells the application's own sources from the kernel's and the C library's, in the debug data."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from smartos.host.errors import UserError
from smartos.host.paths import ROOT, cache_dir
from smartos.program import elf
from smartos.program.values import attribute, name_of

_TOOLCHAIN = re.compile(r"/(picolibc[^/]*|newlib|libgcc|lib/gcc)/")
_OURS = re.compile(r"/os/(arch|boards|compat|drivers|kernel|libs)/")  # wherever it was built


def is_own(path: Path) -> bool:
    theirs = (ROOT / "os", cache_dir())
    is_gone = not path.exists() and _OURS.search(str(path))
    return not (is_gone or _TOOLCHAIN.search(str(path)) or any(map(path.is_relative_to, theirs)))


def _path(unit: Any, *parts: str) -> Path:
    start = os.fsdecode(attribute(unit.get_top_DIE(), "comp_dir", b""))
    return Path(os.path.normpath(Path(start, *parts)))


def own_units(program: elf.Program) -> Iterator[Any]:
    """The application's compilation units. Those of link-time optimisation count too."""
    file = program.parsed()
    if not file.get_section_by_name(".debug_info"):
        raise UserError(f"{program.path.name} has no debug data: build it with -g")
    for unit in file.get_dwarf_info().iter_CUs():
        name = name_of(unit.get_top_DIE())
        if name == "<artificial>" or is_own(_path(unit, name)):
            yield unit


def files(unit: Any) -> dict[int, Path]:
    """The source files of a unit, by the numbers that its debug data gives them."""
    header = unit.dwarfinfo.line_program_for_CU(unit).header
    # Before DWARF 5 both count from 1, and folder 0 is the compiler's working folder.
    first = 0 if header["version"] >= 5 else 1
    folders = [""] * first + [os.fsdecode(each) for each in header["include_directory"]]
    return {
        number: _path(unit, folders[each.dir_index], os.fsdecode(each.name))
        for number, each in enumerate(header["file_entry"], first)
    }
