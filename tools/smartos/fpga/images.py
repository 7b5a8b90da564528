"""The contents of a board's two ROMs: the application's, and the boot loader's."""

import json
import random
import re
import struct
from collections.abc import Callable
from pathlib import Path

from smartos.build import application, firmware
from smartos.chip import generate, isa, memory_map
from smartos.chip.settings import Chip
from smartos.fpga.identity import Identity, boot_flash
from smartos.host import cache, external, process
from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from smartos.program import elf, names

ROM_FILE, BOOT_FILE = "rom.mem", "boot.mem"  # as the RTL names them
_LOADER = "hw/boards/loader"


def program(
    subject: application.Application | elf.Program,
    warn: Callable[[str], object],
    board: str = "soc",
) -> elf.Program:
    if isinstance(subject, elf.Program):
        if subject.board not in (None, board):
            raise UserError(
                f"{subject.path} was built for --board {subject.board}: give its sources"
            )
        return subject
    try:
        built = firmware.build(subject, board)
    except UserError as error:
        if not subject.chip.printf_float or not re.search(r"\brom \S+ overflows", str(error)):
            raise
        hint = "or, if it uses printf but no floating point, set printf_float = false"
        raise UserError(f"{error}\n    {hint}") from None
    warn(built.warnings)
    return built.program


def application_rom(program: elf.Program, size: int) -> bytes:
    """The ROM as far as the program fills it, in whole words. Its faults will go to the UART."""
    base = memory_map.load().regions["rom"].base
    if program.entry != base:
        raise UserError(
            f"{program.path} starts at {program.entry:#x}, but a board starts at {base:#x}"
        )
    image = bytearray()
    for each in (each for each in program.segments if each.data):
        start, end = each.address - base, each.address - base + len(each.data)
        if not 0 <= start < end <= size:
            raise UserError(
                f"{program.path} loads bytes at {each.address:#010x} to {end + base:#010x}, "
                f"but a board loads only its ROM, of {size} bytes"
            )
        image += bytes(max(0, end - len(image)))
        image[start:end] = each.data
    if (flag := names.find(program, names.Symbol.FAULT_ON_UART)) is not None:
        image[flag - base : flag - base + 4] = struct.pack("<I", 1)
    return bytes(image + bytes(-len(image) % 4))


def placeholder_rom(size: int) -> bytes:
    """Noise to synthesise with, so that the result holds for every application."""
    return random.Random(0).randbytes(size)


def boot_rom(chip: Chip) -> bytes:
    """The boot loader of this chip, as long as its ROM."""
    flash, greeting = boot_flash(chip), Identity.of(chip).line()
    sources = [f"{_LOADER}/{name}" for name in ("loader.c", "start.S", *["flash.c"] * bool(flash))]
    own = [*sources, f"{_LOADER}/loader.h", "os/drivers/flash_layout.h"]
    files = {name: (ROOT / name).read_text() for name in own} | generate.headers(chip)
    files["link.ld"] = generate.render(f"{_LOADER}/link.ld.j2")
    version = external.version("riscv-gcc")
    flags = [*isa.base().gcc_flags(), "-ffreestanding", "-nostdlib", "-Iinclude", "-Ios"]
    flags += ["-Os", "-flto"] if flash else ["-O2"]
    flags += [f"-DFLASH_PORT={flash.base if flash else 0}", f"-DCHIP_ID=0x{greeting[-8:]}"]
    flags += [f"-DIDENTITY={json.dumps(greeting)}", "-Tlink.ld", "-oloader.elf"]

    def make(folder: Path) -> None:
        generate.write(folder, files)
        process.run([external.path("riscv-gcc"), *flags, *sources], cwd=folder)

    folder = cache.entry("loaders", cache.digest(version, files, flags), make)
    code = b"".join(each.data for each in elf.load(folder / "loader.elf").segments)
    rom = next(each for each in memory_map.load().regions["boot"].registers if each.name == "rom")
    return code.ljust(4 * (rom.count or 0), b"\0")


def as_hex(image: bytes, size: int = 0) -> bytes:
    """For $readmemh: a word a line, and zeros up to `size`."""
    words = struct.iter_unpack("<I", image.ljust(size, b"\0"))
    return b"".join(b"%08x\n" % word for (word,) in words)
