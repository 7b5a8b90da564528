"""Replaces the ROM's contents in a routed ECP5 layout, in Project Trellis's text form.

Synthesis spreads the ROM over block RAMs of any width. But the ROM holds noise, so each run of one
bit through consecutive words is unique, and is found wherever it went.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from smartos.host.errors import UserError

_RUN = 256  # words: 1 KiB, the step of a ROM's size
_BYTES = 2048  # of nine bits, in a block RAM
_BLOCK = re.compile(r"^(\.bram_init \d+\n)([\s0-9a-f]*)", re.MULTILINE)


def block_rams(config: str) -> list[str]:
    """The bits of each block RAM, lowest first."""
    return [_bits(block[2]) for block in _BLOCK.finditer(config)]


def _bits(text: str) -> str:
    return "".join(f"{int(byte, 16):09b}"[::-1] for byte in text.split())


def _text(bits: Sequence[str]) -> str:
    values = [int("".join(bits[at : at + 9])[::-1], 2) for at in range(0, len(bits), 9)]
    rows = (" ".join(f"{each:03x}" for each in values[at : at + 8]) for at in range(0, _BYTES, 8))
    return "\n".join(rows) + "\n\n"


def _runs(places: Sequence[int], width: int) -> Iterator[Sequence[int]]:
    for start in range(0, len(places), _RUN * width):
        yield from (places[start + bit : start + _RUN * width : width] for bit in range(width))


def _rom_runs(rom: bytes) -> list[str]:
    bits = "".join(f"{byte:08b}"[::-1] for byte in rom)
    return ["".join(bits[at] for at in run) for run in _runs(range(len(bits)), 32)]


def swap(config: str, noise: bytes, rom: bytes, copies: int) -> str:
    """The layout with `rom`, padded with zeros, in each of the places that hold `noise`."""
    wanted = dict(zip(_rom_runs(noise), _rom_runs(rom.ljust(len(noise), b"\0")), strict=True))
    every_bit = range(9 * _BYTES)
    low_bits = [at for at in every_bit if at % 9 < 8]  # all that a narrow port reaches
    runs = [run for n in (1, 2, 4, 9, 18, 36) for run in _runs(low_bits if n < 9 else every_bit, n)]
    found: Counter[str] = Counter()

    def swapped(block: re.Match[str]) -> str:
        old = _bits(block[2])
        if "1" not in old:
            return block[0]
        new = list(old)
        for run in runs:
            if (key := "".join([old[at] for at in run])) in wanted:
                found[key] += 1
                for at, bit in zip(run, wanted[key], strict=True):
                    new[at] = bit
        return block[1] + _text(new)

    result = _BLOCK.sub(swapped, config)
    if any(found[key] != copies for key in wanted):
        raise UserError(f"the layout does not hold {copies} whole copies of the ROM")
    return result
