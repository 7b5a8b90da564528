"""Follows each core's `mstatus.MIE` through the simulator's log of retired instructions."""

import struct
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from smartos.program.decoder import decode
from smartos.program.memory import Memory
from smartos.program.riscv import MSTATUS_MIE, REGISTERS, Csr

_RECORD = struct.Struct("<QIIBBBB4x")  # cycle, pc, value, core, rd, trap, register set


def stretches(log: bytes, memory: Memory) -> Iterator[int]:
    """The cycles from each trap or instruction that masks to the one that unmasks, boot aside."""
    word_at = cache(memory.word)
    sets: defaultdict[tuple[int, int], list[int]] = defaultdict(lambda: [0] * REGISTERS)
    since: dict[int, int | None] = {}  # None while unmasked; no entry until the first unmasking
    for cycle, pc, value, core, rd, trap, register_set in _RECORD.iter_unpack(log):
        registers = sets[core, register_set]
        enabled = False if trap else _enables(word_at(pc), registers)
        if rd and not trap:
            registers[rd] = value
        if enabled:
            if (start := since.get(core)) is not None:
                yield cycle - start
            since[core] = None
        elif enabled is not None and since.get(core, cycle) is None:
            since[core] = cycle


def executions(log: bytes, address: int) -> list[int]:
    """The cycles in which an instruction that takes one executed. It retires in the next."""
    return [cycle - 1 for cycle, pc, *_ in _RECORD.iter_unpack(log) if pc == address]


def _enables(word: int, registers: list[int]) -> bool | None:
    """What an instruction makes of MIE, or None if it leaves it. The kernel's `mret` sets it."""
    instruction = decode(word)
    if instruction.csr != Csr.MSTATUS:
        return True if instruction.name == "mret" else None
    has_bit = bool((instruction.immediate or registers[instruction.rs1]) & MSTATUS_MIE)
    if instruction.name.startswith("csrrw"):
        return has_bit
    return instruction.name.startswith("csrrs") if has_bit else None
