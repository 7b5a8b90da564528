"""Follows each core's `mstatus.MIE` through the simulator's log of retired instructions."""

import struct
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from smartos.program.memory import Memory

_RECORD = struct.Struct("<QIIBBB5x")  # cycle, pc, value, core, rd, trap
_MIE = 0x8
_MRET = 0x3020_0073
_CSR_AND_OPCODE, _ON_MSTATUS = 0xFFF0_007F, 0x3000_0073
_WRITE, _SET, _IMMEDIATE = 1, 2, 4  # in funct3


def stretches(log: bytes, memory: Memory) -> Iterator[int]:
    """The cycles from each trap or instruction that masks to the one that unmasks, boot aside."""
    word_at = cache(memory.word)
    registers: defaultdict[int, list[int]] = defaultdict(lambda: [0] * 32)
    since: dict[int, int | None] = {}  # None while unmasked; no entry until the first unmasking
    for cycle, pc, value, core, rd, trap in _RECORD.iter_unpack(log):
        enabled = False if trap else _enables(word_at(pc), registers[core])
        if rd and not trap:
            registers[core][rd] = value
        if enabled:
            if (start := since.get(core)) is not None:
                yield cycle - start
            since[core] = None
        elif enabled is not None and since.get(core, cycle) is None:
            since[core] = cycle


def _enables(word: int, registers: list[int]) -> bool | None:
    """What an instruction makes of MIE, or None if it leaves it. The kernel's `mret` sets it."""
    if word & _CSR_AND_OPCODE != _ON_MSTATUS:
        return True if word == _MRET else None
    funct3, source = word >> 12 & 7, word >> 15 & 31
    has_bit = bool((source if funct3 & _IMMEDIATE else registers[source]) & _MIE)
    if funct3 & 3 == _WRITE:
        return has_bit
    return funct3 & 3 == _SET if has_bit else None
