"""An image of a chip's memory, as a program is loaded or as a run left it."""

import struct
from collections.abc import Iterable
from dataclasses import dataclass, field

_RECORD = struct.Struct("<II")  # address and length, before the bytes
_LONGEST_TEXT = 400


@dataclass(frozen=True)
class Memory:
    """Blocks of bytes by address. Where they overlap, the first counts."""

    blocks: tuple[tuple[int, bytes], ...] = field(default=(), repr=False)

    @staticmethod
    def from_records(data: bytes) -> "Memory":
        blocks, offset = [], 0
        while offset < len(data):
            address, length = _RECORD.unpack_from(data, offset)
            offset += _RECORD.size + length
            blocks.append((address, data[offset - length : offset]))
        return Memory(tuple(blocks))

    def to_records(self) -> bytes:
        return b"".join(_RECORD.pack(address, len(data)) + data for address, data in self.blocks)

    def over(self, blocks: Iterable[tuple[int, bytes]]) -> "Memory":
        return Memory((*self.blocks, *blocks))

    def read(self, address: int, size: int) -> bytes:
        """Raises LookupError unless one block holds all of it."""
        for start, data in self.blocks:
            if start <= address and address + size <= start + len(data):
                return data[address - start : address - start + size]
        raise LookupError(f"no memory at {address:#010x}")

    def word(self, address: int) -> int:
        return int.from_bytes(self.read(address, 4), "little")

    def text(self, address: int) -> str:
        """The C string at an address, made printable."""
        data = bytearray()
        while len(data) < _LONGEST_TEXT and (byte := self.read(address + len(data), 1)[0]):
            data.append(byte)
        return "".join(
            each if each.isprintable() else "?" for each in data.decode(errors="replace")
        )
