"""Follows each core's `mstatus.MIE` through the simulator's log of retired instructions."""

import struct
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from smartos.program.decoder import decode
from smartos.program.memory import Memory
from smartos.program.riscv import MSTATUS_MIE, REGISTERS, Csr

_RECORD = struct.Struct("<QIIBBB5x")  # cycle, pc, value, core, rd, trap


def stretches(log: bytes, memory: Memory) -> Iterator[int]:
    """The cycles from each trap or instruction that masks to the one that unmasks, boot aside."""
    word_at = cache(memory.word)
    registers: defaultdict[int, list[int]] = defaultdict(lambda: [0] * REGISTERS)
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
    instruction = decode(word)
    if instruction.csr != Csr.MSTATUS:
        return True if instruction.name == "mret" else None
    has_bit = bool((instruction.immediate or registers[instruction.rs1]) & MSTATUS_MIE)
    if instruction.name.startswith("csrrw"):
        return has_bit
    return instruction.name.startswith("csrrs") if has_bit else None
