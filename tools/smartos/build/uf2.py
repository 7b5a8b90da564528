"""The file that a Pico 2 takes: UF2, as in the RP2350 data sheet's section 5.5.2."""

import struct

from smartos.chip import pico2
from smartos.host.errors import UserError
from smartos.program import elf, names

SUFFIX = ".uf2"
FLASH = 0x1000_0000
FAMILY = 0xE48B_FF5A  # an RP2350's RISC-V cores
PAYLOAD_BYTES = 256

_BLOCK = struct.Struct("<8I476sI")
_START, _END, _HAS_FAMILY = (0x0A32_4655, 0x9E5D_5157), 0x0AB1_6F30, 0x2000


def flash_image(program: elf.Program, prints_faults: bool = True) -> bytes:
    """What goes at the start of the flash. Its first code copies it to the ELF's addresses."""
    if program.board != pico2.BOARD:
        raise UserError(
            f"{program.path} is not for the Pico 2: build it with --board {pico2.BOARD}"
        )
    image = bytearray()
    for address, data in sorted(program.blocks()):
        if not 0 <= address - program.entry <= pico2.HALF_BYTES - len(data):
            raise UserError(f"{program.path} loads {address:#010x}, which is outside its rom")
        image += bytes(max(address - program.entry - len(image), 0))
        image[address - program.entry :] = data
    flag = names.find(program, names.Symbol.FAULT_ON_UART)
    if prints_faults and flag is not None:
        image[flag - program.entry] = 1
    return bytes(image)


def of(program: elf.Program, prints_faults: bool = True) -> bytes:
    """With `prints_faults`, a fault prints its line on the console, as a board's user needs."""
    image = flash_image(program, prints_faults)
    offsets = range(0, len(image), PAYLOAD_BYTES)
    return b"".join(
        _BLOCK.pack(
            *(*_START, _HAS_FAMILY, FLASH + offset, PAYLOAD_BYTES, number, len(offsets), FAMILY),
            image[offset : offset + PAYLOAD_BYTES],
            _END,
        )
        for number, offset in enumerate(offsets)
    )
